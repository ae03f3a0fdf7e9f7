// npm run bench -- [--quick] [--large] [--only id,id] [--rounds N] [--data DIR] [--out FILE]
//                  [--against COMMIT] [--node PATH] [--without peer,peer]
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { nodeBinary } from '../scripts/runtimes.mjs';
import { isInstalled, output, root } from '../scripts/shell.mjs';
import { type Commit, checkOut, descendsFrom } from './commit.mjs';
import { isAvailable, OURS } from './contenders.mjs';
import type { Pairing } from './interleave.mjs';
import { WORD_LIST } from './keys.mjs';
import type { Figures } from './measure.mjs';
import { hasRealRecords } from './records.mjs';
import { comparisonTable } from './report/tables.mjs';
import { describeMachine, type Results } from './results.mjs';
import { BASELINE, forNode, type Suite, withoutTargets } from './suite.mjs';
import { PAIRED_SUITES, SUITES } from './suites.mjs';
import { hasText } from './text.mjs';
import type { Order } from './worker.mjs';
import { hasCsv } from './workloads/building.mjs';
import { buildCoreBenchmark } from './workloads/core.mjs';

const QUICK_DIVISOR = 50;
const QUICK_FLOOR = 10_000;
// Map needs far more heap than the default limit.
const NODE_FLAGS = ['--expose-gc', '--max-old-space-size=12000'];

