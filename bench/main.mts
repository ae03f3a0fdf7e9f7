// npm run bench -- [--quick] [--only id,id] [--rounds N] [--data DIR] [--out FILE]
//                  [--against COMMIT] [--node PATH] [--without peer,peer]
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { output, root } from '../scripts/shell.mjs';
import { checkOut, descendsFrom } from './commit.mjs';
import { describeMachine, type Results } from './report/results.mjs';
import { comparisonTable } from './report/tables.mjs';
import { SUITES, suiteNamed } from './suites/index.mjs';
import { type Suite, withTargets } from './suites/suite.mjs';
import { isAvailable } from './support/contenders.mjs';
import type { Figures } from './support/measure.mjs';
import type { Order } from './worker.mjs';

const QUICK_DIVISOR = 50;
const QUICK_FLOOR = 10_000;
// Map needs far more heap than the default limit.
const NODE_FLAGS = ['--expose-gc', '--max-old-space-size=12000'];

const { values: flags } = parseArgs({
  options: {
    quick: { type: 'boolean', default: false },
    only: { type: 'string' },
    without: { type: 'string', default: '' },
    rounds: { type: 'string' },
    data: { type: 'string', default: process.env.CUCKOO_DATA },
    out: { type: 'string' },
    against: { type: 'string' },
    node: { type: 'string', default: process.execPath },
  },
});
const rounds = Number(flags.rounds ?? (flags.quick ? 1 : 3));
if (!Number.isInteger(rounds) || rounds < 1)
  throw new RangeError('--rounds must be a whole number, 1 or more');

const suites = flags.only?.split(',').map(suiteNamed) ?? SUITES;
const data = flags.data && resolve(flags.data);
// An absolute path, since the peers are tried from their own folder.
const node = output(flags.node, ['--print', 'process.execPath']);
const nodeVersion = output(node, ['--print', 'process.versions.node']);
const major = Number.parseInt(nodeVersion, 10);
const commit = flags.against === undefined ? undefined : checkOut(flags.against);
const wanted = new Set(suites.flatMap((suite) => suite.contenders));
const missing = [...wanted].filter((name) => !isAvailable(name, node));
const leftOut = [...missing, ...flags.without.split(',')];
if (missing.length > 0)
  console.error(
    `Skipping ${missing.join(' and ')}, absent or unfit for this Node. npm run bench:peers installs all but redis-server`,
  );

function sizeOf({ size }: Suite): number {
  if (!flags.quick) return size;
  return Math.min(size, Math.max(QUICK_FLOOR, Math.floor(size / QUICK_DIVISOR)));
}

/** Runs the named contenders in one new process, and gives the figures of each. */
function runWorker(suite: Suite, names: string[]): Figures[] {
  const rivals = names.map((name) =>
    name === commit?.name
      ? { folder: commit.folder, contender: suite.contenders[0] }
      : { folder: root, contender: name },
  );
  const { workload, variant, together } = suite;
  const order: Order = { workload, variant, together, data, size: sizeOf(suite), rivals };
  const script = join(root, 'out', 'bench', 'worker.mjs');
  return JSON.parse(output(node, [...NODE_FLAGS, script, JSON.stringify(order)]));
}

function runSuite(suite: Suite): Results['suites'][string] {
  const names = suite.contenders.filter((name) => !leftOut.includes(name));
  // Next to ours, so that the two meet much the same noise.
  if (commit !== undefined && (suite.since === undefined || descendsFrom(commit, suite.since)))
    names.splice(1, 0, commit.name);
  const samples: Results['suites'][string] = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < (suite.exact ? 1 : rounds); round++) {
    console.error(`${suite.id}, round ${round + 1}`);
    // Whoever is first also allocates first, which can decide who gets huge pages.
    const order = round % 2 === 0 ? names : names.toReversed();
    const figures = suite.together
      ? runWorker(suite, order)
      : order.flatMap((name) => runWorker(suite, [name]));
    for (const [i, name] of order.entries()) samples[name].push(figures[i]);
  }
  return samples;
}

const binary: string = createRequire(import.meta.url)('node-gyp-build').path(root);
const results: Results = {
  machine: describeMachine(nodeVersion),
  binary: relative(root, binary),
  suites: {},
};
// With --only, the suites that are not run keep their results in the file.
if (flags.only !== undefined && flags.out !== undefined && existsSync(flags.out))
  results.suites = (JSON.parse(readFileSync(flags.out, 'utf8')) as Results).suites;

for (const suite of suites) {
  const lack = suite.lacks?.(data, major);
  if (lack === undefined) results.suites[suite.id] = runSuite(suite);
  else console.error(`Skipping ${suite.id}: it needs ${lack}`);
  if (flags.out === undefined) continue;
  mkdirSync(dirname(flags.out), { recursive: true });
  writeFileSync(
    flags.out,
    `${JSON.stringify(results, (_, v) => (typeof v === 'number' ? Number(v.toPrecision(5)) : v), 1)}\n`,
  );
}

console.log(`\n${results.machine}; ${results.binary}`);
if (flags.quick)
  console.log(`Quick mode: sizes are 1/${QUICK_DIVISOR} of those named, so no target applies.`);
const shown = suites.map((suite) => withTargets(suite, flags.quick ? undefined : major));
const peers = new Set(suites.flatMap((suite) => suite.contenders.slice(2)));
for (const peer of [undefined, ...peers, ...(commit === undefined ? [] : [commit.name])]) {
  const table = comparisonTable(results, shown, peer);
  if (table !== '') console.log(`\n${table}`);
}
