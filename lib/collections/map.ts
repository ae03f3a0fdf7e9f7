import { CollectionKind, Want } from '../../types/addon';
import { getBatch, setBatch } from '../batch/batch';
import * as counting from '../batch/counting';
import { adoptOrCreate, wrap } from '../native/native-object';
import { type FilePath, fromFile } from '../snapshot/files';
import { fromBytes, type Restorer } from '../snapshot/reader';
import { storeRestorer } from '../snapshot/stores';
import { Cursor } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import { MAP_OPTIONS, type Options, readSettings, SET_OPTIONS } from '../store/options';
import { Store } from '../store/store';
import { checkFunction, wrongReceiver, wrongType } from '../util/checks';
import { exposeEntries } from '../util/inspection';
import { defineMembers, defineTag } from '../util/members';
import { MISSING } from '../util/missing';
import {
  type Batch,
  type CollectionMembers,
  canonical,
  defineCommonMembers,
  forEachEntry,
  mapContents,
} from './common';
import { mapEquals } from './equality';
import { peekProperty, registerOwnClass } from './fast-paths';
import { fillMap, forEachPair } from './filling';

const { increment, incrementBatch } = counting;
const { iterate, iteratorPrototype } = defineIterator('CuckooMap Iterator');

function restorer<K, V>(options: Options<K, V> | undefined): Restorer<Store, CuckooMap<K, V>> {
  return storeRestorer(CollectionKind.Map, readSettings(options, MAP_OPTIONS), (store) =>
    wrap(CuckooMap<K, V>, store),
  );
}

/** A map whose values may be numbers. */
interface HoldsNumbers {
  increment: unknown;
  set?(key: never, value: number): unknown;
}

export interface CuckooMap<K = unknown, V = unknown> extends CollectionMembers<K> {
  /** The same function as `entries`. */
  [Symbol.iterator](): IteratorOf<[K, V]>;
  readonly [Symbol.toStringTag]: string;
}

