// Snapshots in files. Each piece is a millisecond or two of work between two asynchronous transfers.
import { closeSync, fstatSync, read, readSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { NativeObject } from '../native/native-object';
import { SnapshotError } from '../native/snapshot-error';
import { isObject, wrongType } from '../util/checks';
import { absolute, checkRegularFile, Replacement } from './atomic-file';
import { openToRead, withDescriptor } from './descriptors';
import { explainRefusal, START_SIZE } from './diagnosis';
import { Reader, type Restorer } from './reader';
import { MAX_TRANSFER } from './temporary-file';
import type { Writer } from './writer';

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

/** Gives how many bytes there were. With no `position` it reads on from the last. */
function readSome(file: number, into: Uint8Array, position: number | null = null): Promise<number> {
  return new Promise((resolve, reject) =>
    read(file, into, 0, into.length, position, (error, size) =>
      error ? reject(error) : resolve(size),
    ),
  );
}

async function readExactly(file: number, buffer: Uint8Array, size: number): Promise<void> {
  for (let offset = 0; offset < size; ) {
    const bytesRead = await readSome(
      file,
      buffer.subarray(offset, Math.min(size, offset + MAX_TRANSFER)),
    );
    if (bytesRead === 0) {
      throw new SnapshotError(
        'ERR_SNAPSHOT_DAMAGED',
        'The snapshot was truncated while it was being read',
      );
    }
    offset += bytesRead;
  }
}

async function readAll<O extends NativeObject, T>(reader: Reader<O, T>, file: number): Promise<T> {
  try {
    let buffer = new Uint8Array(0);
    while (reader.wanted !== 0) {
      if (buffer.length < reader.wanted) buffer = new Uint8Array(reader.wanted);
      await readExactly(file, buffer, reader.wanted);
      reader.feed(buffer, 0);
    }
    return reader.finish();
  } catch (error) {
    reader.abandon();
    throw error;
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
    const start = new Uint8Array(START_SIZE);
    const startSize = status.size === 0 ? 0 : await readSome(file, start, 0);
    try {
      return await readAll(new Reader(restorer, status.size), file);
    } catch (error) {
      throw explainRefusal(error, start.subarray(0, startSize), path);
    }
  });
}
