import { CollectionKind, Want } from '../../types/addon';
import { getBatch } from '../batch/batch';
import { type Batch, forEachEntry } from '../collections/common';
import { mapEquals } from '../collections/equality';
import { registerOwnClass } from '../collections/fast-paths';
import { fillMap } from '../collections/filling';
import type { SortsEntries } from '../collections/sorting';
import { adopt, wrap } from '../native/native-object';
import { type FilePath, fromFile } from '../snapshot/files';
import { fromBytes } from '../snapshot/reader';
import { Cursor } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import { wrongReceiver } from '../util/checks';
import { MapBase, markMap } from '../util/inherited-table';
import { defineInspector, firstEntries } from '../util/inspection';
import { defineMembers } from '../util/members';
import { type Abortable, buildFile } from './build';
import { defineReadonlyMembers, type ReadonlyMembers } from './members';
import { build, type Opening, open, type ReadonlyOptions, readonlyRestorer } from './sources';
import type { ReadonlyStore } from './store';

const KIND = CollectionKind.ReadonlyMap;
const { iterate, iteratorPrototype } = defineIterator('ReadonlyCuckooMap Iterator');

function wrapped<K, V>(table: ReadonlyStore): ReadonlyCuckooMap<K, V> {
  return wrap(ReadonlyCuckooMap<K, V>, table);
}

export interface ReadonlyCuckooMap<K = unknown, V = unknown>
  extends ReadonlyMembers<K>,
    SortsEntries<K, V> {
  /** The same function as `entries`. */
  [Symbol.iterator](): IteratorOf<[K, V]>;
  readonly [Symbol.toStringTag]: string;
}

