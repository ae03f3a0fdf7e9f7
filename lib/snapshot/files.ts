// Snapshots in files. Each piece is a millisecond or two of work, which is done while the next
// or the last piece is being transferred.
import { closeSync, fstatSync, read, readSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { NativeObject } from '../native/native-object';
import { SnapshotError } from '../native/snapshot-error';
import { isObject, wrongType } from '../util/checks';
import { absolute, checkRegularFile, Replacement } from './atomic-file';
import { openToRead, withDescriptor } from './descriptors';
import { explainRefusal, START_SIZE } from './diagnosis';
import { Reader, type Restorer } from './reader';
import { awaitedLater, ignore, MAX_TRANSFER } from './temporary-file';
import { PIECE_ROOM, type Writer } from './writer';

// A piece of a read-only table.
const MOST_READ_AHEAD = 2 ** 21;

/** A path, or a `file:` URL. */
export type FilePath = string | { readonly href: string; readonly protocol: string };

export function checkPath(path: FilePath): string {
  if (typeof path === 'string' && path !== '') return absolute(path, () => process.cwd());
  if (isObject(path) && path.protocol === 'file:') return fileURLToPath(path.href);
  throw wrongType('path', 'a non-empty string or a file URL', path);
}

/** Up to `size` of the file's first bytes. Refuses a folder, a device or a pipe. */
export function readStart(path: string, size: number): Uint8Array {
  const descriptor = openToRead(path);
  try {
    checkRegularFile(fstatSync(descriptor), `open '${path}'`);
    const bytes = new Uint8Array(size);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, size, 0));
  } finally {
    closeSync(descriptor);
  }
}

async function write(target: string, writer: Writer): Promise<void> {
  const replacement = new Replacement(target);
  try {
    await replacement.write(writer.pieces());
  } finally {
    replacement.end();
    writer.release();
  }
}

/** The state is captured at once. The writing keeps nothing else alive, not even the collection. */
export async function toFile(path: FilePath, start: () => Writer): Promise<void> {
  return write(checkPath(path), start());
}

/** Fills the array from that position on, as far as the file goes. Gives the part that it has filled. */
async function readAt(file: number, into: Uint8Array, position: number): Promise<Uint8Array> {
  let filled = 0;
  for (let size = -1; size !== 0 && filled < into.length; filled += size) {
    const length = Math.min(into.length - filled, MAX_TRANSFER);
    size = await new Promise<number>((resolve, reject) =>
      read(file, into, filled, length, position + filled, (error, bytesRead) =>
        error ? reject(error) : resolve(bytesRead),
      ),
    );
  }
  return into.subarray(0, filled);
}

/** The start of the array's memory, or of new memory if that is too small. */
function resized({ buffer }: Uint8Array, size: number): Uint8Array {
  return buffer.byteLength < size ? new Uint8Array(size) : new Uint8Array(buffer, 0, size);
}

async function readAll<O extends NativeObject, T>(
  reader: Reader<O, T>,
  file: number,
  fileSize: number,
): Promise<T> {
  let spare: Uint8Array = new Uint8Array(0);
  let ahead: Promise<Uint8Array> = Promise.resolve(new Uint8Array(0));
  try {
    for (let position = 0; reader.wanted !== 0; ) {
      const { wanted } = reader;
      let piece = await ahead;
      if (piece.length < wanted) piece = await readAt(file, resized(piece, wanted), position);
      if (piece.length < wanted) {
        throw new SnapshotError(
          'ERR_SNAPSHOT_DAMAGED',
          'The snapshot was truncated while it was being read',
        );
      }
      position += wanted;
      // Only this piece tells the size of the next, so that is read ahead by a guess.
      const guess = Math.min(Math.max(wanted, PIECE_ROOM), MOST_READ_AHEAD, fileSize - position);
      ahead = awaitedLater(readAt(file, resized(spare, guess), position));
      reader.prepare();
      reader.feed(piece, 0);
      spare = piece;
    }
    return reader.finish();
  } catch (error) {
    reader.abandon();
    throw error;
  } finally {
    await ahead.catch(ignore);
  }
}

export async function fromFile<O extends NativeObject, T>(
  restorer: Restorer<O, T>,
  given: FilePath,
): Promise<T> {
  const path = checkPath(given);
  return withDescriptor(path, async (file) => {
    const status = fstatSync(file);
    // The error from reading a folder would not name it.
    if (status.isDirectory()) checkRegularFile(status, `open '${path}'`);
    const start = await readAt(file, new Uint8Array(Math.min(START_SIZE, status.size)), 0);
    try {
      return await readAll(new Reader(restorer, status.size), file, status.size);
    } catch (error) {
      throw explainRefusal(error, start, path);
    }
  });
}
