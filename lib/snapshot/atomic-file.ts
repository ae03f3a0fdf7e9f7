// Replaces a file so that, whatever happens, it holds either its old contents or its new ones.
import { fsync, promises, type Stats } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep, toNamespacedPath } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { addon } from '../native/channel';
import { inBackground } from '../util/background';
import { BuiltInSet } from '../util/built-ins';
import { globalState } from '../util/global-state';
import { withDescriptor } from './descriptors';
import { ignore, type Pieces, removeAbandoned, TemporaryFile } from './temporary-file';

// On Windows a reader or a virus scanner can hold the target for a moment.
const RENAME_DELAYS_MS = process.platform === 'win32' ? [10, 50, 200, 800] : [];
// The errors of each system call that suggest that we may write the old file, but not its folder.
const MOUNT_ERRORS: Record<string, string[] | undefined> = {
  open: ['EROFS', 'EACCES', 'EPERM'],
  rename: ['EBUSY', 'EXDEV'],
};

/** Outside Windows, `link/..` is the parent of the link's target, which `resolve` cannot know. */
export function absolute(path: string, folder: () => string): string {
  if (isAbsolute(path)) return process.platform === 'win32' ? resolve(path) : path;
  return process.platform === 'win32' ? resolve(folder(), path) : `${folder()}${sep}${path}`;
}

/** Follows links, so that the file is replaced and not a link to it, and aliases share a queue. */
async function realTarget(path: string): Promise<string> {
  try {
    return await promises.realpath(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ELOOP') throw error;
  }
  // There is no such file yet, though there may be a link to it.
  const folder = await promises.realpath(dirname(path));
  const name = join(folder, basename(path));
  const link = await promises.readlink(name).catch(ignore);
  return link === undefined ? name : realTarget(absolute(link, () => folder));
}

async function renameWithRetries(from: string, to: string): Promise<void> {
  for (const delay of RENAME_DELAYS_MS) {
    try {
      return await promises.rename(from, to);
    } catch (error) {
      // Node cannot replace a file that is mapped. An error of its permission model stands.
      const refused = (error as NodeJS.ErrnoException).code === 'ERR_ACCESS_DENIED';
      if (!refused && addon.replaceOpenFile(toNamespacedPath(from), toNamespacedPath(to))) return;
      await sleep(delay);
    }
  }
  await promises.rename(from, to);
}

async function writeAndRename(
  temporary: TemporaryFile,
  target: string,
  pieces: Pieces,
): Promise<void> {
  try {
    await temporary.fill(pieces);
    await renameWithRetries(temporary.path, target);
  } catch (error) {
    await promises.rm(temporary.path, { force: true }).catch(ignore);
    throw error;
  } finally {
    temporary.forget();
  }
}

/**
 * Adds advice to such an error. A file that is mounted alone into a container can be written, but
 * not replaced.
 */
function explain(error: NodeJS.ErrnoException, target: string): Error {
  const { syscall, code = '' } = error;
  if (process.platform !== 'win32' && MOUNT_ERRORS[syscall ?? '']?.includes(code)) {
    error.message +=
      `. A save replaces ${target} with a new file, so it must be able to write in that folder. ` +
      'If the file is mounted by itself, as into a container, mount its folder instead';
  }
  return error;
}

/** `action` completes "cannot ...", and ends with the path. */
export function checkRegularFile(status: Stats, action: string): void {
  if (status.isFile()) return;
  const code = status.isDirectory() ? 'EISDIR' : 'EINVAL';
  throw Object.assign(new Error(`${code}: cannot ${action}, which is not a regular file`), {
    code,
  });
}

/** Clears the way for `use`, which makes a temporary file beside the target. */
async function beside<T>(
  target: string,
  use: (existing: Stats | undefined) => T | Promise<T>,
): Promise<T> {
  const existing = await promises.stat(target).catch(ignore);
  // Renaming would put a plain file in the place of a device or a pipe.
  if (existing !== undefined) checkRegularFile(existing, `save to ${target}`);
  // First, since the new file may need their room.
  await removeAbandoned(target).catch(ignore);
  try {
    return await use(existing);
  } catch (error) {
    throw existing === undefined ? error : explain(error as NodeJS.ErrnoException, target);
  }
}

/** A file for this user alone, beside the one that `path` leads to. It fails where a save would. */
export async function scratchFor(path: string): Promise<TemporaryFile> {
  const target = await realTarget(path);
  return beside(target, () => new TemporaryFile(target, undefined, true));
}

async function replace(target: string, pieces: Pieces): Promise<void> {
  await beside(target, (existing) =>
    writeAndRename(new TemporaryFile(target, existing), target, pieces),
  );
  // Makes the rename durable where that is possible. Windows cannot sync a directory.
  await withDescriptor(dirname(target), promisify(fsync)).catch(ignore);
}

// Calls join their target's queue in the order that they were made.
const saves = globalState('saves', () => ({
  lastJoin: inBackground(() => Promise.resolve<unknown>(undefined)),
  queues: new Map<string, Promise<undefined>>(),
}));
const { queues } = saves;

// The calls that have been made and have not ended, in that order.
const unfinished = globalState('unfinished replacements', () => new BuiltInSet<Replacement>());

/**
 * One call of `save` or `build`. Of overlapping calls for one file, the contents of the last that was
 * made and succeeds stay, even if an earlier build is still reading its rows.
 */
export class Replacement {
  /** The files that later calls have written. */
  readonly overtaken = new BuiltInSet<string>();

  /** `path` is absolute. `end` must follow. */
  constructor(private readonly path: string) {
    unfinished.add(this);
  }

  async write(pieces: Pieces): Promise<void> {
    const joined = saves.lastJoin.then(async () => {
      const target = await realTarget(this.path);
      const written = Promise.resolve(queues.get(target)).then(() => this.inTurn(target, pieces));
      const settled = written.then(ignore, ignore);
      queues.set(target, settled);
      void settled.then(() => queues.get(target) === settled && queues.delete(target));
      return { written };
    });
    // This promise is kept until the next save, however far off, so it must not keep the current
    // request alive.
    saves.lastJoin = inBackground(() => joined.then(ignore, ignore));
    await (await joined).written;
  }

  private async inTurn(target: string, pieces: Pieces): Promise<void> {
    if (this.overtaken.has(target)) return;
    await replace(target, pieces);
    for (const earlier of unfinished) {
      if (earlier === this) break;
      earlier.overtaken.add(target);
    }
  }

  end(): void {
    unfinished.delete(this);
  }
}
