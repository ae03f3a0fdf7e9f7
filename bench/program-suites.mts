// Ordinary programs. Each runs beside the built-in, and paired with another commit.
import { ADD_BATCH, GET_AND_SET, OURS } from './contenders.mjs';
import { beside, M, ns, type Row, type Suite, suite, together, withoutTargets } from './suite.mjs';

const ALGEBRA_ROWS: Row[] = [
  ...['isSubsetOf', 'equals'].map((name) => ns(name, name, 2.8)),
  ...[
    'union',
    'intersection',
    'difference',
    'symmetricDifference',
    'formUnion',
    'formIntersection',
    'subtract',
    'formSymmetricDifference',
  ].map((name) => ns(name, name, 2.2)),
  ...['union', 'intersection', 'difference', 'symmetricDifference'].map((name) =>
    ns(`${name}WithSet`, `${name} with a Set`, 1),
  ),
];

/** `name` is an export of workloads/programs.mts. The targets are for the paired run. */
function program(id: string, title: string, name: string, size: number, rows: Row[]): Suite {
  return suite(id, title, `programs.${name}`, size, [OURS, 'built-in'], rows, together);
}

const PROGRAMS: Suite[] = [
  program('algebra-strings', 'Sets of 2M strings', 'stringAlgebra', 2 * M, ALGEBRA_ROWS),
  program('algebra-integers', 'Sets of 2M integers', 'integerAlgebra', 2 * M, ALGEBRA_ROWS),
  program('wholes', '2M entries', 'wholes', 2 * M, [
    ns('strings', 'a set from an array of strings', 1.4),
    ns('integers', 'a set from an array of integers', 1.7),
    ns('copy', 'a map from a map', 2),
    ns('equals', 'two maps compared', 2),
    ns('entries', 'for...of over entries', 1.4),
    ns('values', 'for...of over numeric values', 2),
  ]),
  program('words', '4M words of 2M', 'words', 2 * M, [
    ns('count', 'count them', 1),
    ns('unique', 'drop duplicates', 1),
  ]),
  program('fill', 'A loop of set to 10M', 'fill', 10 * M, [
    ns('strings', 'strings', 1.25),
    ns('integers', 'integers', 1.25),
  ]),
  program('small', '200k maps of three entries', 'tiny', 200_000, [
    ns('kept', 'make and keep', 2),
    ns('dropped', 'make and drop', 2),
  ]),
];

// Earlier commits lack these calls.
const newCalls = { ...together, oursOnly: true };
const COUNTING: Suite[] = [
  suite(
    'count-words',
    'Counting 20M words',
    'counting.count',
    20 * M,
    [OURS, 'Map', GET_AND_SET],
    [
      beside(GET_AND_SET, 1.5, ns('single', 'increment', 1.3)),
      beside(GET_AND_SET, 2, ns('batch', 'incrementBatch', 1.8)),
    ],
    newCalls,
  ),
  suite(
    'count-lines',
    'Counting 10M lines',
    'counting.count',
    10 * M,
    [OURS, 'Map'],
    [ns('single', 'increment'), ns('batch', 'incrementBatch', 2.5)],
    { ...newCalls, variant: 'lines' },
  ),
  suite(
    'dedupe',
    '10M integers with repeats',
    'counting.dedupe',
    10 * M,
    [OURS, 'Set', ADD_BATCH],
    [beside(ADD_BATCH, 0.9, ns('batch', 'insertBatch', 2))],
    newCalls,
  ),
];

export const PROGRAM_SUITES: Suite[] = [...PROGRAMS.map(withoutTargets), ...COUNTING];

export const PAIRED_PROGRAM_SUITES: Suite[] = PROGRAMS.map(({ id, title, workload, size, rows }) =>
  suite(`calls-${id}`, title, workload, size, [OURS], rows, { baseline: '95cccb7' }),
);
