// The library as it was at another commit, for tests and benchmarks to run beside today's.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { cachedFolder, output, root } from './shell.mjs';

/** False in a shallow clone, or in a copy of the files alone. */
export function hasCommit(revision: string): boolean {
  return spawnSync('git', ['cat-file', '-e', `${revision}^{commit}`], { cwd: root }).status === 0;
}

/** Returns the folder of a package with that commit's library, compiled, and its prebuilds. */
export function buildCommit(hash: string): string {
  return cachedFolder(join('commits', hash), (folder) => {
    output('git', ['archive', '--output', join(folder, 'source.tar'), hash]);
    output('tar', ['xf', 'source.tar'], { cwd: folder });
    // Not through npx, which on Windows needs a shell.
    output(process.execPath, [
      join(root, 'node_modules', 'typescript', 'bin', 'tsc'),
      '--project',
      folder,
    ]);
  });
}
