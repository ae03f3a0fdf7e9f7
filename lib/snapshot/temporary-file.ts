// The file that a save writes, before it takes the place of the old one; or that a build works in.
import { Buffer } from 'node:buffer';
import * as fs from 'node:fs';
import { basename, dirname, join, toNamespacedPath } from 'node:path';
import { promisify } from 'node:util';
import { addon } from '../native/channel';
import { randomSeed } from '../store/options';
import { namesIn } from './descriptors';

/** Some systems refuse a single read or write of 2 GiB. */
export const MAX_TRANSFER = 2 ** 30;
// Leaves room for the suffix within the usual 255 bytes, at up to three bytes a UTF-16 unit.
const MAX_STEM = 56;
// The file is synced after every this many bytes. One sync at the end would take the processors
// from the event loop for longer the larger the file is, and a container is charged meanwhile for
// pages that it cannot reclaim.
const SYNC_EVERY = 2 ** 25;
// A file has this ending only once its writer holds a lock on it. So one with this ending and no
// lock was left by a process that has died, while any other may be of a save that is running.
const LOCKED = '.saving.tmp';
// But a lock may be visible only on its own host, as on NFS with `nolock` or in a sandbox. So a name
// has the host's id before its random part.
const AFTER_STEM = /^([0-9a-f]{8})[0-9a-f]{12}(?:\.saving)?\.tmp$/;
// A running save writes all the time. This allows for a stalled one, and for clocks that differ.
const ABANDONED_AFTER_MS = 60 * 60 * 1000;
// Names to read from a folder at a time.
const LISTING_BATCH = 1024;
const SET_USER_ID = 0o4000;
const SET_GROUP_ID = 0o2000;

/** Each is valid until the one after the next is asked for, so it can be written while that is made. */
export type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export const ignore = (): undefined => undefined;

/** Node's permission model refuses most calls on a descriptor, whatever paths are allowed. */
async function unlessDenied(
  call: Promise<void>,
  instead: () => Promise<void> | void,
): Promise<void> {
  try {
    await call;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_ACCESS_DENIED') throw error;
    await instead();
  }
}

const stemOf = (target: string): string => `${basename(target).slice(0, MAX_STEM)}.`;
const thisHost = (): string => addon.hostId().toString(16).padStart(8, '0');

async function isLongUntouched(path: string): Promise<boolean> {
  const status = await fs.promises.stat(path).catch(ignore);
  return status !== undefined && Date.now() - status.mtimeMs > ABANDONED_AFTER_MS;
}

/** Keeps a rejection from counting as unhandled meanwhile. */
export function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore);
  return promise;
}

/** Removes the files that killed saves to `target` have left. */
export async function removeAbandoned(target: string): Promise<void> {
  // A long name may have been cut within a character, which the system then replaced.
  const [folder, stem] = [dirname(target), Buffer.from(stemOf(target)).toString()];
  for await (const name of namesIn(folder, LISTING_BATCH)) {
    const host = name.startsWith(stem) ? AFTER_STEM.exec(name.slice(stem.length))?.[1] : undefined;
    const path = join(folder, name);
    const wasLocked = name.endsWith(LOCKED);
    if (host === undefined || (wasLocked && !addon.isAbandoned(toNamespacedPath(path)))) continue;
    if ((wasLocked && host === thisHost()) || (await isLongUntouched(path)))
      await fs.promises.unlink(path).catch(ignore);
  }
}

// The number of temporary files that exist. While there are any, an exit listener removes them:
// after `process.exit()` no promise settles, and the addon is not told that the thread ends.
let unfinished = 0;

export class TemporaryFile {
  path: string;
  /** Its name before it is locked, and its name afterwards. */
  private readonly paths: [string, string];
  private readonly descriptor: number;

