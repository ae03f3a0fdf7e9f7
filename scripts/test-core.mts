// Runs the core's tests, on the objects that the addon was built from. With --long: the slow
// ones. With --sanitize: under ASan and UBSan, on the vector and the portable path,
// and the shared cache's locking under ThreadSanitizer.
import { join } from 'node:path';
import { buildCore, buildIn, llvm, SANITIZED } from './core.mjs';
import { root, run } from './shell.mjs';

const THREADS = [
  `-DCMAKE_CXX_COMPILER=${llvm('clang++')}`,
  '-DCMAKE_CXX_FLAGS=-O1 -g -fsanitize=thread',
];

if (process.argv.includes('--sanitize')) {
  const portable = [...SANITIZED, '-DCUCKOO_PORTABLE=ON'];
  run(buildCore('core-sanitized', 'core_tests', SANITIZED), []);
  run(buildCore('core-sanitized-portable', 'core_tests', portable), []);
  run(buildCore('core-threads', 'race_tests', THREADS), []);
} else if (process.argv.includes('--long')) {
  // They step a writer through ptrace.
  if (process.platform === 'linux') run(buildIn(join(root, 'build'), 'crash_tests'), []);
} else {
  run(buildIn(join(root, 'build'), 'core_tests'), []);
}
