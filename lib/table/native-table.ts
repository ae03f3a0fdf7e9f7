import { Register, type TableSettings } from '../../types/addon';
import { addon, channel } from '../native/channel';
import { NativeObject } from '../native/native-object';
import { formatLayout, hex } from '../snapshot/layout';
import type { Snapshottable } from '../snapshot/members';
import { checkUnchanged, MAX_ENTRIES, MAX_EVICTIONS, randomSeed } from '../store/options';
import { checkBytes, checkInteger, outOfRange } from '../util/checks';
import type { OwnBytes } from '../util/own-bytes';
import { type Item, type ItemKey, readKey, type StoredItem } from './item';
import {
  checkCount,
  checkDataSize,
  DEFAULT_TABLE_DEPTH,
  readTableOptions,
  type TableOptions,
} from './options';

const { registers } = channel;

function takeBuckets(): [number, number] {
  return [registers[Register.FirstBucket], registers[Register.SecondBucket]];
}

/** The native side of a table, and the array that its items' bytes lie in. */
export class NativeTable extends NativeObject implements Snapshottable {
  data: Uint8Array = new Uint8Array(0);
  private cachedSettings: TableSettings | undefined = undefined;

  static create(options: TableOptions): NativeTable {
    const given = readTableOptions(options);
    const buckets = checkCount('numBuckets', given.numBuckets);
    const itemSize = checkCount('itemSize', given.itemSize);
    const depth = given.bucketDepth ?? DEFAULT_TABLE_DEPTH;
    checkInteger('numBuckets * bucketDepth', buckets * depth, 1, MAX_ENTRIES);
    const size = buckets * depth * itemSize;
    const data = given.data === undefined ? allocateData(size) : checkDataSize(given.data, size);
    const settings = {
      numBuckets: buckets,
      bucketDepth: depth,
      itemSize,
      maxEvictions: given.maxEvictions ?? MAX_EVICTIONS,
      seed: given.seed ?? randomSeed(),
      name: given.name ?? '',
    };
    const slots = new NativeTable((owner) => addon.createTable(owner, settings));
    slots.data = data;
    return slots;
  }

  /** Takes the data that a snapshot brought, into the caller's array if there is one. */
  adopt(restored: Uint8Array, given: ReturnType<typeof readTableOptions>): void {
    checkUnchanged(given, this.settings);
    this.data = given.data === undefined ? restored : checkDataSize(given.data, restored.length);
    if (this.data !== restored) this.data.set(restored);
  }

  get settings(): TableSettings {
    this.select();
    this.cachedSettings ??= addon.tableSettings();
    return this.cachedSettings;
  }

  get capacity(): number {
    return this.settings.numBuckets * this.settings.bucketDepth;
  }

  check(): void {
    const size = this.capacity * this.settings.itemSize;
    if (this.data.length < size) {
      throw new TypeError(
        `The table's data was detached or shrunk: it must have ${size} bytes; got ${this.data.length}`,
      );
    }
  }

  insert(item: Item): boolean {
    const { numBuckets, itemSize } = this.settings;
    const { id, bucket1, bucket2 } = readKey('item', item);
    const bytes = checkBytes('item.data', item.data);
    this.check();
    if (bytes.length !== itemSize)
      throw outOfRange('item.data.length', `itemSize, which is ${itemSize}`, bytes.length);
    checkInteger('item.bucket1', bucket1, 0, numBuckets - 1);
    checkInteger('item.bucket2', bucket2, 0, numBuckets - 1);
    this.select();
    return addon.tableInsert(id, bucket1, bucket2, bytes, this.data);
  }

  /** The item's slot, counted through all buckets. */
  find(item: ItemKey): number | undefined {
    const { id, bucket1, bucket2 } = readKey('item', item);
    this.check();
    if (Math.min(bucket1, bucket2) < 0 || Math.max(bucket1, bucket2) >= this.settings.numBuckets)
      return undefined;
    this.select();
    return addon.tableFind(id, bucket1, bucket2);
  }

  remove(slot: number): void {
    this.select();
    addon.tableRemove(slot, this.data);
  }

  bucketsFor(id: bigint): [number, number] {
    this.select();
    addon.tableBucketsFor(id);
    return takeBuckets();
  }

  /** A copy. (`slice` would not make one of a Buffer.) */
  dataAt(slot: number): OwnBytes {
    const { itemSize } = this.settings;
    return new Uint8Array(this.data.subarray(slot * itemSize, (slot + 1) * itemSize));
  }

  /** The slots in use and their items, in order. */
  *entries(): Generator<[number, StoredItem & { data: OwnBytes }], void> {
    for (let slot = 0; ; slot++) {
      this.check();
      this.select();
      const used = addon.tableNext(slot);
      if (used === undefined) return;
      slot = used;
      const id = addon.tableItem(slot);
      const [bucket1, bucket2] = takeBuckets();
      yield [slot, { id, data: this.dataAt(slot), bucket1, bucket2 }];
    }
  }

  layout(): string {
    const { numBuckets, bucketDepth } = this.settings;
    const lines = Array.from(this.entries(), ([slot, { id, data, bucket1, bucket2 }]) => ({
      bucket: Math.floor(slot / bucketDepth),
      slot: slot % bucketDepth,
      text: `${id} (${bucket1}, ${bucket2}) ${hex(data)}`,
    }));
    return formatLayout(numBuckets, bucketDepth, lines);
  }

  copyData(): Uint8Array {
    return new Uint8Array(this.data);
  }
}

function allocateData(size: number): Uint8Array {
  try {
    return new Uint8Array(size);
  } catch {
    throw outOfRange(
      'numBuckets * bucketDepth * itemSize',
      'small enough to allocate as a Uint8Array',
      size,
    );
  }
}
