// Runs the TypeScript suite against an addon built with ASan and UBSan (Linux, GCC).
import { join } from 'node:path';
import { cacheDir, output, run } from './shell.mjs';

const folder = join(cacheDir, 'addon-sanitized');
run(
  'npx',
  [
    'cmake-js',
    'build',
    '--log-level',
    'warn',
    '--out',
    join(folder, 'build'),
    '--CDCUCKOO_SANITIZE=ON',
    '--CDCMAKE_CXX_FLAGS_RELEASE=-O1',
  ],
  {
    env: { ...process.env, CXX: 'g++' },
  },
);

// ASan must come before everything, and the C++ library early enough for it to intercept throws.
// The second has no path, so that each Node finds its own: conda-forge's need a newer one than Debian's.
const libraries = [output('g++', ['-print-file-name=libasan.so']), 'libstdc++.so.6'];
// Not the memory project, which would measure the sanitizer.
run(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', '--project', 'unit', '--project', 'long'],
  {
    env: {
      ...process.env,
      CUCKOO_COLLECTIONS_PREBUILD: folder, // read by node-gyp-build
      LD_PRELOAD: libraries.join(' '),
      ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1',
    },
  },
);
