// Maps and sets beside the built-ins.
import { ADD_BATCH, GET_AND_SET, NATIVE_PEERS, OURS } from '../support/contenders.mjs';
import { lacksText } from '../support/text.mjs';
import { lacksRollup } from '../workloads/bundling.mjs';
import {
  beside,
  M,
  memory,
  ms,
  ns,
  type Row,
  rowOf,
  type Suite,
  suite,
  together,
} from './suite.mjs';

const MAPS = [OURS, 'Map'];
const counting = { ...together, since: '15f32e5' };

/** Every such row that megahash shares has one target against it. */
const call = (name: string, target?: number): Row => beside('megahash', 5, ns(name, name, target));
const basics = (insert: number, lookup: number): Row[] => [
  call('insert', insert),
  call('hit', lookup),
  call('miss', lookup),
];
const hit = (target?: number): Row[] => [ns('hit', 'hit', target)];

const small = (id: string, entries: number, target?: number): Suite =>
  suite(
    id,
    `Maps of ${entries}`,
    'programs.small',
    200_000,
    MAPS,
    [ns('make', 'make and fill', target), ns('hit', 'hit each'), ns('entries', 'iterate')],
    { ...together, variant: String(entries) },
  );

export const MAP_SUITES: Suite[] = [
  suite(
    'strings',
    '10M string keys',
    'maps.strings',
    10 * M,
    MAPS,
    [...basics(2, 2.5), call('delete', 2.5), ns('batch', 'getBatch against a loop', 8)],
    together,
  ),
  suite('strings-memory', '10M string keys', 'memory.strings', 10 * M, MAPS, [
    memory(0.55),
    ms('gc', 'full GC pause', 50),
    ms('slowest', 'longest stall while growing'),
  ]),
  suite(
    'strings-1m',
    '1M string keys',
    'maps.strings',
    M,
    [...MAPS, ...NATIVE_PEERS],
    basics(1.5, 1.5),
    together,
  ),
  suite('strings-10k', '10k string keys', 'maps.strings', 10_000, MAPS, hit(1), together),
  suite('same-5m', '5M keys, the same objects', 'maps.sameStrings', 5 * M, MAPS, hit(), together),
  suite(
    'integers',
    '10M integer keys',
    'maps.integers',
    10 * M,
    MAPS,
    [
      ns('insert', 'insert', 1.3),
      ns('hit', 'independent lookups', 0.5),
      ns('batch', 'getBatch against a loop', 3.3),
    ],
    together,
  ),
  suite('object-keys-1m', '1M object keys', 'maps.objects', M, MAPS, hit(), together),
  suite(
    'wholes',
    '2M entries',
    'programs.wholes',
    2 * M,
    MAPS,
    [
      ns('strings', 'a set from an array'),
      ns('copy', 'a map from a map'),
      ns('entries', 'iterate'),
    ],
    together,
  ),
  suite(
    'algebra-strings',
    'Sets of 2M strings',
    'programs.algebra',
    2 * M,
    [OURS, 'Set'],
    [
      ns('union', 'union'),
      ns('intersection', 'intersection'),
      ns('intersectionWithSet', 'intersection with a Set'),
    ],
    {
      ...together,
      lacks: (_, node) => (node < 22 ? 'Node 22, for the algebra of Set' : undefined),
    },
  ),
  small('small', 3, 0.4),
  small('small-12', 12, 0.7),
  small('small-30', 30),
  { ...small('small-1000', 1000), size: 1000 },
  suite('small-memory', 'Maps of three', 'memory.tiny', 1_000_000, MAPS, [memory(1.5)]),
  suite(
    'rollup',
    'rollup, bundling lodash-es',
    'bundling.bundle',
    0,
    MAPS,
    [
      rowOf('ms', 'share')('time', 'processor time', 1.2),
      rowOf('MiB', 'share')('peak', 'peak memory', 1.1),
    ],
    { since: '1130a48', lacks: lacksRollup },
  ),
  suite(
    'count-words',
    'Counting 20M words',
    'counting.count',
    20 * M,
    [...MAPS, GET_AND_SET],
    [
      beside(GET_AND_SET, 1.5, ns('single', 'increment', 1.3)),
      beside(GET_AND_SET, 2, ns('batch', 'incrementBatch', 1.8)),
    ],
    { ...counting, lacks: lacksText },
  ),
  suite(
    'count-lines',
    'Counting 10M lines',
    'counting.count',
    10 * M,
    MAPS,
    [ns('single', 'increment'), ns('batch', 'incrementBatch', 2.5)],
    { ...counting, lacks: lacksText, variant: 'lines' },
  ),
  suite(
    'dedupe',
    '10M integers with repeats',
    'counting.dedupe',
    10 * M,
    [OURS, 'Set', ADD_BATCH],
    [beside(ADD_BATCH, 0.9, ns('batch', 'insertBatch', 2))],
    counting,
  ),
];
