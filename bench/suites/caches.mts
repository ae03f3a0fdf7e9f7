// The private cache beside lru-cache, and its policies beside each other.
import { LRU, OURS, S3_FIFO } from '../support/contenders.mjs';
import { lacksTraces, TRACE_PERCENTS, TRACES } from '../workloads/caches.mjs';
import { RECENCY } from '../workloads/patterns.mjs';
import { RESIZINGS } from '../workloads/resizing.mjs';
import { beside, M, memory, ns, own, points, type Suite, suite, together } from './suite.mjs';

const CACHES = [OURS, 'lru-cache'];
const TITLE = 'Cache of 5M, 100-byte values';
const POLICIES = [OURS, LRU, S3_FIFO];
const exact = { exact: true, since: 'de39217' };
// Under 'lru' a hit leaves dead space, and the first ones would not yet pay for reclaiming it.
const steady = { variant: 'steady', since: 'de39217' };

const fetching = (id: string, title: string, variant?: string): Suite =>
  suite(
    id,
    title,
    'fetching.fetching',
    100_000,
    CACHES,
    [
      ns('get', 'get that hits'),
      ns('hit', 'fetch that hits'),
      ns('miss', 'fetch that misses'),
      ns('misses', 'the same, 100 in flight'),
    ],
    { ...together, variant, since: 'a4a690c' },
  );

export const CACHE_SUITES: Suite[] = [
  suite(
    'cache',
    TITLE,
    'caches.cache',
    5 * M,
    CACHES,
    [ns('hit', 'hit', 2), ns('evict', 'insert that evicts', 2)],
    together,
  ),
  suite('cache-memory', TITLE, 'memory.cache', 5 * M, CACHES, [memory(0.65)]),
  fetching('fetch', 'Cache of 100k'),
  fetching('fetch-shared', 'Shared cache of 100k', 'shared'),
  suite('lru', TITLE, 'caches.cache', 5 * M, [LRU, OURS], [ns('hit', 'hit')], {
    ...together,
    ...steady,
  }),
  suite('lru-memory', TITLE, 'memory.cache', 5 * M, [LRU, OURS], [memory()], steady),
  suite(
    'traces',
    'Hit ratio',
    'caches.traces',
    0,
    [...CACHES, S3_FIFO],
    [
      ...TRACES.flatMap((name) =>
        TRACE_PERCENTS.map((percent) => points(`${name} ${percent}`, `${name} at ${percent}%`, -1)),
      ),
      beside(S3_FIFO, -0.3, points('mean', 'mean of those', 1.5)),
    ],
    { ...exact, lacks: lacksTraces },
  ),
  // The tests show that our 'lru' holds what lru-cache holds.
  suite(
    'patterns-1k',
    'Hit ratio, max of 1,000',
    'caches.patterns',
    1000,
    POLICIES,
    [
      ...Object.keys(RECENCY).map((name) => points(name, name, -5)),
      beside(S3_FIFO, -2, points('scan', 'scan amid a hot set (50% at best)')),
    ],
    exact,
  ),
  suite(
    'budget',
    'Drifting sizes in 256 MiB',
    'caches.budget',
    2 ** 28,
    [OURS],
    [own('growth', 'peak growth of the process', 1.3)],
  ),
  suite(
    'resizing-32',
    'maxBytes of 32 MiB',
    'resizing.resizings',
    2 ** 25,
    POLICIES,
    Object.keys(RESIZINGS).map((name) => own(name, name, 1.3)),
    exact,
  ),
  suite(
    'save',
    'Saving a full cache of 1 GiB',
    'saving.save',
    2 ** 30,
    [OURS],
    [
      own('memory', 'extra memory while idle', 0.05),
      own('busyMemory', 'extra memory at 20,000 operations a second', 0.35),
    ],
  ),
];