  constructor(
    private readonly target: string,
    private readonly existing: fs.Stats | undefined,
    isPrivate = existing !== undefined,
  ) {
    const start = join(
      dirname(target),
      stemOf(target) + thisHost() + randomSeed().toString(16).padStart(12, '0').slice(-12),
    );
    this.paths = [`${start}.tmp`, start + LOCKED];
    this.path = this.paths[0];
    if (unfinished++ === 0) process.on('exit', addon.removeTemporaries);
    try {
      // A worker can be stopped between any two statements, so the addon learns both names before
      // there is a file of either.
      for (const path of this.paths) addon.addTemporary(toNamespacedPath(path));
      // Synchronous, or the file could appear just after the process has tried to remove it.
      this.descriptor = fs.openSync(this.path, 'wx', isPrivate ? 0o600 : 0o666);
    } catch (error) {
      this.forget();
      throw error;
    }
    this.tryToLock();
  }

  /** Locks the file, and gives it the name that says so. */
  private tryToLock(): void {
    try {
      if (!addon.lockTemporary(toNamespacedPath(this.path))) return;
      fs.renameSync(...this.paths);
      this.path = this.paths[1];
    } catch {
      // Memory may be short, or a virus scanner may have it open. The save can go on under the
      // first name.
    }
  }

  /** Writes, syncs and closes it. Making a piece, writing the last and syncing earlier ones overlap. */
  async fill(pieces: Pieces): Promise<void> {
    let [writing, syncing] = [Promise.resolve(), Promise.resolve()];
    try {
      let unsynced = 0;
      for await (const piece of pieces) {
        await writing;
        if (unsynced >= SYNC_EVERY) {
          await syncing;
          syncing = awaitedLater(unlessDenied(promisify(fs.fdatasync)(this.descriptor), ignore));
          unsynced = 0;
        }
        writing = awaitedLater(this.write(piece));
        unsynced += piece.length;
      }
      await writing;
      await syncing;
      if (this.existing !== undefined) await this.copyOwnerAndMode(this.existing);
      await unlessDenied(promisify(fs.fsync)(this.descriptor), ignore);
    } finally {
      await Promise.allSettled([writing, syncing]);
      // Synchronously, for the reason that `withDescriptor` gives.
      fs.closeSync(this.descriptor);
    }
  }

  /** Removes it, in place of `fill`. */
  async discard(): Promise<void> {
    await fs.promises.rm(this.path, { force: true }).catch(ignore);
    this.forget();
    // This frees the file's pages on another thread, which the close would do on this one.
    await promisify(fs.ftruncate)(this.descriptor).catch(ignore);
    fs.closeSync(this.descriptor);
  }

  /** Stops guarding the file, once it has been renamed or removed, or could not be made. */
  forget(): void {
    for (const path of this.paths) addon.forgetTemporary(toNamespacedPath(path));
    if (--unfinished === 0) process.off('exit', addon.removeTemporaries);
  }

  private async write(bytes: Uint8Array): Promise<void> {
    for (let offset = 0; offset < bytes.length; ) {
      const length = Math.min(bytes.length - offset, MAX_TRANSFER);
      offset += await new Promise<number>((resolve, reject) =>
        fs.write(this.descriptor, bytes, offset, length, null, (error, written) =>
          error ? reject(error) : resolve(written),
        ),
      );
    }
  }

  private setOwner(uid: number, gid: number): Promise<void> {
    return unlessDenied(promisify(fs.fchown)(this.descriptor, uid, gid), () =>
      fs.promises.lchown(this.path, uid, gid),
    );
  }

  /**
   * Gives the file the owner, mode and attributes that writing in place would have kept, as far as
   * the process may.
   */
  private async copyOwnerAndMode({ uid, gid, mode }: fs.Stats): Promise<void> {
    await this.setOwner(uid, gid)
      .catch(() => this.setOwner(-1, gid))
      .catch(ignore);
    addon.copyFileAttributes(toNamespacedPath(this.target), toNamespacedPath(this.path));
    // If the owner or the group could not be kept, the new one must gain nothing from the old one's
    // rights.
    const owner = await fs.promises.stat(this.path);
    let bits = mode & 0o7777;
    if (owner.uid !== uid) bits &= ~SET_USER_ID;
    if (owner.gid !== gid) bits &= ~(SET_GROUP_ID | 0o070) | ((bits & 0o007) << 3);
    await unlessDenied(promisify(fs.fchmod)(this.descriptor, bits), () =>
      fs.promises.chmod(this.path, bits),
    ).catch(ignore);
  }
}
