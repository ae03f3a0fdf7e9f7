// npm run fuzz -- snapshot|readonly|shared|operations [SECONDS]
import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildCore, SANITIZED } from './core.mjs';
import { cacheDir, run } from './shell.mjs';

// A program needs thousands of steps to grow, drain and compact a store during one save.
const PROGRAM_BYTES = 16_384;
const FIRST_PROGRAMS = 40;

const [name, seconds = '600'] = process.argv.slice(2);
if (!['snapshot', 'readonly', 'shared', 'operations'].includes(name))
  throw new Error('Name a fuzzer: snapshot, readonly, shared or operations');

const corpus = join(cacheDir, 'corpus', name);
mkdirSync(corpus, { recursive: true });
// Mutation alone would take hours to make inputs that long.
for (let i = 0; name === 'operations' && i < FIRST_PROGRAMS; i++)
  writeFileSync(join(corpus, `random${i}`), randomBytes(PROGRAM_BYTES));
// Tracing comparisons guides a parser's inputs, but only slows a program down.
const [folder, ...flags] =
  name === 'operations'
    ? ['fuzz-programs', '-DCMAKE_CXX_FLAGS=-O2 -fno-sanitize-coverage=trace-cmp']
    : ['fuzz-parsers'];
const fuzzer = buildCore(folder, `fuzz_${name}`, [...SANITIZED, ...flags, '-DCUCKOO_FUZZ=ON']);
const limits = [
  `-max_total_time=${seconds}`,
  `-max_len=${name === 'operations' ? PROGRAM_BYTES : 4096}`,
  `-reduce_inputs=${name === 'operations' ? 0 : 1}`,
  '-len_control=0',
  '-timeout=30',
  '-malloc_limit_mb=64',
];
run(fuzzer, [...limits, '-print_final_stats=1', `-artifact_prefix=${corpus}-`, corpus]);
