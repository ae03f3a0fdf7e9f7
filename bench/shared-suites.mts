// What is measured of the shared cache, against whom, and the targets.
import { OURS, REDIS } from './contenders.mjs';
import { beside, M, ms, ns, points, rowOf, type Suite, suite, together } from './suite.mjs';
import { TRACES } from './workloads/caches.mjs';
import { DRIFT, TRACE_ENTRIES } from './workloads/shared.mjs';

const PRIVATE = 'CuckooCache';
const count = rowOf('', 'rate');
const oursOnly = { oursOnly: true };
const exact = { ...oursOnly, exact: true };

export const SHARED_SUITES: Suite[] = [
  suite(
    'shared',
    '1M entries, 100-byte values',
    'shared.calls',
    M,
    [OURS, PRIVATE, 'lmdb', REDIS],
    [
      beside('lmdb', 2, beside(REDIS, 8, ns('hit', 'hit', 0.75))),
      beside('lmdb', 8, ns('evict', 'set that evicts', 0.6)),
    ],
    { ...oursOnly, ...together },
  ),
  suite(
    'shared-traces',
    'Hit ratio',
    'shared.traces',
    0,
    [OURS, PRIVATE],
    TRACES.flatMap((name) =>
      TRACE_ENTRIES.map((max) =>
        points(`${name} ${max}`, `${name}, max of ${max.toLocaleString('en-US')}`, -2),
      ),
    ),
    exact,
  ),
  suite(
    'shared-held',
    'Entries in 64 MiB',
    'shared.held',
    64 * 2 ** 20,
    [OURS, PRIVATE],
    [
      count('fixed', 'values of 100 B', 0.85),
      ...DRIFT.map((length) =>
        count(`${length}`, `drifting to about ${length.toLocaleString('en-US')} B`, 0.85),
      ),
    ],
    exact,
  ),
  suite(
    'shared-scaling',
    'Two processes, Zipf, a tenth writes',
    'processes.scaling',
    M,
    [OURS, 'one process'],
    [rowOf('/s', 'rate')('throughput', 'calls', 1.6)],
    oursOnly,
  ),
  suite(
    'cluster',
    'Four workers, 200,000 requests',
    'processes.cluster',
    M / 5,
    [OURS, 'lru-cache in each'],
    [
      rowOf('MiB', 'share')('memory', 'memory of all four'),
      rowOf('', 'share')('loads', 'loads from the origin'),
      points('restarted', 'hit ratio of 10,000 after a restart'),
    ],
    oursOnly,
  ),
  suite(
    'outage',
    'Four workers, 1,000 requests a second',
    'outage.outage',
    10_000,
    [OURS, 'lru-cache in each'],
    ['failing', 'hanging'].flatMap((phase) => [
      rowOf('', 'share')(`${phase} errors`, `origin ${phase}: errors served`),
      ms(`${phase} latency`, `origin ${phase}: worst latency`),
      rowOf('', 'share')(`${phase} loads`, `origin ${phase}: loads`),
    ]),
    oursOnly,
  ),
];
