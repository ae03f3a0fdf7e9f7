// Says which file could not be read, and what it seems to be instead.
import { Buffer } from 'node:buffer';
import { SnapshotError } from '../native/snapshot-error';

/** This many of a file's first bytes are enough to tell. */
export const START_SIZE = 128;

const packed = (how: string): string => `compressed with ${how}; unpack it first`;

/** By how each starts, read as Latin-1. */
const OTHER_FILES: [start: string | RegExp, what: string][] = [
  ['\x1f\x8b', packed('gzip')],
  ['\x28\xb5\x2f\xfd', packed('zstd')],
  ['\xfd7zXZ\0', packed('xz')],
  ['BZh', packed('bzip2')],
  ['PK\x03\x04', packed('zip')],
  ['version https://git-lfs', 'a Git LFS pointer; run git lfs pull'],
  ['\x89CUCKSH', 'a shared cache; open it with SharedCuckooCache'],
  [/^(\x89|\xc2\x89|\xef\xbf\xbd)CUCKOO/, 'one that was copied as text; copy it as binary'],
  [/^\s*<(!doctype|html|\?xml)/i, 'a web page, as a failed download can leave'],
  [/^\0+$/, 'all zeroes, as an unfinished copy can be'],
  [/^(\xef\xbb\xbf)?[\t\n\r -~]+$/, 'text'],
];

/** A sentence to add to the message, or nothing. `start` is the first bytes of a foreign file. */
export function guessContents(start: Uint8Array): string {
  if (start.length === 0) return '. It is empty';
  const text = Buffer.from(start.subarray(0, START_SIZE)).toString('latin1');
  const found = OTHER_FILES.find(([mark]) =>
    typeof mark === 'string' ? text.startsWith(mark) : mark.test(text),
  );
  return found === undefined ? '' : `. It seems to be ${found[1]}`;
}

export function aboutFile(path: string | undefined, message: string): string {
  return path === undefined ? message : `Cannot read '${path}': ${message}`;
}

/** Adds to a `SnapshotError`, and passes any other error on. `start` is the first bytes that were read. */
export function explainRefusal(error: unknown, start: Uint8Array, path?: string): unknown {
  if (!(error instanceof SnapshotError)) return error;
  const isForeign = error.code === 'ERR_SNAPSHOT_FOREIGN' || start.length === 0;
  const guess = isForeign ? guessContents(start) : '';
  return new SnapshotError(error.code, aboutFile(path, error.message + guess));
}
