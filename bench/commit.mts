// Another commit's library, to measure beside ours.
import { cpSync, existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder, output, root } from '../scripts/shell.mjs';

export interface Commit {
  /** Its short hash, which is its name as a contender. */
  name: string;
  /** A package with that commit's library and prebuilds, and today's benchmark. */
  folder: string;
}

/** Returns the folder of a package with that commit's library, compiled, and its prebuilds. */
function buildCommit(hash: string): string {
  return cachedFolder(join('commits', hash), (folder) => {
    output('git', ['archive', '--output', join(folder, 'source.tar'), hash]);
    output('tar', ['xf', 'source.tar'], { cwd: folder });
    // Not through npx, which on Windows needs a shell.
    const node = (...args: string[]): string => output(process.execPath, args, { cwd: folder });
    const tsc = join(root, 'node_modules', 'typescript', 'bin', 'tsc');
    node(tsc);
    if (!existsSync(join(folder, 'scripts', 'bundle.mjs'))) return;
    node(tsc, '--project', 'tsconfig.bundle.json');
    node(join('scripts', 'bundle.mjs'));
  });
}

export function checkOut(revision: string): Commit {
  const name = output('git', [
    'rev-parse',
    '--short',
    '--verify',
    '--end-of-options',
    `${revision}^{commit}`,
  ]);
  const folder = buildCommit(name);
  // A package's own name leads to itself, so from there the same workloads import that library.
  rmSync(join(folder, 'out'), { recursive: true, force: true });
  cpSync(join(root, 'out'), join(folder, 'out'), { recursive: true });
  const peers = join('bench', 'peers', 'node_modules');
  rmSync(join(folder, peers), { recursive: true, force: true });
  symlinkSync(join(root, peers), join(folder, peers), 'junction');
  return { name, folder };
}

export function descendsFrom({ name }: Commit, ancestor: string): boolean {
  return output('git', ['rev-list', '--max-count=1', ancestor, `^${name}`]) === '';
}
