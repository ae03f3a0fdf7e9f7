// npm run fuzz -- snapshot|operations [SECONDS]
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildCore, SANITIZED } from './core.mjs';
import { cacheDir, run } from './shell.mjs';

const [name, seconds = '600'] = process.argv.slice(2);
if (name !== 'snapshot' && name !== 'operations')
  throw new Error('Name a fuzzer: snapshot or operations');

const corpus = join(cacheDir, 'corpus', name);
mkdirSync(corpus, { recursive: true });
const fuzzer = buildCore(`fuzz-${name}`, `fuzz_${name}`, [...SANITIZED, '-DCUCKOO_FUZZ=ON']);
const limits = [
  `-max_total_time=${seconds}`,
  // A program needs thousands of steps to grow, drain and compact a store during one save.
  `-max_len=${name === 'operations' ? 16384 : 4096}`,
  '-len_control=0',
  '-timeout=30',
  '-malloc_limit_mb=64',
];
run(fuzzer, [...limits, '-print_final_stats=1', `-artifact_prefix=${corpus}-`, corpus]);
