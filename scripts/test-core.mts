// Runs the core's tests. With --sanitize: under ASan and UBSan, on the vector and the portable path.
import { buildCore, SANITIZED } from './core.mjs';
import { run } from './shell.mjs';

const builds: Record<string, string[]> = process.argv.includes('--sanitize')
  ? {
      'core-sanitized': SANITIZED,
      'core-sanitized-portable': [...SANITIZED, '-DCUCKOO_PORTABLE=ON'],
    }
  : { core: ['-DCMAKE_BUILD_TYPE=Release'] };

for (const [name, flags] of Object.entries(builds)) run(buildCore(name, 'core_tests', flags), []);
