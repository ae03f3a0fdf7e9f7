// npm run bench:report: rewrites the tables and the chart in the docs from bench/results.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/shell.mjs';
import { CUCKOO_MAP, NATIVE_PEERS, REDIS } from '../contenders.mjs';
import type { Results } from '../results.mjs';
import { type Suite, withoutTargets } from '../suite.mjs';
import { SUITES } from '../suites.mjs';
import { speedChart } from './charts.mjs';
import { comparisonTable, policyTable, recordTable } from './tables.mjs';

const read = (path: string): string => readFileSync(join(root, path), 'utf8');
const run = (name = 'bench'): Results => JSON.parse(read(`bench/results/${name}.json`));

function suitesNamed(results: Results, ids: string): Suite[] {
  return ids.split(' ').map((id) => {
    const suite = SUITES.find((each) => each.id === id);
    if (suite === undefined || results.suites[id] === undefined)
      throw new Error(`There are no results for the suite ${id}`);
    return withoutTargets(suite);
  });
}

/** Each marker in the page names one of these, then any run but the usual one, and then its suites. */
const TABLES: Record<string, (results: Results, ids: string) => string> = {
  machine: (results) => `Measured on ${results.machine}, with \`${results.binary}\`.`,
  table: (results, ids) => comparisonTable(results, suitesNamed(results, ids)),
  maps: (results, ids) => comparisonTable(results, suitesNamed(results, ids), CUCKOO_MAP),
  peers: (results, ids) =>
    [...NATIVE_PEERS, 'lmdb', REDIS]
      .map((peer) => comparisonTable(results, suitesNamed(results, ids), peer))
      .filter((table) => table !== '')
      .join('\n\n'),
  records: (results, ids) => recordTable([results, run('node26')], suitesNamed(results, ids)),
  policies: (results, ids) => policyTable(results, suitesNamed(results, ids)),
};

const page = read('docs/performance.md').replace(
  /(<!-- (\w+)(?: of (\w+))?: ([\w -]*)-->)[\s\S]*?<!-- end -->/g,
  (_, marker: string, kind: string, name: string | undefined, ids: string) =>
    `${marker}\n${TABLES[kind](run(name), ids.trim())}\n<!-- end -->`,
);
writeFileSync(join(root, 'docs', 'performance.md'), page);
writeFileSync(join(root, 'docs', 'speed.svg'), speedChart(run()));
