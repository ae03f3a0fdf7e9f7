// Ordinary programs. Each runs beside the built-in, and paired with another commit.
import { OURS } from './contenders.mjs';
import { M, ns, type Row, type Suite, suite, together, withoutTargets } from './suite.mjs';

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

export const PROGRAM_SUITES: Suite[] = PROGRAMS.map(withoutTargets);

export const PAIRED_PROGRAM_SUITES: Suite[] = PROGRAMS.map(({ id, title, workload, size, rows }) =>
  suite(`calls-${id}`, title, workload, size, [OURS], rows, { baseline: '95cccb7' }),
);
