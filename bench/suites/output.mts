// Getting data out: sorting and snapshots. And starting.
import { OURS } from '../support/contenders.mjs';
import { M, ns, own, rowOf, type Suite, suite, together } from './suite.mjs';

const sorting = { since: 'd672d9a' };

function snapshots(variant: string, title: string): Suite {
  const rows = [ns('save', 'save', 0.67), ns('load', 'load', 0.67), ns('digest', 'digest')];
  const contenders = [OURS, 'moving the bytes'];
  return suite(`snapshot-${variant}`, title, 'transfers.snapshots', 5 * M, contenders, rows, {
    ...together,
    variant,
  });
}

export const OUTPUT_SUITES: Suite[] = [
  suite(
    'sorted',
    'Sorting 3M entries',
    'sorting.speed',
    3 * M,
    [OURS, 'Map'],
    [
      ns('value', 'by value', 5),
      ns('key', 'by key', 8),
      ns('top', 'the top 100, against a loop', 1.5),
    ],
    { ...together, ...sorting },
  ),
  suite(
    'sorted-scaling',
    'Sorting 3M entries',
    'sorting.scaling',
    3 * M,
    [OURS],
    [
      rowOf('B', 'own')('memory', 'peak memory, for each', 32),
      own('value', 'processor time by value, over that for a tenth', 14),
      own('key', 'processor time by key, over that for a tenth', 14),
    ],
    sorting,
  ),
  snapshots('map', 'A map of 5M strings'),
  snapshots('cache', 'A cache of 5M values of 100 B'),
  suite(
    'snapshot-long-keys',
    'A map of 50k keys of 2 KB',
    'transfers.longKeys',
    50_000,
    [OURS],
    [ns('digest', 'digest')],
    together,
  ),
  suite(
    'start',
    'A new process',
    'starting.firstSet',
    1,
    [OURS, 'lru-cache'],
    [ns('start', 'require, and the first set')],
    together,
  ),
];
