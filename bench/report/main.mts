// npm run bench:report: rewrites the tables and the chart in the docs from bench/results.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/shell.mjs';
import { suiteNamed } from '../suites/index.mjs';
import type { Suite } from '../suites/suite.mjs';
import { speedChart } from './charts.mjs';
import { baselineTable, peerTable, policyTable, recordTable } from './manual-tables.mjs';
import { headlines, overviewTable } from './overview.mjs';
import type { Results } from './results.mjs';

const PAGES = ['docs/performance.md', 'docs/internals/policies.md', 'docs/internals/benchmark.md'];

const read = (path: string): string => readFileSync(join(root, path), 'utf8');
const run = (name = 'node26'): Results => JSON.parse(read(`bench/results/${name}.json`));

/** Each marker in the page names one of these, then any run but the usual one, and then its suites. */
const TABLES: Record<string, (results: Results, suites: Suite[]) => string> = {
  machine: (results) => `Measured on ${results.machine}, with \`${results.binary}\`.`,
  overview: (results) => overviewTable(results, run('node20')),
  table: baselineTable,
  peers: peerTable,
  records: recordTable,
  policies: policyTable,
};

for (const page of PAGES) {
  const text = read(page).replace(
    /(<!-- (\w+)(?: of (\w+))?: ([\w -]*)-->)[\s\S]*?<!-- end -->/g,
    (_, marker: string, kind: string, name: string | undefined, ids: string) =>
      `${marker}\n${TABLES[kind](run(name), (ids.match(/\S+/g) ?? []).map(suiteNamed))}\n<!-- end -->`,
  );
  writeFileSync(join(root, page), text);
}
writeFileSync(join(root, 'docs', 'speed.svg'), speedChart(headlines(run())));
