// Replaces a file so that, whatever happens, it holds either its old contents or its new ones.
import { randomBytes } from 'node:crypto';
import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Some systems refuse a single read or write of 2 GiB. */
export const MAX_TRANSFER = 2 ** 30;
// Leaves room for the suffix within the usual 255 bytes, at up to four bytes a character.
const MAX_STEM = 56;
// On Windows a reader or a virus scanner can hold the target for a moment.
const RENAME_DELAYS_MS = process.platform === 'win32' ? [10, 50, 200, 800] : [];

const ignore = (): undefined => undefined;

/** Follows links, so that the file is replaced and not a link to it, and aliases share a queue. */
async function realTarget(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch {
    return join(await realpath(dirname(path)), basename(path));
  }
}

async function writeAll(file: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let offset = 0; offset < bytes.length; ) {
    offset += (await file.write(bytes, offset, Math.min(bytes.length - offset, MAX_TRANSFER)))
      .bytesWritten;
  }
}

async function renamePatiently(from: string, to: string): Promise<void> {
  for (const delay of RENAME_DELAYS_MS) {
    try {
      return await rename(from, to);
    } catch {
      await sleep(delay);
    }
  }
  await rename(from, to);
}

async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path, 'r');
  await directory.sync().finally(() => directory.close());
}

async function replace(target: string, pieces: Iterable<Uint8Array>): Promise<void> {
  const stem = basename(target).slice(0, MAX_STEM);
  const temporary = join(dirname(target), `${stem}.${randomBytes(6).toString('hex')}.tmp`);
  const existing = await stat(target).catch(ignore);
  // Renaming would put a plain file in the place of a device or a pipe.
  if (existing !== undefined && !existing.isFile()) {
    const code = existing.isDirectory() ? 'EISDIR' : 'EINVAL';
    throw Object.assign(
      new Error(`${code}: cannot save to ${target}, which is not a regular file`),
      { code },
    );
  }
  // The new file is never readable by more people than the old one was.
  const mode = existing?.mode;
  const file = await open(temporary, 'wx', mode === undefined ? 0o666 : 0o600);
  try {
    try {
      for (const piece of pieces) await writeAll(file, piece);
      if (mode !== undefined) await file.chmod(mode & 0o777).catch(ignore);
      await file.sync();
    } finally {
      await file.close();
    }
    await renamePatiently(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(ignore);
    throw error;
  }
  // Makes the rename durable where that is possible. Windows cannot sync a directory.
  await syncDirectory(dirname(target)).catch(ignore);
}

// Calls join their target's queue in the order that they were made.
let lastJoin: Promise<unknown> = Promise.resolve();
const queues = new Map<string, Promise<undefined>>();

/** `path` is absolute. Of overlapping calls for one file, the last made is the last to write. */
export async function replaceFile(path: string, pieces: Iterable<Uint8Array>): Promise<void> {
  const joined = lastJoin.then(async () => {
    const target = await realTarget(path);
    const written = Promise.resolve(queues.get(target)).then(() => replace(target, pieces));
    const settled = written.then(ignore, ignore);
    queues.set(target, settled);
    void settled.then(() => queues.get(target) === settled && queues.delete(target));
    return { written };
  });
  lastJoin = joined.then(ignore, ignore);
  await (await joined).written;
}
