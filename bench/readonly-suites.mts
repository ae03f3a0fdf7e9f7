// What is measured of the read-only table, against whom, and the targets.
import { CUCKOO_MAP, OURS } from './contenders.mjs';
import { beside, M, ns, own, rowOf, type Suite, suite } from './suite.mjs';

const RONOMON = '@ronomon/hash-table';
const MAPS = [OURS, 'Map', CUCKOO_MAP];
const oursOnly = { oursOnly: true };
const together = { ...oursOnly, together: true };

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