/**
 * A `Map` whose primitive keys and values live off the JS heap, in a cuckoo hash table.
 * It has `Map`'s semantics, insertion order and live iterators included, but does not extend it.
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class CuckooMap<K = unknown, V = unknown> {
  readonly #store: Store;

  /** Calls `set` for each `[key, value]` of `entries`. */
  constructor(
    entries: Iterable<readonly [K, V]> | null | undefined = undefined,
    options: Options<K, V> | undefined = undefined,
  ) {
    this.#store = adoptOrCreate(() =>
      Store.create(CollectionKind.Map, readSettings(options, MAP_OPTIONS)),
    );
    CuckooMap.#expose(this);
    if (entries === undefined || entries === null) return;
    const set = checkFunction('this.set', this.set);
    if (peekProperty(this, 'set') === CuckooMap.#set) fillMap(this.#store, entries);
    else forEachPair(entries, (key, value) => Reflect.apply(set, this, [key, value]));
  }

  static #of(receiver: unknown, member: string): Store {
    if (typeof receiver === 'object' && receiver !== null && #store in receiver)
      return receiver.#store;
    throw wrongReceiver('CuckooMap', member, receiver);
  }

  static get [Symbol.species](): typeof CuckooMap {
    // biome-ignore lint/complexity/noThisInStatic: the standard returns the receiver
    return this;
  }

  /**
   * Groups items under the keys that `callback` gives them, as `Map.groupBy` does. The groups are arrays
   * that are held by reference, so there can be no `valueCodec`.
   */
  static groupBy<K, T>(
    items: Iterable<T>,
    callback: (item: T, index: number) => K,
    options: Omit<Options<K>, 'valueCodec'> | undefined = undefined,
  ): CuckooMap<K, T[]> {
    if (items === undefined || items === null) throw wrongType('items', 'iterable', items);
    checkFunction('callback', callback);
    const store = Store.create(CollectionKind.Map, readSettings(options, SET_OPTIONS));
    let index = 0;
    for (const item of items) {
      const key = store.keys.encode(callback(item, index++));
      const group = store.get(key);
      if (group === MISSING) store.set(key, [item]);
      else (group as T[]).push(item);
    }
    return wrap(CuckooMap<K, T[]>, store);
  }

  /**
   * The inverse of `snapshot`. `options` must have the codecs that the map had.
   * @throws SnapshotError if the bytes are not a whole snapshot of such a map.
   */
  static restore<K = unknown, V = unknown>(
    bytes: Uint8Array,
    options?: Options<K, V>,
  ): CuckooMap<K, V> {
    return fromBytes(restorer(options), bytes);
  }

  /** The inverse of `save`; otherwise as `restore`. */
  static async load<K = unknown, V = unknown>(
    path: FilePath,
    options?: Options<K, V>,
  ): Promise<CuckooMap<K, V>> {
    return fromFile(restorer(options), path);
  }

  /** The number of entries. */
  get size(): number {
    return CuckooMap.#of(this, 'size').size;
  }

  /** The key's value, or `undefined`. */
  get(key: K): V | undefined {
    const store = CuckooMap.#of(this, 'get');
    return store.values.decodeResult(store.get(store.keys.encode(key))) as V | undefined;
  }

  /** Whether the key is present. */
  has(key: K): boolean {
    const store = CuckooMap.#of(this, 'has');
    return store.has(store.keys.encode(key));
  }

  /** Adds an entry at the end, or gives a key a new value in its old place. */
  set(key: K, value: V): this {
    const store = CuckooMap.#of(this, 'set');
    store.set(store.keys.encodeCopy(key), store.values.encode(value));
    return this;
  }

  /**
   * Adds to the key's value, from 0 if it is absent, and returns the sum. Faster than `get` and `set`.
   * @throws TypeError if the value or `by` is no number.
   */
  increment(this: HoldsNumbers, key: K, by = 1): number {
    return increment(CuckooMap.#of(this, 'increment'), key, by);
  }

  /**
   * As `increment` for each key in turn, so repeats count. `by` is one number, or one for each key.
   * @throws TypeError at the first value that is no number. The keys before it stay counted, and
   * without a `valueCodec` the message gives its index.
   */
  incrementBatch(this: this & HoldsNumbers, keys: Batch<K>, by: number | Batch<number> = 1): this {
    incrementBatch(CuckooMap.#of(this, 'incrementBatch'), keys, by);
    return this;
  }

  /** Removes the key, and returns whether it was present. */
  delete(key: K): boolean {
    const store = CuckooMap.#of(this, 'delete');
    return store.delete(store.keys.encode(key));
  }

  /** Removes every entry and frees the native memory. */
  clear(): void {
    CuckooMap.#of(this, 'clear').clear();
  }

  /** The key's value, after setting it to `value` if the key was absent. */
  getOrInsert(key: K, value: V): V {
    return CuckooMap.#upsert(CuckooMap.#of(this, 'getOrInsert'), key, () => value);
  }

  /** The key's value, after setting it to `callback(key)` if the key was absent. */
  getOrInsertComputed(key: K, callback: (key: K) => V): V {
    const store = CuckooMap.#of(this, 'getOrInsertComputed');
    return CuckooMap.#upsert(store, key, checkFunction('callback', callback));
  }

  static #upsert<K, V>(store: Store, key: K, compute: (key: K) => V): V {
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
    forEachEntry(CuckooMap.#of(this, 'forEach'), callback, thisArg, this);
  }

  /** The keys in insertion order. The iterator stays valid through any change. */
  keys(): IteratorOf<K> {
    return iterate(new Cursor(CuckooMap.#of(this, 'keys'), Want.Keys));
  }

  /** The values in insertion order. The iterator stays valid through any change. */
  values(): IteratorOf<V> {
    return iterate(new Cursor(CuckooMap.#of(this, 'values'), Want.Values));
  }

  /** The `[key, value]` pairs in insertion order. The iterator stays valid through any change. */
  entries(): IteratorOf<[K, V]> {
    return iterate(new Cursor(CuckooMap.#of(this, 'entries'), Want.Entries));
  }

  /** The value of each key, or `undefined`. Several times faster than single calls. */
  getBatch(keys: Batch<K>): (V | undefined)[];
  /**
   * Fills and returns `out`, with `NaN` for a missing key.
   * @throws TypeError at the first value that is not a number.
   */
  getBatch<Out extends Float64Array>(keys: Batch<K>, out: Out): Out;
  getBatch(keys: Batch<K>, out: Float64Array | undefined = undefined): unknown {
    return getBatch(CuckooMap.#of(this, 'getBatch'), keys, out);
  }

  /** Sets `keys[i]` to `values[i]` in turn. The two must be equally long. */
  setBatch(keys: Batch<K>, values: Batch<V>): this {
    setBatch(CuckooMap.#of(this, 'setBatch'), keys, values);
    return this;
  }

  /** Whether both have the same entries, in any order. Values compare as keys would. */
  equals(other: ReadonlyMap<K, V>): boolean {
    return mapEquals(CuckooMap.#of(this, 'equals'), other);
  }

  /** An independent copy with the same state. Objects held by reference are shared. */
  clone(): CuckooMap<K, V> {
    return wrap(CuckooMap<K, V>, CuckooMap.#of(this, 'clone').clone());
  }

  /** The original method, even if the prototype's is replaced later. */
  static readonly #set = CuckooMap.prototype.set;

  static readonly #expose = exposeEntries(CuckooMap.prototype, {
    size: (map) => map.#store.size,
    contents: (map, limit) => mapContents(map.#store, limit),
    unordered: 'KEYED',
  });

  static {
    const prototype = CuckooMap.prototype;
    defineMembers(prototype, { [Symbol.iterator]: prototype.entries });
    defineTag(prototype, 'CuckooMap');
    defineCommonMembers(prototype, CollectionKind.Map, CuckooMap.#of);
    registerOwnClass(
      (value) => (#store in value ? value.#store : undefined),
      { has: prototype.has, keys: prototype.keys, entries: prototype.entries },
      iteratorPrototype,
    );
  }
}
