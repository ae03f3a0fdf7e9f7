// The codecs beside each other and beside the built-ins, and the targets.
import { JOINED, OURS, PLAIN_CODEC } from './contenders.mjs';
import { IRREGULAR, PARTLY_WIDE, REAL } from './records.mjs';
import { beside, M, ns, own, type Row, type Suite, suite, together } from './suite.mjs';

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
  suite(
    'records-extended',
    'An extended codec, on records without its types',
    'records.hitsAndSets',
    ENTRIES,
    [OURS, PLAIN_CODEC],
    [ns('hit', 'hit', 0.95), ns('set', 'set', 0.95)],
    { ...together, oursOnly: true, variant: 'extended' },
  ),
  suite(
    'composite-keys',
    '1M keys under codecs.key',
    'composite-keys.hits',
    M,
    [OURS, 'Map', JOINED],
    [2, 3].flatMap((parts) => [
      beside(JOINED, 0.8, ns(`array${parts}`, `hit, array of ${parts}`, 2)),
      beside(JOINED, 0.65, ns(`object${parts}`, `hit, object of ${parts}`)),
    ]),
    { ...together, oursOnly: true },
  ),
];

export const PAIRED_RECORD_SUITE: Suite = suite(
  'records-paired',
  'codecs.object',
  'records.hitsAndSets',
  ENTRIES,
  [OURS],
  [ns('hit', 'hit', 0.97), ns('set', 'set', 0.97)],
  { baseline: '5b1f377' },
);
