import { CollectionKind } from '../../types/addon';
import { adopt, wrap } from '../native/native-object';
import { type FilePath, fromFile } from '../snapshot/files';
import { type Snapshots, snapshotMembers } from '../snapshot/members';
import { fromBytes, type Restorer } from '../snapshot/reader';
import { checkUint64, wrongReceiver } from '../util/checks';
import { exposeEntries, firstEntries } from '../util/inspection';
import { defineMembers, defineTag } from '../util/members';
import type { OwnBytes } from '../util/own-bytes';
import type { Item, ItemKey, StoredItem } from './item';
import { NativeTable } from './native-table';
import { readTableOptions, type TableOptions } from './options';

function restorer(options: Partial<TableOptions> | undefined): Restorer<NativeTable, CuckooTable> {
  const given = readTableOptions(options);
  return {
    kind: CollectionKind.Table,
    createOwner: (make) => new NativeTable(make),
    finish(slots: NativeTable, data: Uint8Array | undefined): CuckooTable {
      slots.adopt(data as Uint8Array, given);
      return wrap(CuckooTable, slots);
    },
  };
}

function* itemsOf(slots: NativeTable): Generator<StoredItem & { data: OwnBytes }, void> {
  for (const [, item] of slots.entries()) yield item;
}

function* byPosition(slots: NativeTable): Generator<[string, StoredItem], void> {
  const depth = slots.settings.bucketDepth;
  for (const [slot, item] of slots.entries())
    yield [`${Math.floor(slot / depth)}.${slot % depth}`, item];
}

export interface CuckooTable extends Snapshots {
  readonly [Symbol.toStringTag]: string;
}

/**
 * A cuckoo table of fixed size, for callers who choose each item's two buckets and own the memory.
 * It never grows, and allows duplicates.
 *
 * A member throws a `TypeError` or a `RangeError` for a bad item, and a `TypeError` if `data` has
 * been detached or shrunk.
 * @example
 * const table = new CuckooTable({ numBuckets: 1024, itemSize: 1 });
 * const [bucket1, bucket2] = table.bucketsFor(42);
 * console.log(table.insert({ id: 42, data: Uint8Array.of(7), bucket1, bucket2 })); // → true
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class CuckooTable {
  readonly #slots: NativeTable;

  /** An empty table. An array given as `data` is not cleared. */
  constructor(options: TableOptions) {
    this.#slots = adopt() ?? NativeTable.create(options);
    CuckooTable.#expose(this);
  }

  static #of(receiver: unknown, member: string): NativeTable {
    if (typeof receiver === 'object' && receiver !== null && #slots in receiver)
      return receiver.#slots;
    throw wrongReceiver('CuckooTable', member, receiver);
  }

  /**
   * The inverse of `snapshot`. With `options.data`, the items are written into that array.
   * @throws SnapshotError if the bytes are not a whole snapshot of a table.
   */
  static restore(bytes: Uint8Array, options?: Partial<TableOptions>): CuckooTable {
    return fromBytes(restorer(options), bytes);
  }

  /**
   * Makes a table from the file that `save` wrote.
   * @throws The errors of `restore`, and those of the file system, such as `ENOENT`.
   */
  static async load(path: FilePath, options?: Partial<TableOptions>): Promise<CuckooTable> {
    return fromFile(restorer(options), path);
  }

  /** The items' bytes. Slot `s` of bucket `b` is at `(b * bucketDepth + s) * itemSize`. */
  get data(): Uint8Array {
    return CuckooTable.#of(this, 'data').data;
  }

  /** The label from the options, or `''`. */
  get name(): string {
    return CuckooTable.#of(this, 'name').settings.name;
  }

  /** The number of items. */
  get size(): number {
    return CuckooTable.#of(this, 'size').size;
  }

  /** The number of slots: `numBuckets * bucketDepth`. */
  get capacity(): number {
    return CuckooTable.#of(this, 'capacity').capacity;
  }

  /** `size / capacity`. */
  get loadFactor(): number {
    const slots = CuckooTable.#of(this, 'loadFactor');
    return slots.size / slots.capacity;
  }

  /**
   * Adds the item, moving others to their other bucket if need be. Returns `false`, with nothing
   * changed, if that would take more than `maxEvictions` moves.
   * @throws RangeError for data of the wrong size or a bucket out of range.
   */
  insert(item: Item): boolean {
    return CuckooTable.#of(this, 'insert').insert(item);
  }

  /** Whether an item has this id and these buckets, in this order. */
  contains(item: ItemKey): boolean {
    return CuckooTable.#of(this, 'contains').find(item) !== undefined;
  }

  /** Removes one copy of the item and zeroes its bytes. Returns whether there was one. */
  remove(item: ItemKey): boolean {
    const slots = CuckooTable.#of(this, 'remove');
    const slot = slots.find(item);
    if (slot !== undefined) slots.remove(slot);
    return slot !== undefined;
  }

  /** The bucket that the item is in, or `undefined`. */
  bucketOf(item: ItemKey): number | undefined {
    const slots = CuckooTable.#of(this, 'bucketOf');
    const slot = slots.find(item);
    return slot === undefined ? undefined : Math.floor(slot / slots.settings.bucketDepth);
  }

  /** A copy of the item's data, or `undefined`. */
  get(item: ItemKey): OwnBytes | undefined {
    const slots = CuckooTable.#of(this, 'get');
    const slot = slots.find(item);
    return slot === undefined ? undefined : slots.dataAt(slot);
  }

  /** Two buckets for an id, from the seed and FNV-64. They differ unless there is only one. */
  bucketsFor(id: bigint | number): [number, number] {
    return CuckooTable.#of(this, 'bucketsFor').bucketsFor(checkUint64('id', id));
  }

  /** Copies of the items, in slot order. An insert meanwhile may move items past the iterator. */
  [Symbol.iterator](): IterableIterator<StoredItem & { data: OwnBytes }> {
    return itemsOf(CuckooTable.#of(this, '[Symbol.iterator]'));
  }

  static readonly #expose = exposeEntries(CuckooTable.prototype, {
    name: 'CuckooTable',
    size: (table) => CuckooTable.#of(table, 'size').size,
    contents: (table, limit) => firstEntries(byPosition(table.#slots), limit),
    key: 'slots',
  });

  static {
    const prototype = CuckooTable.prototype;
    defineTag(prototype, 'CuckooTable');
    defineMembers(prototype, snapshotMembers(CuckooTable.#of));
  }
}
