// codecs.object beside codecs.json and lru-cache, and the targets.
import { OURS } from './contenders.mjs';
import { IRREGULAR, PARTLY_WIDE, REAL } from './records.mjs';
import { M, ns, own, type Row, type Suite, suite, together } from './suite.mjs';

const ENTRIES = 20_000;

/** The ceilings are for each set of real records, for their mean, and for each of the others. */
function rows(
  measure: string,
  real: (name: string) => number,
  mean?: number,
  irregular?: number,
): Row[] {
  const row = (name: string, target?: number): Row =>
    own(`${measure} ${name}`, `${measure}, ${name}`, target);
  return [
    ...Object.keys(REAL).map((name) => row(name, real(name))),
    row('mean', mean),
    ...Object.keys(IRREGULAR).map((name) => row(name, irregular)),
  ];
}

export const RECORD_SUITES: Suite[] = [
  suite(
    'records',
    'codecs.object over codecs.json',
    'records.besideJson',
    ENTRIES,
    [OURS],
    [
      ...rows('hit', () => 0.7, 0.45, 2),
      // Later versions have a much faster JSON.stringify.
      ...rows('set', () => 0.9).map((row) =>
        row.target === undefined ? row : { ...row, targetFrom: { node: 25, target: 1.5 } },
      ),
      ...rows('size', (name) => (PARTLY_WIDE.includes(name) ? 0.6 : 1.05)),
    ],
    { oursOnly: true },
  ),
  suite(
    'records-uncompiled',
    'The same, with code generation disallowed',
    'records.besideJson',
    ENTRIES,
    [OURS],
    rows('hit', () => 0.85, undefined, 2),
    { oursOnly: true, flags: ['--disallow-code-generation-from-strings'] },
  ),
  suite(
    'records-1m',
    '1M objects of 400 B',
    'records.besideLruCache',
    M,
    [OURS, 'lru-cache'],
    [ns('object', 'hit, codecs.object', 0.7), ns('json', 'hit, codecs.json')],
    { ...together, oursOnly: true },
  ),
];
