// The caches that processes share: in memory, and in front of Redis.
import { isInstalled } from '../../scripts/shell.mjs';
import { OURS, REDIS } from '../support/contenders.mjs';
import { lacksTraces, TRACES } from '../workloads/caches.mjs';
import { DRIFT, TRACE_ENTRIES } from '../workloads/shared.mjs';
import { beside, M, ns, points, rowOf, type Suite, suite, together } from './suite.mjs';

const CACHES = [OURS, 'CuckooCache'];
const count = rowOf('', 'rate');
const shared = { since: 'a4a690c' };
const exact = { ...shared, exact: true };
const lacks = (): string | undefined => (isInstalled('redis-server') ? undefined : 'redis-server');

export const SHARED_SUITES: Suite[] = [
  suite(
    'shared',
    '1M entries, 100-byte values',
    'shared.calls',
    M,
    [...CACHES, 'lmdb', REDIS],
    [
      beside('lmdb', 2, beside(REDIS, 8, ns('hit', 'hit', 0.75))),
      beside('lmdb', 8, ns('evict', 'set that evicts', 0.6)),
    ],
    { ...shared, ...together },
  ),
  suite(
    'shared-traces',
    'Hit ratio',
    'shared.traces',
    0,
    CACHES,
    TRACES.flatMap((name) =>
      TRACE_ENTRIES.map((max) =>
        points(`${name} ${max}`, `${name}, max of ${max.toLocaleString('en-US')}`, -2),
      ),
    ),
    { ...exact, lacks: lacksTraces },
  ),
  suite(
    'shared-held',
    'Entries in 64 MiB',
    'shared.held',
    2 ** 26,
    CACHES,
    [
      count('fixed', 'values of 100 B', 0.85),
      ...DRIFT.map((length) =>
        count(`${length}`, `drifting to about ${length.toLocaleString('en-US')} B`, 0.85),
      ),
    ],
    exact,
  ),
  suite(
    'redis',
    '2M replies of 100 bytes',
    'redis.calls',
    2 * M,
    [OURS, "node-redis's own"],
    [ns('hit', 'hit', 1), ns('miss', 'miss, 1,000 in flight'), ns('write', 'set, 1,000 in flight')],
    { ...together, since: '6466546', lacks },
  ),
];
