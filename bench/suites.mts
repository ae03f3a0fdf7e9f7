// What is measured, against whom, and the targets.
import { CACHE_SUITES } from './cache-suites.mjs';
import { NATIVE_PEERS, OURS } from './contenders.mjs';
import { PAIRED_PROGRAM_SUITES, PROGRAM_SUITES } from './program-suites.mjs';
import { READONLY_SUITES } from './readonly-suites.mjs';
import { PAIRED_RECORD_SUITE, RECORD_SUITES } from './record-suites.mjs';
import { SHARED_SUITES } from './shared-suites.mjs';
import {
  beside,
  M,
  memory,
  ms,
  ns,
  own,
  type Row,
  rowOf,
  type Suite,
  suite,
  together,
} from './suite.mjs';
import { BATCH_LENGTHS } from './workloads/maps.mjs';

const MAPS = [OURS, 'Map'];
const SETS = [OURS, 'Set'];
const CORES = [OURS, 'libcuckoo', 'boost'];

/** Every such row that megahash shares has one target against it. */
const call = (name: string, target?: number): Row => beside('megahash', 5, ns(name, name, target));
const basics = (insert?: number, lookup?: number): Row[] => [
  call('insert', insert),
  call('hit', lookup),
  call('miss', lookup),
];
const atScale = [...basics(2, 2.5), call('delete', 2.5)];

/** These run with --against only, in one process with the other commit. The targets are for BASELINE. */
export const PAIRED_SUITES: Suite[] = [
  suite(
    'calls-hot',
    '1,000 keys',
    'hot.hot',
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
      `maps.${kind}`,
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
    'caches.cache',
    5 * M,
    [OURS],
    [ns('insert', 'insert'), ns('hit', 'hit'), ns('evict', 'insert that evicts')],
  ),
  suite(
    'calls-lru',
    "Cache of 1M under 'lru'",
    'caches.lruCache',
    M,
    [OURS],
    [ns('hit', 'hit'), ns('evict', 'insert that evicts')],
    { baseline: '95cccb7' },
  ),
  ...[1000, M].map((size) =>
    suite(
      size === M ? 'calls-hits' : 'calls-hits-hot',
      `Caches of ${size.toLocaleString('en-US')}`,
      'hits.hits',
      size,
      [OURS],
      [
        ns('get', 'get', 0.97),
        ns('fetch', 'fetch', 0.97),
        ns('sharedGet', 'shared get', 0.97),
        ns('sharedFetch', 'shared fetch', 0.97),
      ],
      { baseline: '5b1f377' },
    ),
  ),
  ...PAIRED_PROGRAM_SUITES,
  PAIRED_RECORD_SUITE,
];

export const SUITES: Suite[] = [
  suite(
    'strings',
    '10M string keys',
    'maps.strings',
    10 * M,
    [...MAPS, ...NATIVE_PEERS],
    [...atScale, ns('batch', 'getBatch against a loop', 8)],
    { ...together, once: 'megahash' },
  ),
  suite(
    'strings-memory',
    '10M string keys',
    'memory.strings',
    10 * M,
    [...MAPS, ...NATIVE_PEERS],
    [memory(0.55), ms('gc', 'full GC pause', 50), ms('slowest', 'longest stall while growing')],
    { once: 'megahash' },
  ),
  suite(
    'traffic',
    '10M string keys',
    'maps.traffic',
    10 * M,
    MAPS,
    [
      ns('zipf', 'hit, Zipf'),
      ns('mixed', '9 reads to 1 write'),
      ...BATCH_LENGTHS.map((length) =>
        ns(
          `batch${length}`,
          `getBatch of ${length} against a loop`,
          length === 1000 ? 8 : undefined,
        ),
      ),
    ],
    together,
  ),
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
  suite('set', '10M strings in a set', 'maps.stringSet', 10 * M, SETS, atScale, together),
  suite('set-memory', '10M strings in a set', 'memory.stringSet', 10 * M, SETS, [memory(0.55)]),
  suite(
    'strings-1m',
    '1M string keys',
    'maps.strings',
    M,
    [...MAPS, ...NATIVE_PEERS],
    basics(1.5, 1.5),
    together,
  ),
  suite(
    'strings-10k',
    '10k string keys',
    'maps.strings',
    10_000,
    [...MAPS, ...NATIVE_PEERS],
    [call('hit', 1)],
    together,
  ),
  suite(
    'integers',
    '10M integer keys',
    'maps.integers',
    10 * M,
    [...MAPS, '@ronomon/hash-table'],
    [
      ns('insert', 'insert', 1.3),
      ns('dependent', 'dependent lookups', 1.2),
      ns('hit', 'independent lookups', 0.5),
      ns('batch', 'getBatch against a loop', 3.3),
    ],
    together,
  ),
  suite(
    'integers-memory',
    '10M integer keys',
    'memory.integers',
    10 * M,
    [...MAPS, '@ronomon/hash-table'],
    [memory(0.7)],
  ),
  suite(
    'pairs',
    '5M string pairs',
    'snapshots.inMemory',
    5 * M,
    MAPS,
    [
      ns('iterate', 'iterate', 0.25),
      ns('snapshot', 'snapshot against v8.serialize', 0.5),
      ns('restore', 'restore against v8.deserialize', 6),
    ],
    together,
  ),
  suite('pairs-stalls', '5M string pairs', 'snapshots.stalls', 5 * M, MAPS, [
    ms('save', 'longest stall in save'),
    ms('load', 'longest stall in load'),
  ]),
  suite('stalls', 'Grow to 10M, churn, drain', 'scale.stalls', 10 * M, MAPS, [
    ms('slowest', 'slowest operation', 50),
  ]),
  ...Object.entries({
    uuid: '2M UUID keys',
    long: '2M keys of 200 characters',
    cyrillic: '2M Cyrillic keys',
  }).map(([variant, title]) =>
    suite(variant, title, 'maps.strings', 2 * M, MAPS, basics(), { ...together, variant }),
  ),
  suite(
    'same-10k',
    '10k keys, the same string objects',
    'maps.sameStrings',
    10_000,
    MAPS,
    [ns('hit', 'hit')],
    together,
  ),
  suite(
    'same-5m',
    '5M keys, the same string objects',
    'maps.sameStrings',
    5 * M,
    MAPS,
    [ns('hit', 'hit')],
    together,
  ),
  ...['keys', 'values'].flatMap((variant) =>
    [1, 5].map((millions) =>
      suite(
        `object-${variant}-${millions}m`,
        `${millions}M object ${variant}`,
        'maps.objects',
        millions * M,
        MAPS,
        [ns('insert', 'insert'), ns('hit', 'hit')],
        { ...together, variant },
      ),
    ),
  ),
  suite('small-memory', '200k maps of three entries', 'memory.tiny', 200_000, MAPS, [
    memory(),
    rowOf('B', 'own')('memory', 'the same, against its ceiling', 1200),
  ]),
  ...PROGRAM_SUITES,
  suite(
    'node24',
    '10M string keys on Node 24',
    'maps.strings',
    10 * M,
    MAPS,
    [...basics(), ns('delete', 'delete')],
    { ...together, node: 24 },
  ),
  suite(
    'huge',
    '100M string keys',
    'scale.huge',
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
  ...READONLY_SUITES,
  ...CACHE_SUITES,
  ...RECORD_SUITES,
  ...SHARED_SUITES,
  ...['strings', 'integers'].map((variant) =>
    suite(`core-${variant}`, `C++ alone, 10M ${variant}`, 'core.core', 10 * M, CORES, basics(), {
      variant,
      oursOnly: true,
    }),
  ),
];
