// What is measured, against whom, and the targets.
import { LRU, NATIVE_PEERS, OURS, S3_FIFO } from './contenders.mjs';
import { TRACE_PERCENTS, TRACES } from './workloads/caches.mjs';
import { RECENCY } from './workloads/patterns.mjs';
import { BATCH_LENGTHS } from './workloads/traffic.mjs';

/**
 * How our figure is set against the baseline's. `speed` is theirs over ours, `rate` and `share` are
 * ours over theirs, `points` is ours minus theirs, and `own` is ours alone. A target is a ceiling
 * for `share` and `own`, and a floor for the rest.
 */
export type Comparison = 'speed' | 'rate' | 'share' | 'points' | 'own';

export interface Row {
  metric: string;
  label: string;
  unit: string;
  comparison: Comparison;
  /** Against the baseline. */
  target?: number;
  /** Against other contenders. */
  targets?: Record<string, number>;
}

export interface Suite {
  id: string;
  title: string;
  workload: string;
  variant?: string;
  size: number;
  /** Ours, then the baseline, then any others. */
  contenders: string[];
  rows: Row[];
  /** A major version of Node to run on, instead of the current one. */
  node?: number;
  /** Its figures involve no timing, so one round is enough. */
  exact?: boolean;
  /** A contender so slow here that it runs in the first round only. */
  once?: string;
  /** Runs only with --large. */
  large?: boolean;
  /** It measures the machine or today's addon, and so is left out for another commit. */
  oursOnly?: boolean;
}

/** Every row that megahash shares has this target against it. */
export const MEGAHASH_TARGET = 5;

const M = 1_000_000;
const MAPS = [OURS, 'Map'];
const SETS = [OURS, 'Set'];
const CACHES = [OURS, 'lru-cache', 'mnemonist'];
const CORES = [OURS, 'libcuckoo', 'boost'];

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

const rowOf =
  (unit: string, comparison: Comparison) =>
  (metric: string, label: string, target?: number): Row => ({
    metric,
    label,
    unit,
    comparison,
    target,
  });
const ns = rowOf('ns', 'speed');
const ms = rowOf('ms', 'speed');
const beside = (peer: string, target: number, row: Row): Row => ({
  ...row,
  targets: { ...row.targets, [peer]: target },
});
const own = rowOf('', 'own');
const points = rowOf('%', 'points');
const memory = (target?: number): Row =>
  rowOf('B', 'share')('memory', 'resident memory for each', target);
const basics = (insert?: number, lookup?: number): Row[] => [
  ns('insert', 'insert', insert),
  ns('hit', 'hit', lookup),
  ns('miss', 'miss', lookup),
];
const atScale = [...basics(2, 2.5), ns('delete', 'delete', 2.5)];

function suite(
  id: string,
  title: string,
  workload: string,
  size: number,
  contenders: string[],
  rows: Row[],
  more: Partial<Suite> = {},
): Suite {
  return { id, title, workload, size, contenders, rows, ...more };
}

/** These run with --against only, in one process with the other commit. The targets are for BASELINE. */
export const BASELINE = 'bfa5061';
export const PAIRED_SUITES: Suite[] = [
  suite(
    'calls-hot',
    '1,000 keys',
    'hot',
    1000,
    [OURS],
    [
      ns('strings', 'string hit', 1.5),
      ns('integers', 'integer hit', 1.6),
      ns('cache', 'cache hit', 1.3),
    ],
  ),
  ...(['strings', 'integers'] as const).map((kind) =>
    suite(
      `calls-${kind}`,
      `10M ${kind}`,
      kind,
      10 * M,
      [OURS],
      [
        ns('insert', 'insert', 1.1),
        ns('hit', 'hit', kind === 'strings' ? 1.08 : 1.15),
        ns('miss', 'miss'),
        ns('batch', 'getBatch', kind === 'strings' ? 1.6 : 1.4),
        ns('delete', 'delete', 1.1),
      ],
    ),
  ),
  suite(
    'calls-cache',
    'Cache of 5M',
    'cache',
    5 * M,
    [OURS],
    [ns('insert', 'insert'), ns('hit', 'hit'), ns('evict', 'insert that evicts')],
  ),
];