/**
 * A map that is built once and then only read. It is faster and smaller than a `CuckooMap`, and any
 * number of processes and threads can `open` one copy of its file.
 *
 * The methods of `Map` that would change it throw a `TypeError`. A member that finds the file
 * damaged or overwritten throws a {@link SnapshotError}. After `close`, members throw
 * `ERR_CUCKOO_CLOSED`.
 * @example
 * await ReadonlyCuckooMap.build('prices.cuckoo', [['tea', 350]]);
 * console.log(ReadonlyCuckooMap.open('prices.cuckoo').get('tea')); // → 350
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class ReadonlyCuckooMap<K = unknown, V = unknown> extends MapBase {
  readonly #table: ReadonlyStore;

  /**
   * Has the entries that `new Map(entries)` would have, in the same order.
   * @throws TypeError if a key or value is an object or a symbol, and has no codec.
   */
  constructor(
    entries: Iterable<readonly [K, V]> | null | undefined = undefined,
    options: ReadonlyOptions<K, V> | undefined = undefined,
  ) {
    super();
    markMap(this);
    this.#table =
      adopt() ?? build(KIND, entries, options, (contents) => fillMap(contents, entries ?? []));
  }

  static #of(receiver: unknown, member: string): ReadonlyStore {
    if (typeof receiver === 'object' && receiver !== null && #table in receiver)
      return receiver.#table;
    throw wrongReceiver('ReadonlyCuckooMap', member, receiver);
  }

  /**
   * Writes a table's file from any iterable or async iterable, such as a stream or a database
   * cursor. The rows wait on disk beside `path`, so a build needs only about 40 bytes of memory for
   * each key. If it fails, the source is closed and the old file stays.
   * @throws The source's own error, the reason of `signal`, or an error of the file system. For a
   * row that cannot be stored, the error gives the row's number and has a `cause`.
   */
  static async build<K = unknown, V = unknown>(
    path: FilePath,
    entries: Iterable<readonly [K, V]> | AsyncIterable<readonly [K, V]>,
    options?: ReadonlyOptions<K, V> & Abortable,
  ): Promise<void> {
    await buildFile(KIND, path, entries, options);
  }

  /**
   * Maps a file that `build` or `save` wrote, and checks every byte. It keeps no file descriptor.
   * While the table is open, the file may be replaced, as `save` does, or removed. If the file is
   * overwritten, as by `cp`, every use throws `ERR_SNAPSHOT_DAMAGED`.
   * @throws SnapshotError if it is not a whole file of a read-only map with such codecs.
   * @throws Errors of the file system, and `ERR_CUCKOO_CANNOT_MAP` where the system cannot map it.
   */
  static open<K = unknown, V = unknown>(
    path: FilePath,
    options?: ReadonlyOptions<K, V> & Opening,
  ): ReadonlyCuckooMap<K, V> {
    return open(KIND, path, options, wrapped<K, V>);
  }

  /**
   * Checks a table's file and copies it into memory, so that nothing done to the file later
   * matters.
   * @throws The `SnapshotError` of `open`, and errors of the file system.
   */
  static async load<K = unknown, V = unknown>(
    path: FilePath,
    options?: ReadonlyOptions<K, V>,
  ): Promise<ReadonlyCuckooMap<K, V>> {
    return fromFile(readonlyRestorer(KIND, options, wrapped<K, V>), path);
  }

  /**
   * Checks and copies the bytes of `snapshot`.
   * @throws The `SnapshotError` of `open`.
   */
  static restore<K = unknown, V = unknown>(
    bytes: Uint8Array,
    options?: ReadonlyOptions<K, V>,
  ): ReadonlyCuckooMap<K, V> {
    return fromBytes(readonlyRestorer(KIND, options, wrapped<K, V>), bytes);
  }

  /** The number of entries. */
  get size(): number {
    return ReadonlyCuckooMap.#of(this, 'size').size;
  }

  /** The key's value, or `undefined`. */
  get(key: K): V | undefined {
    const table = ReadonlyCuckooMap.#of(this, 'get');
    return table.values.decodeResult(table.get(table.keys.encode(key))) as V | undefined;
  }

  /** Whether the key is present. */
  has(key: K): boolean {
    const table = ReadonlyCuckooMap.#of(this, 'has');
    return table.has(table.keys.encode(key));
  }

  /** Calls `callback` for each entry in order. */
  forEach(
    callback: (value: V, key: K, map: ReadonlyCuckooMap<K, V>) => void,
    thisArg: unknown = undefined,
  ): void {
    const entries = new Cursor(ReadonlyCuckooMap.#of(this, 'forEach'), Want.Entries);
    forEachEntry(entries, callback, thisArg, this);
  }

  /** The keys in insertion order. */
  keys(): IteratorOf<K> {
    return iterate(new Cursor(ReadonlyCuckooMap.#of(this, 'keys').checkOpen(), Want.Keys));
  }

  /** The values in insertion order. */
  values(): IteratorOf<V> {
    return iterate(new Cursor(ReadonlyCuckooMap.#of(this, 'values').checkOpen(), Want.Values));
  }

  /** The `[key, value]` pairs in insertion order. */
  entries(): IteratorOf<[K, V]> {
    return iterate(new Cursor(ReadonlyCuckooMap.#of(this, 'entries').checkOpen(), Want.Entries));
  }

  /** The value of each key, or `undefined`. Several times faster than single calls. */
  getBatch(keys: Batch<K>): (V | undefined)[];
  /**
   * Writes the value of each key into `out`, with `NaN` for a missing key, and returns `out`.
   * @throws TypeError at the first value that is no number. `out` then has the values before it.
   * @throws RangeError if `out` is shorter than `keys`.
   */
  getBatch<Out extends Float64Array>(keys: Batch<K>, out: Out): Out;
  getBatch(keys: Batch<K>, out: Float64Array | undefined = undefined): unknown {
    return getBatch(ReadonlyCuckooMap.#of(this, 'getBatch').checkOpen(), keys, out);
  }

  /**
   * Whether both maps have the same entries, in any order. Values are compared as keys would be.
   * Under a built-in codec they are compared by their contents, whatever the order of their
   * properties.
   */
  equals(other: ReadonlyMap<K, V>): boolean {
    return mapEquals(ReadonlyCuckooMap.#of(this, 'equals'), other);
  }

  static {
    const prototype = ReadonlyCuckooMap.prototype;
    defineMembers(prototype, { [Symbol.iterator]: prototype.entries });
    defineInspector(
      prototype,
      {
        name: 'ReadonlyCuckooMap',
        size: (map) => (map.#table.closed ? 0 : map.size),
        contents: (map, limit) => firstEntries(map.#table.closed ? [] : map, limit),
      },
      (value) => #table in value,
    );
    defineReadonlyMembers(ReadonlyCuckooMap, KIND, ReadonlyCuckooMap.#of);
    registerOwnClass(
      (value) => (#table in value ? value.#table : undefined),
      { has: prototype.has, keys: prototype.keys, entries: prototype.entries },
      iteratorPrototype,
    );
  }
}
