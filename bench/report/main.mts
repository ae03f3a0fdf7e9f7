// npm run bench:report: rewrites the tables and charts in the docs from bench/results.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/shell.mjs';
import { CACHE_SUITES } from '../cache-suites.mjs';
import { REDIS } from '../contenders.mjs';
import type { Profile, Results } from '../results.mjs';
import { SHARED_SUITES } from '../shared-suites.mjs';
import type { Suite } from '../suite.mjs';
import { SUITES } from '../suites.mjs';
import { profileChart, speedChart } from './charts.mjs';
import { comparisonTable, policyTable, profileTables } from './tables.mjs';

const read = (path: string): string => readFileSync(join(root, path), 'utf8');
const results: Results = JSON.parse(read('bench/results/bench.json'));
const profile: Profile = JSON.parse(read('bench/results/profile.json'));

const isCache = (suite: Suite): boolean => CACHE_SUITES.includes(suite);
const isCore = (suite: Suite): boolean => suite.workload === 'core.core';
const hasTarget = (suite: Suite): boolean => suite.rows.some((row) => row.target !== undefined);
const isShared = (suite: Suite): boolean => SHARED_SUITES.includes(suite);
const maps = SUITES.filter((suite) => ![isCache, isCore, isShared].some((is) => is(suite)));
const isHitRatio = (suite: Suite): boolean => suite.rows[0].comparison === 'points';
const isResizing = (suite: Suite): boolean => suite.workload === 'resizing.resizings';
const isSaving = (suite: Suite): boolean => suite.workload === 'saving.save';
const caches = CACHE_SUITES.filter(
  (suite) => ![isHitRatio, isResizing, isSaving].some((is) => is(suite)),
);
const against = (suites: Suite[], ...peers: (string | undefined)[]): string =>
  peers.map((peer) => comparisonTable(results, suites, peer)).join('\n\n');

const sections: Record<string, string> = {
  machine: `Measured on ${results.machine}, with \`${results.binary}\`.`,
  targets: against(maps.filter(hasTarget), undefined),
  others: against(
    maps.filter((suite) => !hasTarget(suite)),
    undefined,
  ),
  peers: against(maps, 'megahash', '@ronomon/hash-table'),
  core: against(SUITES.filter(isCore), undefined, 'boost'),
  cache: against(caches, undefined, 'mnemonist'),
  policies: policyTable(results, CACHE_SUITES.filter(isHitRatio)),
  resizing: policyTable(results, SUITES.filter(isResizing)),
  saving: against(SUITES.filter(isSaving), undefined),
  shared: [
    against(SHARED_SUITES.slice(0, 3), undefined, 'lmdb', REDIS),
    ...SHARED_SUITES.slice(3).map((suite) => against([suite], undefined)),
  ].join('\n\n'),
  profile: profileTables(profile),
};

const page = read('docs/performance.md').replace(
  /<!-- generated: (\w+) -->[\s\S]*?<!-- end -->/g,
  (_, name: string) => `<!-- generated: ${name} -->\n${sections[name]}\n<!-- end -->`,
);
writeFileSync(join(root, 'docs', 'performance.md'), page);
writeFileSync(join(root, 'docs', 'speed.svg'), speedChart(results));
writeFileSync(join(root, 'docs', 'profile.svg'), profileChart(profile));
