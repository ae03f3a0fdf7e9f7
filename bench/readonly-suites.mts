// What is measured of the read-only table, against whom, and the targets.
import { CUCKOO_MAP, OURS, SQLITE } from './contenders.mjs';
import { beside, M, ms, ns, own, type Row, rowOf, type Suite, suite } from './suite.mjs';

const RONOMON = '@ronomon/hash-table';
const MAPS = [OURS, 'Map', CUCKOO_MAP];
const oursOnly = { oursOnly: true };
const together = { ...oursOnly, together: true };
const peak = (): Row => rowOf('MiB', 'share')('peak', 'peak memory');

export const READONLY_SUITES: Suite[] = [
  suite(
    'readonly-strings',
    '10M string keys',
    'readonly.strings',
    10 * M,
    [...MAPS, RONOMON],
    [beside(CUCKOO_MAP, 1.4, beside(RONOMON, 1, ns('hit', 'hit', 4))), ns('miss', 'miss', 2)],
    together,
  ),
  suite(
    'readonly-integers',
    '10M integer keys',
    'readonly.integers',
    10 * M,
    MAPS,
    [beside(CUCKOO_MAP, 1.9, ns('hit', 'independent hits', 0.9))],
    together,
  ),
  suite(
    'readonly-100',
    '10M values of 100 B',
    'readonly.values',
    10 * M,
    [...MAPS, 'lmdb'],
    [beside(CUCKOO_MAP, 1, beside('lmdb', 2.5, ns('hit', 'hit')))],
    { ...together, variant: '100', once: 'lmdb' },
  ),
  // Ten million of these would be 20 GB for each contender.
  suite(
    'readonly-2000',
    '1M values of 2 KB',
    'readonly.values',
    M,
    MAPS,
    [beside(CUCKOO_MAP, 1, ns('hit', 'hit'))],
    { ...together, variant: '2000' },
  ),
  ...[
    ['words', 'A word list'],
    ['urls', '10M URLs'],
    ['uuid', '10M UUIDs'],
  ].map(([variant, title]) =>
    suite(
      `readonly-${variant}`,
      title,
      'readonly.strings',
      10 * M,
      MAPS,
      [ns('hit', 'hit'), ns('miss', 'miss')],
      { ...together, variant },
    ),
  ),
  ...Object.entries({ strings: 38, integers: 20 }).map(([variant, bytes]) =>
    suite(
      `readonly-build-${variant}`,
      `Building 10M ${variant}`,
      'readonly.building',
      10 * M,
      [OURS],
      [
        rowOf('B', 'own')('file', 'file, for each entry', bytes),
        own('time', 'time, over that of filling a CuckooMap', 3),
        own('peak', 'peak memory, over the file', 4),
      ],
      { ...oursOnly, variant },
    ),
  ),
  ...(
    [
      ['large', 'build, 2M rows of 2 KB', 2 * M, '2000'],
      ['small', 'build, 50M small rows', 50 * M, undefined],
    ] as const
  ).map(([id, title, size, variant]) =>
    suite(
      `build-${id}`,
      title,
      'building.streamed',
      size,
      [OURS, 'the constructor and save'],
      [
        rowOf('ms', 'share')('time', 'time', 1.5),
        peak(),
        own('overAllowance', 'peak memory, over 160 MiB and 40 B a key', 1),
        own('overTenth', 'time, over that for a tenth of the rows', 13),
        rowOf('ms', 'own')('pause', 'longest pause', 50),
        rowOf('ms', 'own')('verifyPause', 'longest pause in verifyAsync', 50),
        rowOf('KiB', 'own')('coldHit', 'read for a cold hit, without readAhead', 32),
        own('coldVerify', 'time to verify a cold file without readAhead, over that with it'),
      ],
      { ...oursOnly, variant },
    ),
  ),
  suite(
    'build-constructor',
    'The constructor, 10M small rows',
    'building.inMemory',
    10 * M,
    [OURS],
    [beside('5b1f377', 1, ms('time', 'time')), beside('5b1f377', 1, peak())],
    { baseline: '5b1f377' },
  ),
  suite(
    'build-csv',
    'The command, on 1.4M rows of CSV',
    'building.fromCsv',
    0,
    [OURS, SQLITE],
    [ms('time', 'time', 1.5), rowOf('MiB', 'share')('file', 'file')],
    oursOnly,
  ),
  suite(
    'readonly-open',
    'Opening 10M strings',
    'readonly.opening',
    10 * M,
    [OURS],
    [
      rowOf('µs', 'own')('open', 'open'),
      rowOf('ms', 'own')('load', 'CuckooMap.load'),
      own('overLoad', 'time of open, over that of CuckooMap.load', 0.01),
      own('overSmall', 'time of open, over that of a file a hundredth the size'),
      own('readers', 'memory of four processes that read it all, over the file', 1.15),
    ],
    oursOnly,
  ),
];
