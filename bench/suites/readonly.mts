// Read-only tables: looking up, building and opening.
import { CUCKOO_MAP, OURS, SQLITE } from '../support/contenders.mjs';
import { lacksCsv } from '../workloads/building.mjs';
import { beside, M, ms, ns, own, rowOf, type Suite, suite } from './suite.mjs';

const MAPS = [OURS, 'Map', CUCKOO_MAP];
const tables = { since: '2abc834' };
const lookups = { ...tables, together: true };
const building = { since: 'afd602f' };
const lacks = (): string | undefined => (process.platform === 'linux' ? undefined : 'Linux');

function streamed(id: string, title: string, size: number, variant?: string): Suite {
  const rows = [
    rowOf('ms', 'share')('time', 'time', 1.5),
    rowOf('MiB', 'share')('peak', 'peak memory'),
    own('overAllowance', 'peak memory, over 160 MiB and 40 B a key', 1),
    own('overTenth', 'time, over that for a tenth of the rows', 13),
    rowOf('ms', 'own')('pause', 'longest pause', 50),
    rowOf('ms', 'own')('verifyPause', 'longest pause in verifyAsync', 50),
    rowOf('KiB', 'own')('coldHit', 'read for a cold hit, without readAhead', 32),
    own('coldVerify', 'time to verify a cold file without readAhead, over that with it'),
  ];
  const contenders = [OURS, 'the constructor and save'];
  return suite(id, title, 'building.streamed', size, contenders, rows, {
    ...building,
    lacks,
    variant,
  });
}

export const READONLY_SUITES: Suite[] = [
  suite(
    'readonly-strings',
    '10M string keys',
    'readonly.strings',
    10 * M,
    MAPS,
    [beside(CUCKOO_MAP, 1.4, ns('hit', 'hit', 4)), ns('miss', 'miss', 2)],
    lookups,
  ),
  suite(
    'readonly-integers',
    '10M integer keys',
    'readonly.integers',
    10 * M,
    MAPS,
    [beside(CUCKOO_MAP, 1.9, ns('hit', 'independent hits', 0.9))],
    lookups,
  ),
  suite(
    'readonly-build-strings',
    'Building 10M strings',
    'readonly.building',
    10 * M,
    [OURS],
    [
      rowOf('B', 'own')('file', 'file, for each entry', 38),
      own('time', 'time, over that of filling a CuckooMap', 3),
      own('peak', 'peak memory, over the file', 4),
    ],
    tables,
  ),
  suite(
    'readonly-open',
    'Opening 10M strings',
    'readonly.opening',
    10 * M,
    [OURS],
    [
      rowOf('ms', 'own')('checked', 'open'),
      rowOf('ms', 'own')('verify', 'verify'),
      own('overVerify', 'time of open, over that of verify', 1.2),
      rowOf('µs', 'own')('open', 'open with verify: false'),
      own('overLoad', 'time of an unchecked open, over that of CuckooMap.load', 0.01),
      own('overSmall', 'time of an unchecked open, over that of a file a hundredth the size'),
      own('readers', 'memory of four processes that read it all, over the file', 1.15),
    ],
    { ...tables, lacks },
  ),
  streamed('build-large', 'build, 2M rows of 2 KB', 2 * M, '2000'),
  streamed('build-small', 'build, 50M small rows', 50 * M),
  suite(
    'build-csv',
    'The command, on 1.4M rows of CSV',
    'building.fromCsv',
    0,
    [OURS, SQLITE],
    [ms('time', 'time', 1.5), rowOf('MiB', 'share')('file', 'file')],
    { ...building, lacks: lacksCsv },
  ),
];
