// Another commit's library, to measure beside ours.
import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDir, output, root } from '../scripts/shell.mjs';

export interface Commit {
  /** Its short hash, which is its name as a contender. */
  name: string;
  /** A package with that commit's library and prebuilds, and today's benchmark. */
  folder: string;
}

export function checkOut(revision: string): Commit {
  const name = output('git', [
    'rev-parse',
    '--short',
    '--verify',
    '--end-of-options',
    `${revision}^{commit}`,
  ]);
  const folder = join(cacheDir, 'commits', name);
  if (!existsSync(join(folder, 'dist', 'index.js'))) {
    mkdirSync(folder, { recursive: true });
    output('git', ['archive', '--output', join(folder, 'source.tar'), name]);
    output('tar', ['xf', 'source.tar'], { cwd: folder });
    output('npx', ['tsc', '--project', folder]);
  }
  // A package's own name leads to itself, so from there the same workloads import that library.
  rmSync(join(folder, 'out'), { recursive: true, force: true });
  cpSync(join(root, 'out'), join(folder, 'out'), { recursive: true });
  cpSync(join(root, 'bench', 'server.lua'), join(folder, 'bench', 'server.lua'));
  return { name, folder };
}
