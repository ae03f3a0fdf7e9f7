import { join } from 'node:path';
import { cacheDir, output, root } from '../../scripts/shell.mjs';
import type { Figures, Job } from '../measure.mjs';

const folder = join(cacheDir, 'core-bench');

/** Returns why the C++ benchmark cannot be built, if it cannot. */
export function buildCoreBenchmark(): string | undefined {
  try {
    output('cmake', [
      '-S',
      join(root, 'bench', 'core'),
      '-B',
      folder,
      '-DCMAKE_BUILD_TYPE=Release',
    ]);
    output('cmake', ['--build', folder, '--parallel']);
    return undefined;
  } catch {
    return 'it did not build; it needs CMake, libcuckoo-dev and libboost1.81-dev';
  }
}

export function core({ contender, size, variant = '' }: Job): Figures {
  return JSON.parse(output(join(folder, 'core_bench'), [contender, variant, String(size)]));
}
