// What is measured of the cache, against whom, and the targets.
import { LRU, OURS, S3_FIFO } from './contenders.mjs';
import {
  BASELINE,
  beside,
  M,
  memory,
  ms,
  ns,
  own,
  points,
  rowOf,
  type Suite,
  suite,
  together,
} from './suite.mjs';
import { TRACE_PERCENTS, TRACES } from './workloads/caches.mjs';
import { RECENCY } from './workloads/patterns.mjs';
import { RESIZINGS } from './workloads/resizing.mjs';

const CACHES = [OURS, 'lru-cache', 'mnemonist'];
const REDIS_CACHES = [OURS, "node-redis's own"];

/** Bytes in a value, and how many such values are cached. */
const VALUE_SIZES: [length: number, label: string, count: number][] = [
  [200, '200 B', M],
  [2000, '2 KB', M],
  [20_000, '20 KB', M / 10],
];

const PATTERN_CACHES: [id: string, title: string, entries: number, limit: string][] = [
  ['1k', 'max of 1,000', 1000, 'max'],
  ['1m', 'max of 1M', M, 'max'],
  ['bytes', 'maxBytes of 3.7 MB', M / 10, 'maxBytes'],
];

export const CACHE_SUITES: Suite[] = [
  suite(
    'cache',
    'Cache of 5M, 100-byte values',
    'caches.cache',
    5 * M,
    [...CACHES, S3_FIFO],
    [ns('hit', 'hit', 2), ns('evict', 'insert that evicts', 2), ns('refill', 'miss, then insert')],
    together,
  ),
  suite(
    'cache-memory',
    'Cache of 5M, 100-byte values',
    'memory.cache',
    5 * M,
    [...CACHES, S3_FIFO],
    [beside(S3_FIFO, 1.1, memory(0.65))],
  ),
  suite(
    'cache-policies',
    "Its time over that of 's3-fifo', interleaved",
    'caches.policies',
    5 * M,
    [OURS],
    [
      own('hit', 'hit', 1.1),
      own('evict', 'insert that evicts', 1.1),
      own('refill', 'miss, then insert', 1.1),
    ],
    { oursOnly: true },
  ),
  suite(
    'cache-lru',
    "Under 'lru', each key read before",
    'caches.cache',
    5 * M,
    [LRU, 'lru-cache'],
    [ns('hit', 'hit', 1.5), ns('evict', 'insert that evicts'), ns('refill', 'miss, then insert')],
    { ...together, oursOnly: true, variant: 'steady' },
  ),
  suite(
    'cache-lru-memory',
    "Under 'lru', each key read before",
    'memory.cache',
    5 * M,
    [LRU, 'lru-cache'],
    [memory()],
    { oursOnly: true, variant: 'steady' },
  ),
  ...VALUE_SIZES.map(([length, label, count]) =>
    suite(
      `buffers-${length}`,
      `${count.toLocaleString('en-US')} buffers of ${label}`,
      'values.buffers',
      count,
      [OURS, 'lru-cache'],
      [
        ns('buffer', 'hit, codecs.buffer', length === 200 ? 0.9 : undefined),
        ns('bytes', 'hit, codecs.bytes', length === 200 ? 0.9 : undefined),
        ...['buffer', 'bytes'].map((name) => ({
          ...own(name, `codecs.${name} over a string hit`, length === 200 ? undefined : 1.3),
          over: 'text',
        })),
      ],
      { ...together, variant: String(length) },
    ),
  ),
  ...VALUE_SIZES.map(([length, label, count]) =>
    suite(
      `json-${length}`,
      `${(count / 5).toLocaleString('en-US')} objects of ${label}`,
      'values.objects',
      count / 5,
      [OURS, 'lru-cache'],
      [ns('hit', 'hit, codecs.json'), ns('v8', 'hit, codecs.v8')],
      { ...together, variant: String(length) },
    ),
  ),
  suite(
    'traces',
    'Hit ratio',
    'caches.traces',
    0,
    [OURS, 'lru-cache', S3_FIFO],
    [
      ...TRACES.flatMap((name) =>
        TRACE_PERCENTS.map((percent) => points(`${name} ${percent}`, `${name} at ${percent}%`, -1)),
      ),
      beside(S3_FIFO, -0.3, points('mean', 'mean of those', 1.5)),
    ],
    { exact: true },
  ),
  ...PATTERN_CACHES.map(([id, title, size, variant]) =>
    suite(
      `patterns-${id}`,
      `Hit ratio, ${title}`,
      'caches.patterns',
      size,
      // The tests show that this policy holds what lru-cache holds, and it can count bytes as we do.
      [OURS, LRU, S3_FIFO],
      [
        ...Object.keys(RECENCY).map((name) => points(name, name, -5)),
        beside(S3_FIFO, -2, points('scan', 'scan amid a hot set (50% at best)')),
      ],
      { exact: true, oursOnly: true, variant },
    ),
  ),
  suite(
    'budget',
    'maxBytes of 256 MiB, drifting sizes',
    'caches.budget',
    256 * 2 ** 20,
    [OURS],
    [own('growth', 'peak process growth over budget', 1.3)],
  ),
  ...[32, 256].map((mebibytes) =>
    suite(
      `resizing-${mebibytes}`,
      `maxBytes of ${mebibytes} MiB`,
      'resizing.resizings',
      mebibytes * 2 ** 20,
      [OURS, LRU, S3_FIFO],
      Object.keys(RESIZINGS).map((name) => own(name, name, 1.3)),
      { exact: true, large: mebibytes > 32 },
    ),
  ),
  suite(
    'save',
    'Saving a full cache of 1 GiB',
    'saving.save',
    2 ** 30,
    [OURS],
    [
      beside(BASELINE, 40, ms('stall', 'longest stall')),
      beside(BASELINE, 40, ms('busyStall', 'the same at 20,000 operations a second')),
      own('stallGrowth', 'longest stall, over that at 256 MiB', 2),
      own('memory', 'extra memory, over maxBytes', 0.05),
      own('busyMemory', 'extra memory at 20,000 operations a second', 0.35),
      beside(BASELINE, 0.8, ms('time', 'time')),
    ],
  ),
  suite(
    'redis',
    '2M replies of 100 bytes',
    'redis.calls',
    2 * M,
    REDIS_CACHES,
    [ns('hit', 'hit', 1), ns('miss', 'miss, 1,000 in flight')],
    { ...together, oursOnly: true },
  ),
  suite(
    'redis-memory',
    '2M replies of 100 bytes',
    'redis.memory',
    2 * M,
    REDIS_CACHES,
    [memory(0.6), ms('gc', 'full GC pause', 20)],
    { oursOnly: true },
  ),
  suite(
    'server',
    'HTTP server, 5M cached',
    'server.server',
    5 * M,
    [OURS, 'lru-cache'],
    [
      rowOf('/s', 'rate')('throughput', 'requests'),
      ms('p99', 'p99 latency'),
      ms('worst', 'worst latency'),
      ms('worstAtStart', 'worst latency in its first second'),
      own('saves', 'saves completed'),
    ],
  ),
];
