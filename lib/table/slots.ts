import { Cell, Info, Register } from '../../types/addon';
import { checkBytes, checkInteger, outOfRange } from '../checks';
import type { OwnBytes } from '../codecs';
import { addon, channel, figure, newHandle } from '../native/channel';
import { checkUnchanged, MAX_ENTRIES, MAX_EVICTIONS, randomSeed } from '../options';
import { formatLayout, hex } from '../snapshot/layout';
import type { Snapshottable } from '../snapshot/members';
import { type Item, type ItemKey, readKey, type StoredItem } from './item';
import {
  checkCount,
  checkDataSize,
  DEFAULT_TABLE_DEPTH,
  readTableOptions,
  type TableOptions,
  type TableSettings,
} from './options';

const { numbers, registers, word } = channel;

/** The native side of a table, and the array that its items' bytes lie in. */
export class Slots implements Snapshottable {
  data: Uint8Array = new Uint8Array(0);
  private readonly handle: number;
  private cachedSettings: TableSettings | undefined = undefined;

  /** `make` creates the native side, with this as its owner. */
  constructor(make: (owner: object) => void) {
    make(this);
    this.handle = newHandle();
  }

  static create(options: TableOptions): Slots {
    const given = readTableOptions(options);
    const buckets = checkCount('numBuckets', given.numBuckets);
    const itemSize = checkCount('itemSize', given.itemSize);
    const depth = given.bucketDepth ?? DEFAULT_TABLE_DEPTH;
    checkInteger('numBuckets * bucketDepth', buckets * depth, 1, MAX_ENTRIES);
    const size = buckets * depth * itemSize;
    const data = given.data === undefined ? allocateData(size) : checkDataSize(given.data, size);
    const seed = given.seed ?? randomSeed();
    const slots = new Slots((owner) => {
      word[0] = seed;
      addon.createTable(
        owner,
        buckets,
        depth,
        itemSize,
        given.maxEvictions ?? MAX_EVICTIONS,
        given.name ?? '',
      );
    });
    slots.data = data;
    return slots;
  }

  /** Takes the data that a snapshot brought, into the caller's array if there is one. */
  adopt(restored: Uint8Array, given: ReturnType<typeof readTableOptions>): void {
    checkUnchanged(given, this.settings);
    this.data = given.data === undefined ? restored : checkDataSize(given.data, restored.length);
    if (this.data !== restored) this.data.set(restored);
  }

  select(): void {
    registers[Register.Handle] = this.handle;
  }

  describe(): string {
    this.select();
    return addon.describe() ?? '';
  }

  get settings(): TableSettings {
    this.cachedSettings ??= {
      name: this.describe(),
      numBuckets: figure(Info.Capacity) / figure(Info.Depth),
      bucketDepth: figure(Info.Depth),
      itemSize: figure(Info.ItemSize),
      seed: word[0],
      maxEvictions: figure(Info.MaxEvictions),
    };
    return this.cachedSettings;
  }

  check(): void {
    const { numBuckets, bucketDepth, itemSize } = this.settings;
    const size = numBuckets * bucketDepth * itemSize;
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
    word[0] = id;
    addon.tableInsert(bucket1, bucket2, bytes, this.data);
    return registers[Register.Outcome] !== 0;
  }

  /** The item's slot, counted through all buckets. */
  find(item: ItemKey): number | undefined {
    const { id, bucket1, bucket2 } = readKey('item', item);
    this.check();
    if (Math.min(bucket1, bucket2) < 0 || Math.max(bucket1, bucket2) >= this.settings.numBuckets)
      return undefined;
    this.select();
    word[0] = id;
    addon.tableFind(bucket1, bucket2);
    return registers[Register.Outcome] < 0 ? undefined : registers[Register.Outcome];
  }

  remove(slot: number): void {
    this.select();
    addon.tableRemove(slot, this.data);
  }

  bucketsFor(id: bigint): [number, number] {
    this.select();
    word[0] = id;
    addon.tableBucketsFor();
    return [numbers[Cell.Key], numbers[Cell.Value]];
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
      addon.tableNext(slot);
      slot = registers[Register.Outcome];
      if (slot < 0) return;
      const [id, bucket1, bucket2] = [word[0], numbers[Cell.Key], numbers[Cell.Value]];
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

  copy(): Slots {
    const data = new Uint8Array(this.data);
    const copy = new Slots((owner) => {
      this.select();
      addon.clone(owner);
    });
    copy.data = data;
    return copy;
  }

  release(): void {
    this.select();
    addon.release();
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
