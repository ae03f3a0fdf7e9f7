// Builds the core without Node, for its tests and fuzzers.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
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

/** Returns the path of the executable. */
export function buildCore(name: string, target: string, flags: string[]): string {
  const folder = join(cacheDir, name);
  console.log(`Building ${target} (${name})`);
  output('cmake', [
    '-S',
    root,
    '-B',
    folder,
    `-DCMAKE_RUNTIME_OUTPUT_DIRECTORY=$<1:${folder}>`,
    ...flags,
  ]);
  output('cmake', [
    '--build',
    folder,
    '--config',
    'Release',
    '--target',
    target,
    '--parallel',
    String(availableParallelism()),
  ]);
  return join(folder, target);
}
