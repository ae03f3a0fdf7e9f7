// What is measured, against whom, and the targets.
import { NATIVE_PEERS, OURS } from './contenders.mjs';
import { TRACE_PERCENTS, TRACES } from './workloads/caches.mjs';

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
  target?: number;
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
}

/** Every row that megahash shares has this target against it. */
export const MEGAHASH_TARGET = 5;

const M = 1_000_000;
const MAPS = [OURS, 'Map'];
const SETS = [OURS, 'Set'];
const CACHES = [OURS, 'lru-cache', 'mnemonist'];
const CORES = [OURS, 'libcuckoo', 'boost'];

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
    [ns('hit', 'hit', 0.6)],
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
  suite('cache', 'Cache of 5M, 100-byte values', 'caches.cache', 5 * M, CACHES, [
    ns('hit', 'hit', 2),
    ns('evict', 'insert that evicts', 2),
    memory(0.65),
  ]),
  suite(
    'traces',
    'Hit ratio',
    'caches.traces',
    0,
    CACHES,
    [
      ...TRACES.flatMap((name) =>
        TRACE_PERCENTS.map((percent) => points(`${name} ${percent}`, `${name} at ${percent}%`, -1)),
      ),
      points('mean', 'mean of those', 1.5),
    ],
    { exact: true },
  ),
  suite(
    'scan',
    'Hit ratio',
    'caches.scan',
    20_000,
    CACHES,
    [points('hitRatio', 'scan amid a hot set (50% at best)')],
    { exact: true },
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
    }),
  ),
];
