import { CollectionKind, Want } from '../../types/addon';
import { getBatch, setBatch } from '../batch/batch';
import * as counting from '../batch/counting';
import { adopt, wrap } from '../native/native-object';
import { type FilePath, fromFile } from '../snapshot/files';
import { fromBytes, type Restorer } from '../snapshot/reader';
import { storeRestorer } from '../snapshot/stores';
import { drain } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import { MAP_OPTIONS, type Options, readSettings, SET_OPTIONS } from '../store/options';
import { Store } from '../store/store';
import { checkFunction, wrongReceiver, wrongType } from '../util/checks';
import { MapBase, markMap, passAsBuiltIn } from '../util/inherited-table';
import { defineInspector, firstEntries } from '../util/inspection';
import { defineMembers, dispose } from '../util/members';
import { MISSING } from '../util/missing';
import {
  type Batch,
  type CollectionMembers,
  canonical,
  defineCommonMembers,
  defineEmpty,
  forEachEntry,
} from './common';
import { Contents, cursorOver } from './contents';
import { mapEquals } from './equality';
import { peekProperty, registerOwnClass } from './fast-paths';
import { fillMap, forEachPair } from './filling';
import type { SortsEntries } from './sorting';

const { increment, incrementBatch } = counting;
const KIND = CollectionKind.Map;
const { iterate, iteratorPrototype } = defineIterator('CuckooMap Iterator');

function wrapped<K, V>(store: Store): CuckooMap<K, V> {
  return wrap(CuckooMap<K, V>, Contents.around(store));
}

function restorer<K, V>(options: Options<K, V> | undefined): Restorer<Store, CuckooMap<K, V>> {
  return storeRestorer(KIND, readSettings(options, MAP_OPTIONS), wrapped<K, V>);
}

/** A map whose values may be numbers. */
interface HoldsNumbers {
  increment: unknown;
  set?(key: never, value: number): unknown;
}

export interface CuckooMap<K = unknown, V = unknown>
  extends CollectionMembers<K>,
    SortsEntries<K, V> {
  /** The same function as `entries`. */
  [Symbol.iterator](): IteratorOf<[K, V]>;
  readonly [Symbol.toStringTag]: string;
}

