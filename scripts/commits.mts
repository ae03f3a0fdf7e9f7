// The library as it was at another commit, for tests and benchmarks to run beside today's.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDir, output, root } from './shell.mjs';

/** False in a shallow clone, or in a copy of the files alone. */
export function hasCommit(revision: string): boolean {
  return spawnSync('git', ['cat-file', '-e', `${revision}^{commit}`], { cwd: root }).status === 0;
}

/** Returns the folder of a package with that commit's library, compiled, and its prebuilds. */
export function buildCommit(hash: string): string {
  const folder = join(cacheDir, 'commits', hash);
  if (existsSync(folder)) return folder;
  mkdirSync(join(cacheDir, 'commits'), { recursive: true });
  // Two test files may ask at once, so the folder appears only when it is complete.
  const staging = mkdtempSync(`${folder}.partial-`);
  try {
    output('git', ['archive', '--output', join(staging, 'source.tar'), hash]);
    output('tar', ['xf', 'source.tar'], { cwd: staging });
    output('npx', ['tsc', '--project', staging]);
    renameSync(staging, folder);
  } catch (error) {
    rmSync(staging, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
