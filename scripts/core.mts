// Builds the core without Node, for its tests and fuzzers.
import { availableParallelism } from 'node:os';
import { join, relative } from 'node:path';
import { cacheDir, output, root } from './shell.mjs';

/** Debian's name for the version of the LLVM tools that the project is checked with. */
export function llvm(tool: string): string {
  return `${tool}${process.env.LLVM_SUFFIX ?? '-19'}`;
}

export const SANITIZED = [
  `-DCMAKE_CXX_COMPILER=${llvm('clang++')}`,
  '-DCMAKE_CXX_FLAGS=-O1',
  '-DCUCKOO_SANITIZE=ON',
];

/** Builds in a folder that CMake has configured, and returns the path of the executable. */
export function buildIn(folder: string, target: string): string {
  console.log(`Building ${target} in ${relative(root, folder)}`);
  const jobs = String(availableParallelism());
  output('cmake', [
    '--build',
    folder,
    '--config',
    'Release',
    '--target',
    target,
    '--parallel',
    jobs,
  ]);
  return join(folder, target);
}

/** As `buildIn`, in a folder of the cache that has these flags. */
export function buildCore(name: string, target: string, flags: string[]): string {
  const folder = join(cacheDir, name);
  output('cmake', ['-S', root, '-B', folder, ...flags]);
  return buildIn(folder, target);
}
