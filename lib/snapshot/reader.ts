import { types } from 'node:util';
import type { CollectionKind } from '../../types/addon';
import { addon } from '../native/channel';
import type { CreateNative, NativeObject } from '../native/native-object';
import { checkBytes } from '../util/checks';
import { explainRefusal } from './diagnosis';

/** What a class supplies to be restored from a snapshot. */
export interface Restorer<O extends NativeObject, T> {
  kind: CollectionKind;
  createOwner(make: CreateNative): O;
  /** In the place of the usual native call for each piece. The owner is selected. */
  feed?(source: Uint8Array, offset: number): void;
  /** Makes the result, once the owner holds the collection. `data` is a table's. */
  finish(owner: O, data: Uint8Array | undefined): T;
}

/** Reads one snapshot: `feed` it `wanted` bytes until that is 0, then `finish`. */
export class Reader<O extends NativeObject, T> {
  wanted: number;
  private readonly owner: O;
  private data: Uint8Array | undefined = undefined;
  private preparing: Promise<unknown> | undefined = undefined;

  constructor(
    private readonly restorer: Restorer<O, T>,
    totalSize: number,
  ) {
    this.owner = restorer.createOwner((owner) =>
      addon.restoreStart(owner, restorer.kind, totalSize),
    );
    this.owner.select();
    this.wanted = addon.restoreNeeds().wanted;
  }

  feed(source: Uint8Array, offset: number): void {
    this.owner.select();
    (this.restorer.feed ?? addon.restoreFeed)(source, offset, this.data);
    const { wanted, dataSize } = addon.restoreNeeds();
    this.wanted = wanted;
    if (dataSize !== 0) this.data ??= new Uint8Array(dataSize);
  }

  /** Has another thread get memory for the coming pieces. If that fails, `feed` gets its own. */
  prepare(): void {
    const end = (): void => {
      this.preparing = undefined;
    };
    this.owner.select();
    this.preparing ??= addon.restorePrepare()?.then(end, end);
  }

  finish(): T {
    this.owner.select();
    addon.restoreFinish();
    return this.restorer.finish(this.owner, this.data);
  }

  /** Frees what was read so far. */
  abandon(): void {
    this.owner.release();
  }
}

export function fromBytes<O extends NativeObject, T>(restorer: Restorer<O, T>, input: unknown): T {
  const given = checkBytes('bytes', input);
  // Another thread could change shared memory between its validation and its use.
  const bytes = types.isSharedArrayBuffer(given.buffer) ? new Uint8Array(given) : given;
  const reader = new Reader(restorer, bytes.length);
  try {
    for (let offset = 0; reader.wanted !== 0; ) {
      const size = reader.wanted;
      reader.feed(bytes, offset);
      offset += size;
    }
    return reader.finish();
  } catch (error) {
    reader.abandon();
    throw explainRefusal(error, bytes);
  }
}
