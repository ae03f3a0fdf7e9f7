// What the project's scripts share: its root, its cache, and running commands.
import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout. The scripts run from out/, where tsc puts them. */
export const root: string = join(dirname(fileURLToPath(import.meta.url)), '..', '..');
/** Downloads and build trees that can be made again. */
export const cacheDir: string = join(root, '.cache');

/**
 * The path of a folder in the cache, which `fill` makes the first time. Two test files may ask at
 * once, so it is filled under another name and appears only when it is complete.
 */
export function cachedFolder(name: string, fill: (staging: string) => void): string {
  const folder = join(cacheDir, name);
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const staging = mkdtempSync(`${folder}.partial-`);
  try {
    fill(staging);
    renameSync(staging, folder);
  } catch (error) {
    rmSync(staging, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

/** Runs a command to its end, in view, and throws if it fails. */
export function run(
  command: string,
  args: readonly string[],
  options: SpawnSyncOptions = {},
): string {
  const result = spawnSync(command, args, {
    cwd: root,
    stdio: 'inherit',
    maxBuffer: 2 ** 28,
    ...options,
  });
  if (result.error) throw new Error(`Could not run ${command}: ${result.error.message}`);
  if (result.status !== 0) {
    const ending = result.signal ?? `exit code ${result.status}`;
    throw new Error(
      `${command} ${args.join(' ')} ended with ${ending}\n${result.stdout ?? ''}${result.stderr ?? ''}`,
    );
  }
  return String(result.stdout ?? '');
}

/** As `run`, but returns the standard output. */
export function output(
  command: string,
  args: readonly string[],
  options: SpawnSyncOptions = {},
): string {
  return run(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options }).trim();
}

export function isInstalled(command: string, versionFlag = '--version'): boolean {
  return spawnSync(command, [versionFlag], { stdio: 'ignore' }).error === undefined;
}
