// Runs the core's tests. With --sanitize: under ASan and UBSan, on the vector and the portable path,
// and the shared cache's locking under ThreadSanitizer.
import { buildCore, llvm, SANITIZED } from './core.mjs';
import { run } from './shell.mjs';

const THREADS = [
  `-DCMAKE_CXX_COMPILER=${llvm('clang++')}`,
  '-DCMAKE_CXX_FLAGS=-O1 -g -fsanitize=thread',
];

const builds: [name: string, target: string, flags: string[]][] = process.argv.includes(
  '--sanitize',
)
  ? [
      ['core-sanitized', 'core_tests', SANITIZED],
      ['core-sanitized-portable', 'core_tests', [...SANITIZED, '-DCUCKOO_PORTABLE=ON']],
      ['core-threads', 'race_tests', THREADS],
    ]
  : [['core', 'core_tests', ['-DCMAKE_BUILD_TYPE=Release']]];

for (const build of builds) run(buildCore(...build), []);