/**
 * A `Map` whose primitive keys and values live off the JavaScript heap, in a cuckoo hash table. It
 * extends `Map` and has its semantics, insertion order and live iterators included.
 *
 * A member throws a `TypeError` or a `RangeError` for a bad argument, and passes on a codec's
 * error. A member that adds entries throws a `RangeError` at a limit or when memory runs out.
 * @example
 * const ages = new CuckooMap([['ada', 36]]).set('alan', 41);
 * console.log(ages.get('ada'), ages.size); // → 36 2
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class CuckooMap<K = unknown, V = unknown> extends MapBase {
  readonly #contents: Contents;

  /**
   * Calls `set` for each `[key, value]` of `entries`.
   * @throws TypeError for an unknown option, or an entry that is no object.
   */
  constructor(
    entries: Iterable<readonly [K, V]> | null | undefined = undefined,
    options: Options<K, V> | undefined = undefined,
  ) {
    super();
    markMap(this);
    this.#contents =
      adopt() ??
      (options === undefined
        ? new Contents()
        : Contents.create(KIND, readSettings(options, MAP_OPTIONS)));
    if (entries !== undefined && entries !== null) CuckooMap.#fill(this, entries);
  }

  static #fill<K, V>(map: CuckooMap<K, V>, entries: Iterable<readonly [K, V]>): void {
    const set = checkFunction('this.set', map.set);
    if (peekProperty(map, 'set') === CuckooMap.#set) fillMap(map.#contents, entries);
    else forEachPair(entries, (key, value) => Reflect.apply(set, map, [key, value]));
  }

  static #contentsOf(receiver: unknown, member: string): Contents {
    if (typeof receiver === 'object' && receiver !== null && #contents in receiver)
      return receiver.#contents;
    throw wrongReceiver('CuckooMap', member, receiver);
  }

  /** The receiver's store, which is made if it has none yet. */
  static #of(receiver: unknown, member: string): Store {
    return CuckooMap.#contentsOf(receiver, member).toStore(KIND);
  }

  static get [Symbol.species](): typeof CuckooMap {
    // biome-ignore lint/complexity/noThisInStatic: the standard returns the receiver
    return this;
  }

  /**
   * Groups items under the keys that `callback` gives them, as `Map.groupBy` does. The groups are
   * arrays on the heap, so the options can have no `valueCodec`.
   * @example
   * console.log(CuckooMap.groupBy([1, 2, 3], (n) => n % 2).get(1)); // → [ 1, 3 ]
   */
  static groupBy<K, T>(
    items: Iterable<T>,
    callback: (item: T, index: number) => K,
    options: Omit<Options<K>, 'valueCodec'> | undefined = undefined,
  ): CuckooMap<K, T[]> {
    if (items === undefined || items === null) throw wrongType('items', 'iterable', items);
    checkFunction('callback', callback);
    const store = Store.create(KIND, readSettings(options, SET_OPTIONS));
    let index = 0;
    for (const item of items) {
      const key = store.keys.encode(callback(item, index++));
      const group = store.get(key);
      if (group === MISSING) store.set(key, [item]);
      else (group as T[]).push(item);
    }
    return wrapped<K, T[]>(store);
  }

  /**
   * Makes a map from the bytes of `snapshot`. `options` must have the codecs that the map had.
   * @throws SnapshotError if the bytes are not a whole snapshot of a map with such codecs.
   * @throws TypeError if `options` has another `seed`, or other tuning options, than the snapshot.
   */
  static restore<K = unknown, V = unknown>(
    bytes: Uint8Array,
    options?: Options<K, V>,
  ): CuckooMap<K, V> {
    return fromBytes(restorer(options), bytes);
  }

  /**
   * Makes a map from the file that `save` wrote.
   * @throws The errors of `restore`, and those of the file system, such as `ENOENT`.
   */
  static async load<K = unknown, V = unknown>(
    path: FilePath,
    options?: Options<K, V>,
  ): Promise<CuckooMap<K, V>> {
    return fromFile(restorer(options), path);
  }

  /** The number of entries. */
  get size(): number {
    const contents = CuckooMap.#contentsOf(this, 'size');
    return (contents.store ?? contents).size;
  }

  /** The key's value, or `undefined`. */
  get(key: K): V | undefined {
    const contents = CuckooMap.#contentsOf(this, 'get');
    const { store } = contents;
    if (store === undefined) return contents.get(key) as V | undefined;
    return store.values.decodeResult(store.get(store.keys.encode(key))) as V | undefined;
  }

  /** Whether the key is present. */
  has(key: K): boolean {
    const contents = CuckooMap.#contentsOf(this, 'has');
    const { store } = contents;
    return store === undefined ? contents.has(key) : store.has(store.keys.encode(key));
  }

  /** Adds an entry at the end, or gives a key a new value in its old place. */
  set(key: K, value: V): this {
    const contents = CuckooMap.#contentsOf(this, 'set');
    if (contents.trySet(key, value)) return this;
    const store = contents.toStore(KIND);
    store.set(store.keys.encodeCopy(key), store.values.encode(value));
    return this;
  }

  /**
   * Adds `by` to the key's value, and returns the sum. An absent key counts as 0. One `increment`
   * is faster than a `get` and a `set`.
   * @throws TypeError if the key's value or `by` is no number.
   * @example
   * const visits = new CuckooMap();
   * console.log(visits.increment('/home'), visits.increment('/home', 5)); // → 1 6
   */
  increment(this: HoldsNumbers, key: K, by = 1): number {
    const contents = CuckooMap.#contentsOf(this, 'increment');
    if (contents.store === undefined && typeof by === 'number') {
      const old = contents.has(key) ? contents.get(key) : 0;
      if (typeof old === 'number' && contents.trySet(key, old + by)) return old + by;
    }
    return increment(contents.toStore(KIND), key, by);
  }

  /**
   * Does what `increment` does for each key in turn, so a repeated key counts again. `by` is one
   * number, or a list with a number for each key.
   * @throws TypeError at the first value that is no number. The keys before it stay counted, and
   * without a `valueCodec` the message gives its index.
   * @throws RangeError if `by` is a list of another length than `keys`.
   */
  incrementBatch(this: this & HoldsNumbers, keys: Batch<K>, by: number | Batch<number> = 1): this {
    incrementBatch(CuckooMap.#of(this, 'incrementBatch'), keys, by);
    return this;
  }

  /** Removes the key, and returns whether it was present. */
  delete(key: K): boolean {
    const contents = CuckooMap.#contentsOf(this, 'delete');
    if (contents.store === undefined && !contents.has(key)) return false;
    const store = contents.toStore(KIND);
    return store.delete(store.keys.encode(key));
  }

  /**
   * Removes every entry and frees the native memory. `[Symbol.dispose]()` does the same, so `using`
   * works.
   */
  clear(): void {
    CuckooMap.#contentsOf(this, 'clear').clear(KIND);
  }

  /**
   * Returns the key's value, after setting it to `value` if the key was absent. With a `valueCodec`
   * the result is a copy, so changing it does not change the map.
   */
  getOrInsert(key: K, value: V): V {
    return CuckooMap.#upsert(CuckooMap.#contentsOf(this, 'getOrInsert'), key, () => value);
  }

  /** The key's value, after setting it to `callback(key)` if the key was absent. */
  getOrInsertComputed(key: K, callback: (key: K) => V): V {
    const contents = CuckooMap.#contentsOf(this, 'getOrInsertComputed');
    return CuckooMap.#upsert(contents, key, checkFunction('callback', callback));
  }

  static #upsert<K, V>(contents: Contents, key: K, compute: (key: K) => V): V {
    const { store } = contents;
    if (store === undefined) {
      if (contents.has(key)) return contents.get(key) as V;
      const value = compute(canonical(key));
      if (!contents.trySet(key, value)) contents.toStore(KIND).set(key, value);
      return value;
    }
    const rawKey = store.keys.encodeCopy(key);
    const found = store.get(rawKey);
    if (found !== MISSING) return store.values.decode(found) as V;
    const rawValue = store.values.encodeCopy(compute(canonical(key)));
    // The caller gets a decoded copy, as from a hit. Decoding may throw, so it comes before the
    // store changes.
    const value = store.values.decodeCopy(rawValue) as V;
    store.set(rawKey, rawValue);
    return value;
  }

  /** Calls `callback` for each entry in order, including entries added meanwhile. */
  forEach(
    callback: (value: V, key: K, map: CuckooMap<K, V>) => void,
    thisArg: unknown = undefined,
  ): void {
    const entries = cursorOver(CuckooMap.#contentsOf(this, 'forEach'), Want.Entries);
    forEachEntry(entries, callback, thisArg, this);
  }

  /** The keys in insertion order. The iterator stays valid through any change. */
  keys(): IteratorOf<K> {
    return iterate(cursorOver(CuckooMap.#contentsOf(this, 'keys'), Want.Keys));
  }

  /** The values in insertion order. The iterator stays valid through any change. */
  values(): IteratorOf<V> {
    return iterate(cursorOver(CuckooMap.#contentsOf(this, 'values'), Want.Values));
  }

  /** The `[key, value]` pairs in insertion order. The iterator stays valid through any change. */
  entries(): IteratorOf<[K, V]> {
    return iterate(cursorOver(CuckooMap.#contentsOf(this, 'entries'), Want.Entries));
  }

  /**
   * Returns the value of each key, or `undefined`. On a large map it is several times faster than
   * single calls.
   * @example
   * console.log(new CuckooMap([['a', 1]]).getBatch(['a', 'b'])); // → [ 1, undefined ]
   */
  getBatch(keys: Batch<K>): (V | undefined)[];
  /**
   * Writes the value of each key into `out`, with `NaN` for a missing key, and returns `out`.
   * @throws TypeError at the first value that is no number. `out` then has the values before it.
   * @throws RangeError if `out` is shorter than `keys`.
   */
  getBatch<Out extends Float64Array>(keys: Batch<K>, out: Out): Out;
  getBatch(keys: Batch<K>, out: Float64Array | undefined = undefined): unknown {
    return getBatch(CuckooMap.#of(this, 'getBatch'), keys, out);
  }

  /**
   * Sets `keys[i]` to `values[i]` in turn.
   * @throws RangeError if the lists differ in length.
   */
  setBatch(keys: Batch<K>, values: Batch<V>): this {
    setBatch(CuckooMap.#of(this, 'setBatch'), keys, values);
    return this;
  }

  /**
   * Whether both maps have the same entries, in any order. Values are compared as keys would be.
   * Under a built-in codec they are compared by their contents, whatever the order of their
   * properties.
   */
  equals(other: ReadonlyMap<K, V>): boolean {
    return mapEquals(CuckooMap.#of(this, 'equals'), other);
  }

  /**
   * Returns an independent `CuckooMap` with the same state, even for a subclass. Objects that have
   * no codec are shared, and not copied.
   */
  clone(): CuckooMap<K, V> {
    return wrapped(CuckooMap.#of(this, 'clone').clone());
  }

  /** The original method, even if the prototype's is replaced later. */
  static readonly #set = CuckooMap.prototype.set;

  static {
    const prototype = CuckooMap.prototype;
    defineMembers(prototype, { [dispose]: prototype.clear, [Symbol.iterator]: prototype.entries });
    defineCommonMembers(prototype, KIND, CuckooMap.#of);
    defineEmpty(CuckooMap, CuckooMap.#contentsOf);
    defineInspector(
      prototype,
      {
        name: 'CuckooMap',
        size: ({ size }) => size,
        contents: (map, limit) =>
          firstEntries(drain(cursorOver(map.#contents, Want.Entries)), limit),
      },
      (value) => #contents in value,
    );
    passAsBuiltIn(prototype);
    registerOwnClass(
      (value) => (#contents in value ? value.#contents.store : undefined),
      { has: prototype.has, keys: prototype.keys, entries: prototype.entries },
      iteratorPrototype,
    );
  }
}