export const SUITES: Suite[] = [
  suite(
    'strings',
    '10M string keys',
    'strings.strings',
    10 * M,
    [...MAPS, ...NATIVE_PEERS],
    [...atScale, memory(0.55), ms('gc', 'full GC pause', 50)],
    { once: 'megahash' },
  ),
  suite('traffic', '10M string keys', 'traffic.traffic', 10 * M, MAPS, [
    ns('zipf', 'hit, Zipf'),
    ns('mixed', '9 reads to 1 write'),
    ...BATCH_LENGTHS.map((length) =>
      ns(`batch${length}`, `getBatch of ${length} against a loop`, length === 1000 ? 8 : undefined),
    ),
  ]),
  suite(
    'limit',
    "The machine's limit at 10M",
    'limit.limit',
    10 * M,
    [OURS],
    [
      rowOf('ns', 'own')('floor', 'a bare call and two dependent misses'),
      own('overFloor', 'a string hit, over that'),
    ],
    { oursOnly: true },
  ),
  suite(
    'collector',
    'Filling 1 GB beside 2M objects',
    'collector.fill',
    1e9,
    [OURS],
    [own('collections', 'full collections', 4), rowOf('ms', 'own')('time', 'time')],
  ),
  suite('set', '10M strings in a set', 'strings.stringSet', 10 * M, SETS, [
    ...atScale,
    memory(0.55),
  ]),
  suite(
    'strings-1m',
    '1M string keys',
    'strings.strings',
    M,
    [...MAPS, ...NATIVE_PEERS],
    basics(1.5, 1.5),
  ),
  suite(
    'strings-10k',
    '10k string keys',
    'strings.strings',
    10_000,
    [...MAPS, ...NATIVE_PEERS],
    [ns('hit', 'hit', 1)],
  ),
  suite(
    'integers',
    '10M integer keys',
    'integers.integers',
    10 * M,
    [...MAPS, '@ronomon/hash-table'],
    [
      ns('insert', 'insert', 1.3),
      ns('dependent', 'dependent lookups', 1.2),
      ns('independent', 'independent lookups', 0.5),
      ns('batch', 'getBatch against a loop', 3),
      memory(0.7),
    ],
  ),
  suite('pairs', '5M string pairs', 'whole.pairs', 5 * M, MAPS, [
    ns('iterate', 'iterate', 0.25),
    ms('snapshot', 'snapshot against v8.serialize', 0.5),
    ms('restore', 'restore against v8.deserialize', 6),
    ms('saveStall', 'longest stall in save'),
    ms('loadStall', 'longest stall in load'),
  ]),
  suite('stalls', 'Grow to 10M, churn, drain', 'strings.stalls', 10 * M, MAPS, [
    ms('slowest', 'slowest operation', 50),
  ]),
  suite('uuid', '2M UUID keys', 'strings.strings', 2 * M, MAPS, basics(), { variant: 'uuid' }),
  suite('long', '2M keys of 200 characters', 'strings.strings', 2 * M, MAPS, basics(), {
    variant: 'long',
  }),
  suite('cyrillic', '2M Cyrillic keys', 'strings.strings', 2 * M, MAPS, basics(), {
    variant: 'cyrillic',
  }),
  suite('same-10k', '10k keys, the same string objects', 'strings.sameStrings', 10_000, MAPS, [
    ns('hit', 'hit'),
  ]),
  suite('same-5m', '5M keys, the same string objects', 'strings.sameStrings', 5 * M, MAPS, [
    ns('hit', 'hit'),
  ]),
  ...['keys', 'values'].flatMap((variant) =>
    [1, 5].map((millions) =>
      suite(
        `object-${variant}-${millions}m`,
        `${millions}M object ${variant}`,
        'objects.objects',
        millions * M,
        MAPS,
        [ns('insert', 'insert'), ns('hit', 'hit')],
        { variant },
      ),
    ),
  ),
  suite('tiny', '200k maps of three entries', 'objects.tiny', 200_000, MAPS, [
    ns('create', 'create and fill'),
    memory(),
  ]),
  suite(
    'algebra',
    'Two sets of 1M strings',
    'whole.algebra',
    M,
    SETS,
    ['union', 'intersection', 'difference'].map((name) => ms(name, name)),
  ),
  suite(
    'node24',
    '10M string keys on Node 24',
    'strings.strings',
    10 * M,
    MAPS,
    [...basics(), ns('delete', 'delete'), memory()],
    { node: 24 },
  ),
  suite(
    'huge',
    '100M string keys',
    'strings.huge',
    100 * M,
    [OURS],
    [
      rowOf('ns', 'own')('insert', 'insert'),
      rowOf('ns', 'own')('hit', 'hit'),
      rowOf('B', 'own')('memory', 'resident memory for each'),
      own('hitGrowth', 'hit, over a hit at 10M', 1.5),
      own('peakOverFinal', 'peak memory over final', 1.15),
    ],
    { large: true, once: OURS },
  ),
  suite(
    'cache',
    'Cache of 5M, 100-byte values',
    'caches.cache',
    5 * M,
    [...CACHES, S3_FIFO],
    [
      beside(S3_FIFO, 0.9, ns('hit', 'hit', 2)),
      beside(S3_FIFO, 0.9, ns('evict', 'insert that evicts', 2)),
      beside(S3_FIFO, 0.9, ns('refill', 'miss, then insert')),
      beside(S3_FIFO, 1.1, memory(0.65)),
    ],
  ),
  suite(
    'cache-lru',
    "The same under 'lru', each key read before",
    'caches.cache',
    5 * M,
    [LRU, 'lru-cache'],
    [
      ns('hit', 'hit', 1.5),
      ns('evict', 'insert that evicts'),
      ns('refill', 'miss, then insert'),
      memory(),
    ],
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
        own('bufferOverText', 'codecs.buffer over a string hit', length === 200 ? undefined : 1.3),
        own('bytesOverText', 'codecs.bytes over a string hit', length === 200 ? undefined : 1.3),
      ],
      { variant: String(length) },
    ),
  ),
  ...VALUE_SIZES.map(([length, label, count]) =>
    suite(
      `json-${length}`,
      `${(count / 5).toLocaleString('en-US')} objects of ${label}`,
      'values.objects',
      count / 5,
      [OURS, 'lru-cache'],
      [ns('hit', 'hit, codecs.json')],
      { variant: String(length) },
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
    ],
  ),
  ...['strings', 'integers'].map((variant) =>
    suite(`core-${variant}`, `C++ alone, 10M ${variant}`, 'core.core', 10 * M, CORES, basics(), {
      variant,
      oursOnly: true,
    }),
  ),
];