const { values: flags } = parseArgs({
  options: {
    quick: { type: 'boolean', default: false },
    large: { type: 'boolean', default: false },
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

const data = flags.data && resolve(flags.data);
// An absolute path, since the peers are tried from their own folder.
const chosenNode = output(flags.node, ['--print', 'process.execPath']);
const commit: Commit | undefined =
  flags.against === undefined ? undefined : checkOut(flags.against);
const known = commit === undefined ? SUITES : [...PAIRED_SUITES, ...SUITES];

function chosenSuites(): Suite[] {
  if (flags.only === undefined) return known.filter((suite) => flags.large || !suite.large);
  return flags.only.split(',').map((id) => {
    const suite = known.find((candidate) => candidate.id === id);
    if (suite === undefined)
      throw new RangeError(`No suite ${id}; there are ${known.map((each) => each.id).join(', ')}`);
    return suite;
  });
}

function reasonToSkip(suite: Suite): string | undefined {
  if (suite.id.endsWith('traces') && !existsSync(flags.data ?? ''))
    return 'give the folder of traces with --data';
  if (suite.id.startsWith('records') && !hasRealRecords(flags.data))
    return 'run npm run bench:peers, and give the folder of chinook.json.xz with --data';
  if (suite.baseline !== undefined && commit !== undefined && !descendsFrom(commit, suite.baseline))
    return `it needs ${suite.baseline} or a later commit`;
  if (suite.id === 'server' && !isInstalled('wrk')) return 'wrk is not installed';
  if (suite.id.startsWith('redis') && !isInstalled('redis-server'))
    return 'redis-server is not installed';
  if (
    ['cluster', 'readonly-open', 'build-large', 'build-small'].includes(suite.id) &&
    process.platform !== 'linux'
  )
    return 'it needs Linux';
  if (['words', 'urls'].includes(suite.variant ?? '') && !existsSync(WORD_LIST))
    return "it needs Debian's wamerican-insane";
  if (suite.workload === 'counting.count' && !hasText())
    return "it needs Debian's linux-source, or a large text file in CUCKOO_TEXT";
  if (suite.id === 'build-csv' && !hasCsv())
    return "it needs Debian's unicode-data, or a large CSV file in CUCKOO_CSV";
  if (suite.node !== undefined && `${process.platform}-${process.arch}` !== 'linux-x64')
    return 'it needs linux-x64';
  return suite.workload === 'core.core' ? buildCoreBenchmark() : undefined;
}

function sizeOf(suite: Suite): number {
  if (!flags.quick) return suite.size;
  return (
    Math.min(suite.size, Math.max(QUICK_FLOOR, Math.floor(suite.size / QUICK_DIVISOR))) ||
    QUICK_FLOOR
  );
}

/** `command` is a Node and any flags of its own. */
function runScript<T>(
  command: string[],
  folder: string,
  script: string,
  input: Order | Pairing,
): T {
  const [node, ...own] = command;
  const path = join(folder, 'out', 'bench', script);
  return JSON.parse(output(node, [...NODE_FLAGS, ...own, path, JSON.stringify(input)]));
}

/** `rivals` are by name. */
function runTogether(
  suite: Suite,
  node: string,
  rivals: Record<string, Pairing['rivals'][number]>,
): Results['suites'][string] {
  const { workload, variant } = suite;
  const samples: Results['suites'][string] = {};
  for (let round = 0; round < rounds; round++) {
    console.error(`${suite.id}, round ${round + 1}`);
    const names = Object.keys(rivals).filter((name) => round === 0 || name !== suite.once);
    // Whoever is first also allocates first, which can decide who gets huge pages.
    if (round % 2 === 1) names.reverse();
    const pairing = {
      workload,
      variant,
      data,
      size: sizeOf(suite),
      rivals: names.map((name) => rivals[name]),
    };
    const figures = runScript<Figures[]>([node], root, 'interleave.mjs', pairing);
    for (const [i, name] of names.entries()) samples[name] = [...(samples[name] ?? []), figures[i]];
  }
  return samples;
}

function runSuite(suite: Suite): Results['suites'][string] {
  if (commit !== undefined && PAIRED_SUITES.includes(suite))
    return runTogether(suite, chosenNode, {
      [OURS]: { folder: root },
      [commit.name]: { folder: commit.folder },
    });
  const node = suite.node === undefined ? chosenNode : nodeBinary(suite.node);
  const contenders = suite.contenders.filter(
    (name) => !missing.has(name) && !flags.without.split(',').includes(name),
  );
  // Next to ours, so that the two meet much the same noise.
  if (commit !== undefined && !suite.oursOnly) contenders.splice(1, 0, commit.name);
  const rivalOf = (name: string): { folder: string; contender: string } =>
    name === commit?.name
      ? { folder: commit.folder, contender: OURS }
      : { folder: root, contender: name };
  if (suite.together)
    return runTogether(
      suite,
      node,
      Object.fromEntries(contenders.map((name) => [name, rivalOf(name)])),
    );
  const samples: Results['suites'][string] = Object.fromEntries(
    contenders.map((name) => [name, []]),
  );
  for (let round = 0; round < (suite.exact ? 1 : rounds); round++) {
    for (const contender of round % 2 === 0 ? contenders : contenders.toReversed()) {
      if (round > 0 && contender === suite.once) continue;
      console.error(`${suite.id}, round ${round + 1}: ${contender}`);
      const rival = rivalOf(contender);
      const order: Order = {
        workload: suite.workload,
        variant: suite.variant,
        data,
        contender: rival.contender,
        size: sizeOf(suite),
      };
      samples[contender].push(
        runScript([node, ...(suite.flags ?? [])], rival.folder, 'worker.mjs', order),
      );
    }
  }
  return samples;
}

const suites = chosenSuites();
const nodeVersion = output(chosenNode, ['--print', 'process.versions.node']);
const binary: string = createRequire(import.meta.url)('node-gyp-build').path(root);
const results: Results = {
  machine: describeMachine(nodeVersion),
  binary: relative(root, binary),
  suites: {},
};
// With --only, the suites that are not run keep their results in the file.
if (flags.only !== undefined && flags.out !== undefined && existsSync(flags.out)) {
  results.suites = (JSON.parse(readFileSync(flags.out, 'utf8')) as Results).suites;
}

const wanted = new Set(suites.flatMap((suite) => suite.contenders));
const missing = new Set([...wanted].filter((name) => !isAvailable(name, chosenNode)));
if (missing.size > 0)
  console.error(
    `Skipping ${[...missing].join(' and ')}, absent or unfit for this Node. npm run bench:peers installs all but redis-server`,
  );
for (const suite of suites) {
  const reason = reasonToSkip(suite);
  if (reason === undefined) results.suites[suite.id] = runSuite(suite);
  else console.error(`Skipping ${suite.id}: ${reason}`);
  if (flags.out === undefined) continue;
  mkdirSync(dirname(flags.out), { recursive: true });
  writeFileSync(
    flags.out,
    `${JSON.stringify(results, (_, v) => (typeof v === 'number' ? Number(v.toPrecision(5)) : v), 1)}\n`,
  );
}

console.log(`\n${results.machine}; ${results.binary}`);
if (flags.quick)
  console.log(
    `Quick mode: sizes are 1/${QUICK_DIVISOR} of those named, so the targets do not apply.`,
  );
const shown = (paired: boolean): Suite[] =>
  suites
    .filter((suite) => PAIRED_SUITES.includes(suite) === paired)
    .map((suite) =>
      flags.quick || (paired && !commit?.name.startsWith(suite.baseline ?? BASELINE))
        ? withoutTargets(suite)
        : forNode(Number.parseInt(nodeVersion, 10), suite),
    );
const peers = new Set(suites.flatMap((suite) => suite.contenders.slice(2)));
const tables = [undefined, ...peers].map((peer) => comparisonTable(results, shown(false), peer));
if (commit !== undefined) {
  const paired = shown(true).map((suite) => ({ ...suite, contenders: [OURS, commit.name] }));
  tables.push(
    comparisonTable(results, shown(false), commit.name),
    comparisonTable(results, paired),
  );
}
for (const table of tables) if (table !== '') console.log(`\n${table}`);
