// Snapshots in files. Each piece is a millisecond or two of work between two asynchronous transfers.
import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import type { NativeObject } from '../native/native-object';
import { isObject, wrongType } from '../util/checks';
import { absolute, checkRegularFile, replaceFile } from './atomic-file';
import { SnapshotError } from './error';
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

/** Opens the file for reading while `use` runs. Refuses a folder, a device or a pipe. */
export function withRegularFile(path: string, use: (descriptor: number) => void): void {
  // Opening a pipe would otherwise wait for a writer.
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    checkRegularFile(fstatSync(descriptor), `open '${path}'`);
    use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

async function write(target: string, writer: Writer): Promise<void> {
  try {
    await replaceFile(target, writer.pieces());
  } finally {
    writer.release();
  }
}

/** The state is captured at once. The writing keeps nothing else alive, not even the collection. */
export async function toFile(path: FilePath, start: () => Writer): Promise<void> {
  return write(checkPath(path), start());
}

async function readExactly(file: FileHandle, buffer: Uint8Array, size: number): Promise<void> {
  for (let offset = 0; offset < size; ) {
    const { bytesRead } = await file.read(
      buffer,
      offset,
      Math.min(size - offset, MAX_TRANSFER),
      null,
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

export async function fromFile<O extends NativeObject, T>(
  restorer: Restorer<O, T>,
  path: FilePath,
): Promise<T> {
  const file = await open(checkPath(path), 'r');
  try {
    const reader = new Reader(restorer, (await file.stat()).size);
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
  } finally {
    await file.close();
  }
}
