import { types } from 'node:util';
import type { CollectionKind } from '../../types/addon';
import { addon } from '../native/channel';
import type { Half, Make } from '../native/native-object';
import { checkBytes } from '../util/checks';

/** How a class takes part in reading. */
export interface Recipe<O extends Half, T> {
  kind: CollectionKind;
  own(make: Make): O;
  /** Makes the result, once the owner holds the collection. `data` is a table's. */
  finish(owner: O, data: Uint8Array | undefined): T;
}

/** Reads one snapshot: `feed` it `wanted` bytes until that is 0, then `finish`. */
export class Reader<O extends Half, T> {
  wanted: number;
  private readonly owner: O;
  private data: Uint8Array | undefined = undefined;

  constructor(
    private readonly recipe: Recipe<O, T>,
    totalSize: number,
  ) {
    this.owner = recipe.own((owner) => addon.restoreStart(owner, recipe.kind, totalSize));
    this.owner.select();
    this.wanted = addon.restoreWanted();
  }

  feed(source: Uint8Array, offset: number): void {
    this.owner.select();
    addon.restoreFeed(source, offset, this.data);
    this.wanted = addon.restoreWanted();
    const dataSize = addon.restoreDataSize();
    if (dataSize !== 0) this.data ??= new Uint8Array(dataSize);
  }

  finish(): T {
    this.owner.select();
    addon.restoreFinish();
    return this.recipe.finish(this.owner, this.data);
  }

  /** Frees what was read so far. */
  abandon(): void {
    this.owner.release();
  }
}

export function fromBytes<O extends Half, T>(recipe: Recipe<O, T>, input: unknown): T {
  const given = checkBytes('bytes', input);
  // Another thread could change shared memory between its validation and its use.
  const bytes = types.isSharedArrayBuffer(given.buffer) ? new Uint8Array(given) : given;
  const reader = new Reader(recipe, bytes.length);
  try {
    for (let offset = 0; reader.wanted !== 0; ) {
      const size = reader.wanted;
      reader.feed(bytes, offset);
      offset += size;
    }
    return reader.finish();
  } catch (error) {
    reader.abandon();
    throw error;
  }
}
