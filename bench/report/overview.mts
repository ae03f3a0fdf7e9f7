// The rows that stand for the whole product, in the manual's first table and in its chart.

import { suiteNamed } from '../suites/index.mjs';
import { REDIS } from '../support/contenders.mjs';
import { advantages } from './manual-tables.mjs';
import type { Results } from './results.mjs';
import { differ, steadyRatio } from './steady.mjs';
import { markdownTable } from './tables.mjs';

type Measure = [suite: string, metric: string, label: string, peer?: string];

const PARTS: [part: string, measures: Measure[]][] = [
  [
    '`CuckooMap` beside `Map`',
    [
      ['strings', 'insert', '10M strings: insert'],
      ['strings', 'hit', '10M strings: hit'],
      ['strings', 'miss', '10M strings: miss'],
      ['strings', 'delete', '10M strings: delete'],
      ['strings', 'batch', '10M strings: `getBatch` against a loop'],
      ['strings-memory', 'memory', '10M strings: memory'],
      ['strings-memory', 'gc', '10M strings: full GC pause'],
      ['strings-memory', 'slowest', '10M strings: longest stall while growing'],
      ['count-words', 'single', '20M words: `increment` against `get` and `set`'],
      ['count-words', 'batch', '20M words: `incrementBatch`'],
      ['count-lines', 'batch', '10M lines: `incrementBatch`'],
      [
        'composite-keys',
        'array2',
        '1M keys of two parts: hit, `codecs.key` against a joined string',
      ],
      ['strings-1m', 'hit', '1M strings: hit'],
      ['strings-10k', 'hit', '10k strings: hit'],
      ['same-5m', 'hit', '5M strings: hit with the very same string objects'],
      ['integers', 'insert', '10M integers: insert'],
      ['integers', 'hit', '10M integers: independent hits'],
      ['integers', 'batch', '10M integers: `getBatch` against a loop'],
      ['object-keys-1m', 'hit', '1M objects as keys: hit'],
      ['wholes', 'copy', '2M entries: copy'],
      ['wholes', 'entries', '2M entries: iterate'],
      ['sorted', 'value', '3M entries: `sorted` by value, against `[...map].sort()`'],
      ['sorted', 'key', '3M entries: `sorted` by key'],
      ['sorted', 'top', '3M entries: the top 100, against a loop'],
    ],
  ],
  [
    '`CuckooSet` beside `Set`',
    [
      ['wholes', 'strings', '2M strings: from an array'],
      ['dedupe', 'batch', '10M integers: `insertBatch` against `has` and `add`'],
      ['algebra-strings', 'union', '2M strings: union'],
      ['algebra-strings', 'intersection', '2M strings: intersection'],
      ['algebra-strings', 'intersectionWithSet', '2M strings: intersection with a built-in `Set`'],
    ],
  ],
  [
    '`ReadonlyCuckooMap` beside `Map`',
    [
      ['readonly-strings', 'hit', '10M strings: hit'],
      ['readonly-integers', 'hit', '10M integers: independent hits'],
    ],
  ],
  [
    '`CuckooCache` beside `lru-cache`',
    [
      ['cache', 'hit', '5M strings of 100 B: hit'],
      ['cache', 'evict', '5M strings of 100 B: insert that evicts'],
      ['cache-memory', 'memory', '5M strings of 100 B: memory'],
      ['start', 'start', 'A new process: `require`, and the first `set`'],
      ['buffers-200', 'buffer', '1M buffers of 200 B: hit'],
      ['records-1m', 'object', '1M objects of 400 B: hit, `codecs.object`'],
      ['objects-2000', 'json', '200k objects of 2 KB: hit, `codecs.json`'],
      ['objects-2000', 'object', 'The same, `codecs.object`'],
      ['objects-2000', 'sent', 'The same, and then sent as JSON'],
    ],
  ],
  [
    '`SharedCuckooCache`',
    [
      ['shared', 'hit', '1M strings of 100 B: hit, beside `CuckooCache`'],
      ['shared', 'hit', 'The same, beside lmdb', 'lmdb'],
      ['shared', 'hit', 'The same, beside Redis', REDIS],
    ],
  ],
  ["The Redis cache beside node-redis's own", [['redis', 'hit', '2M replies of 100 B: hit']]],
];

export interface Headline {
  part: string;
  label: string;
  /** How many times better ours is, in each round. None if the run has left it out. */
  ratios: number[];
}

export function headlines(results: Results): Headline[] {
  return PARTS.flatMap(([part, measures]) =>
    measures.map(([id, metric, label, peer]) => ({
      part,
      label,
      ratios: advantages(results, suiteNamed(id), metric, peer),
    })),
  );
}

/** In bold if we lose every round. */
function cell(ratios: number[]): string {
  return Math.max(...ratios) < 1 ? `**${steadyRatio(ratios)}**` : steadyRatio(ratios);
}

/** The last column is filled only where the older Node differs. */
export function overviewTable(node26: Results, node20: Results): string {
  const older = headlines(node20);
  const rows = headlines(node26).map(({ part, label, ratios }, i, all) => {
    if (ratios.length === 0) throw new Error(`There are no results for ${label}`);
    const before = older[i].ratios;
    return [
      part === all[i - 1]?.part ? '' : part,
      label,
      cell(ratios),
      before.length === 0 ? 'not run' : differ(ratios, before) ? cell(before) : '',
    ];
  });
  return markdownTable(['Part', 'Measure', 'Node 26', 'Node 20, if it differs'], rows);
}
