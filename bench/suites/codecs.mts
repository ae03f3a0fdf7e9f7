// The codecs beside each other, and beside caches and maps that need none.
import { JOINED, OURS } from '../support/contenders.mjs';
import { IRREGULAR, lacksRecords, PARTLY_WIDE, REAL } from '../support/records.mjs';
import { beside, M, ns, own, type Row, type Suite, suite, together } from './suite.mjs';

const CACHES = [OURS, 'lru-cache'];
const objects = { since: '692403d' };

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

export const CODEC_SUITES: Suite[] = [
  suite(
    'buffers-200',
    '1M buffers of 200 B',
    'values.buffers',
    M,
    CACHES,
    [ns('buffer', 'hit, codecs.buffer', 0.9), ns('bytes', 'hit, codecs.bytes', 0.9)],
    { ...together, ...objects },
  ),
  suite(
    'objects-2000',
    '200k objects of 2 KB',
    'values.objects',
    M / 5,
    CACHES,
    [
      ns('json', 'hit, codecs.json'),
      ns('object', 'hit, codecs.object'),
      ns('sent', 'hit, codecs.object, then JSON.stringify'),
      ns('v8', 'hit, codecs.v8'),
    ],
    { ...together, ...objects },
  ),
  suite(
    'records',
    'codecs.object over codecs.json',
    'records.besideJson',
    20_000,
    [OURS],
    [
      ...rows('hit', () => 0.7, 0.45, 2),
      // Later versions have a much faster JSON.stringify.
      ...rows('set', () => 0.9).map((row) =>
        row.target === undefined ? row : { ...row, targetFrom: { node: 25, target: 1.5 } },
      ),
      ...rows('size', (name) => (PARTLY_WIDE.includes(name) ? 0.6 : 1.05)),
    ],
    { ...objects, lacks: lacksRecords },
  ),
  suite(
    'records-reading',
    'Reading codecs.object',
    'records.reading',
    20_000,
    [OURS],
    Object.keys({ ...REAL, ...IRREGULAR }).flatMap((name) =>
      ['hit', 'iterate'].map((measure) => ns(`${measure} ${name}`, `${measure}, ${name}`)),
    ),
    { ...together, ...objects, lacks: lacksRecords },
  ),
  suite(
    'records-1m',
    '1M objects of 400 B',
    'records.besideLruCache',
    M,
    CACHES,
    [ns('object', 'hit, codecs.object', 0.7)],
    { ...together, ...objects, lacks: lacksRecords },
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
    { ...together, since: 'f622b97' },
  ),
];
