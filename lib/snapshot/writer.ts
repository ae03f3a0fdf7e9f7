import { constants } from 'node:buffer';
import { addon } from '../native/channel';
import { NativeObject } from '../native/native-object';
import type { OwnBytes } from '../util/own-bytes';

/** A native collection that can be written. */
export interface Source {
  select(): void;
  /** A table's data. */
  readonly data?: Uint8Array;
}

// Holds any frame of entries up to 128 KiB, so that the addon need not measure it first. A frame ends
// with the entry that takes it past 1 MiB.
export const PIECE_ROOM = 2 ** 20 + 2 ** 17 + 2 ** 10;

/** Writes the state that a collection had when this was made. It is used once and then released. */
export class Writer extends NativeObject {
  /** `data` is a table's bytes, which nothing may change until the writer is released. */
  constructor(
    source: Source,
    private readonly data: Uint8Array | undefined = source.data,
  ) {
    super((owner) => {
      source.select();
      return addon.snapshotStart(owner);
    });
  }

  /** Writes the next piece if it fits, and returns its size: 0 after the last. */
  write(target: Uint8Array, offset: number): number {
    this.select();
    return addon.snapshotNext(target, offset, this.data);
  }

  /** Each is valid until the one after the next is asked for. */
  *pieces(): Generator<Uint8Array, void> {
    let [buffer, other] = [new Uint8Array(0), new Uint8Array(0)];
    for (;;) {
      const size = this.write(buffer, 0);
      if (size === 0) return;
      if (size <= buffer.length) {
        yield buffer.subarray(0, size);
        [buffer, other] = [other, buffer];
      } else buffer = new Uint8Array(Math.max(size, Math.min(2 * size, PIECE_ROOM)));
    }
  }
}

function withWriter<T>(source: Source, use: (writer: Writer) => T): T {
  const writer = new Writer(source);
  try {
    return use(writer);
  } finally {
    writer.release();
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
  return withWriter(source, (writer) => {
    writer.select();
    const bytes = allocateWhole(addon.snapshotSize());
    for (let offset = 0; offset < bytes.length; ) offset += writer.write(bytes, offset);
    return bytes;
  });
}

/** The snapshot's last checksum, which covers all of it. */
export function digestOf(source: Source): string {
  const last = withWriter(source, (writer) => {
    let piece: Uint8Array = new Uint8Array(0);
    for (piece of writer.pieces());
    return piece;
  });
  return new DataView(last.buffer)
    .getBigUint64(last.length - 8, true)
    .toString(16)
    .padStart(16, '0');
}
