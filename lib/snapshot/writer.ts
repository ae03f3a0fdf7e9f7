import { constants } from 'node:buffer';
import type { OwnBytes } from '../codecs';
import { addon } from '../native/channel';

/** A native collection that can be written. Nothing may change it until its last piece. */
export interface Source {
  select(): void;
  /** A table's data. */
  readonly data?: Uint8Array;
}

// Holds a frame of the usual size, which ends just past 1 MiB.
const PIECE_ROOM = 2 ** 20 + 2 ** 16;

/** Writes the next piece if it fits, and returns its size: 0 after the last. */
function writePiece(source: Source, target: Uint8Array, offset: number): number {
  source.select();
  return addon.snapshotNext(target, offset, source.data);
}

/** The snapshot in pieces. Each is valid until the next is asked for. */
export function* pieces(source: Source): Generator<Uint8Array, void> {
  source.select();
  addon.snapshotStart();
  let buffer = new Uint8Array(0);
  for (;;) {
    const size = writePiece(source, buffer, 0);
    if (size === 0) return;
    if (size <= buffer.length) yield buffer.subarray(0, size);
    else buffer = new Uint8Array(Math.max(size, Math.min(2 * size, PIECE_ROOM)));
  }
}

function allocateWhole(size: number): OwnBytes {
  try {
    return new Uint8Array(size);
  } catch (cause) {
    const why =
      size > constants.MAX_LENGTH
        ? 'more than a Uint8Array can hold'
        : 'which could not be allocated';
    throw new RangeError(
      `The snapshot needs ${size} bytes, ${why}; use save(path), which streams`,
      { cause },
    );
  }
}

export function toBytes(source: Source): OwnBytes {
  source.select();
  addon.snapshotStart();
  const bytes = allocateWhole(addon.snapshotSize());
  for (let offset = 0; offset < bytes.length; ) offset += writePiece(source, bytes, offset);
  return bytes;
}

/** The snapshot's last checksum, which covers all of it. */
export function digestOf(source: Source): string {
  let checksum = 0n;
  for (const piece of pieces(source)) {
    checksum = new DataView(piece.buffer).getBigUint64(piece.length - 8, true);
  }
  return checksum.toString(16).padStart(16, '0');
}
