import { CollectionKind, Figure, Want } from '../../types/addon';
import { checkFunction, wrongReceiver } from '../checks';
import { type Disposes, defineMembers, defineTag, dispose } from '../members';
import { figure } from '../native/channel';
import { halfFor, wrap } from '../native/half';
import { type FilePath, fromFile } from '../snapshot/files';
import { type Snapshots, snapshotMembers } from '../snapshot/members';
import { fromBytes, type Recipe } from '../snapshot/reader';
import { readStoreStats, type StoreStats } from '../stats';
import { Cursor, drain } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import { snapshottable, storeRecipe } from '../store/snapshots';
import { Store } from '../store/store';
import { exposeEntries, firstOf } from '../test-tools';
import { BoundedStore, storedLimits } from './bounded-store';
import { type CacheOptions, type EntryTtl, readCacheSettings, readEntryTtl } from './options';
import { Walk } from './walk';

/** What `stats()` of a cache returns. The counts survive `clear` and snapshots. */
export interface CacheStats extends StoreStats {
  /** Calls of `get` and `fetch` that found an entry. */
  hits: number;
  /** Calls of `get` and `fetch` that found none. */
  misses: number;
  /** Entries removed to stay within `max` or `maxBytes`. */
  evictions: number;
  /** Entries removed after their deadline. */
  expirations: number;
  /** The total that `maxBytes` limits. */
  chargedBytes: number;
}

const iterate = defineIterator('CuckooCache Iterator');

function create<K, V>(options: CacheOptions<K, V>): BoundedStore {
  const { store, callbacks, limits } = readCacheSettings(options);
  return new BoundedStore(Store.create(CollectionKind.Cache, store), callbacks, limits);
}

function recipe<K, V>(options: CacheOptions<K, V> | undefined): Recipe<Store, CuckooCache<K, V>> {
  const { store: settings, callbacks, limits } = readCacheSettings(options);
  return storeRecipe(CollectionKind.Cache, settings, (store) =>
    wrap(CuckooCache<K, V>, new BoundedStore(store, callbacks, limits, storedLimits(store))),
  );
}

function holdsNothingExpired(cache: BoundedStore): boolean {
  let left = cache.store.size;
  for (const cursor = new Cursor(cache.store, Want.Keys, cache); cursor.advance(); ) left--;
  return left === 0;
}

export interface CuckooCache<K = unknown, V = unknown> extends Snapshots, Disposes {
  /** The same function as `entries`. */
  [Symbol.iterator](): IteratorOf<[K, V]>;
  readonly [Symbol.toStringTag]: string;
}

/**
 * A cache bounded by entries, bytes or time, with its entries and its policy (S3-FIFO) off the JS
 * heap. Names follow `lru-cache`. It starts no timer.
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class CuckooCache<K = unknown, V = unknown> {
  readonly #cache: BoundedStore;

  /** @throws TypeError without one of `max`, `maxBytes` and `ttl`. */
  constructor(options: CacheOptions<K, V>) {
    this.#cache = halfFor(() => create(options));
    CuckooCache.#expose(this);
  }

  static #of(receiver: unknown, member: string): BoundedStore {
    if (typeof receiver === 'object' && receiver !== null && #cache in receiver)
      return receiver.#cache;
    throw wrongReceiver('CuckooCache', member, receiver);
  }

  /**
   * The inverse of `snapshot`, deadlines and policy included. `options` brings back codecs,
   * callbacks and the clock. A limit given there replaces the stored one, and 0 removes it.
   * @throws SnapshotError if the bytes are not a whole snapshot of such a cache.
   */
  static restore<K = unknown, V = unknown>(
    bytes: Uint8Array,
    options?: CacheOptions<K, V>,
  ): CuckooCache<K, V> {
    return fromBytes(recipe(options), bytes);
  }

  /** The inverse of `save`; otherwise as `restore`. */
  static async load<K = unknown, V = unknown>(
    path: FilePath,
    options?: CacheOptions<K, V>,
  ): Promise<CuckooCache<K, V>> {
    return fromFile(recipe(options), path);
  }

  /** The number of entries, with any expired ones that have not been reclaimed yet. */
  get size(): number {
    return CuckooCache.#of(this, 'size').store.size;
  }

  /** The key's value, or `undefined` if it is absent or expired. Counts as a use. */
  get(key: K): V | undefined {
    const cache = CuckooCache.#of(this, 'get');
    return cache.store.decodeResult(cache.get(cache.rawKey(key))) as V | undefined;
  }

  /** As `get`, but changes nothing. */
  peek(key: K): V | undefined {
    const cache = CuckooCache.#of(this, 'peek');
    return cache.store.decodeResult(cache.peek(cache.rawKey(key))) as V | undefined;
  }

  /** Whether the key is present and not expired. Changes nothing. */
  has(key: K): boolean {
    const cache = CuckooCache.#of(this, 'has');
    return cache.has(cache.rawKey(key));
  }

  /** Milliseconds until the key expires: `Infinity` without a TTL, 0 if absent or expired. */
  getRemainingTTL(key: K): number {
    const cache = CuckooCache.#of(this, 'getRemainingTTL');
    return cache.timeLeft(cache.rawKey(key));
  }

  /**
   * Stores a value, evicting others as needed. `ttl` is in milliseconds; 0 and `Infinity` mean none.
   * An entry with a negative `ttl`, or larger than `maxBytes`, is not stored, and removes the key's
   * old value.
   */
  set(key: K, value: V, ttl?: EntryTtl): this {
    const cache = CuckooCache.#of(this, 'set');
    cache.set(key, value, readEntryTtl(ttl) ?? cache.limits.ttl);
    return this;
  }

  /** Removes the key, and returns whether it was present and not expired. */
  delete(key: K): boolean {
    const cache = CuckooCache.#of(this, 'delete');
    return cache.delete(cache.rawKey(key));
  }

  /** Removes every entry, with the reason `'delete'`, and frees the native memory. */
  clear(): void {
    CuckooCache.#of(this, 'clear').clear();
  }

  /**
   * The key's value, from `fetchMethod` on a miss. Callers who overlap share one load. A failure is
   * not cached. After a `set`, `delete` or `clear`, a load in flight answers its callers but is not
   * stored. Without a `fetchMethod` this is `get`.
   */
  async fetch(key: K): Promise<V | undefined> {
    return CuckooCache.#of(this, 'fetch').fetch(key) as V | undefined | Promise<V | undefined>;
  }

  /** Removes every expired entry now, and returns whether there were any. */
  purgeStale(): boolean {
    return CuckooCache.#of(this, 'purgeStale').purge();
  }

  /**
   * The keys that have not expired, in the policy's order, which is not that of recency. Whatever is
   * done to the cache meanwhile, each key that stays in it comes exactly once.
   */
  keys(): IteratorOf<K> {
    return iterate(new Walk(CuckooCache.#of(this, 'keys'), Want.Keys));
  }

  /** The values that have not expired, in the order of `keys`. */
  values(): IteratorOf<V> {
    return iterate(new Walk(CuckooCache.#of(this, 'values'), Want.Values));
  }

  /** The `[key, value]` pairs that have not expired, in the order of `keys`. */
  entries(): IteratorOf<[K, V]> {
    return iterate(new Walk(CuckooCache.#of(this, 'entries'), Want.Entries));
  }

  /** Calls `callback` for each of `entries()`. Iterating does not count as a use. */
  forEach(callback: (value: V, key: K, cache: CuckooCache<K, V>) => void, thisArg?: unknown): void {
    const cursor = new Walk(CuckooCache.#of(this, 'forEach'), Want.Entries);
    checkFunction('callback', callback);
    for (const [key, value] of drain<[K, V]>(cursor))
      Reflect.apply(callback, thisArg, [value, key, this]);
  }

  /** Figures on size, memory, hits and removals. */
  stats(): CacheStats {
    CuckooCache.#of(this, 'stats').store.describe();
    return {
      ...readStoreStats(),
      hits: figure(Figure.Hits),
      misses: figure(Figure.Misses),
      evictions: figure(Figure.Evictions),
      expirations: figure(Figure.Expirations),
      chargedBytes: figure(Figure.Charged),
    };
  }

  static readonly #expose = exposeEntries(CuckooCache.prototype, {
    size: (cache) => cache.#cache.store.size,
    contents: (cache, limit) =>
      new Map(firstOf(drain<[unknown, unknown]>(new Walk(cache.#cache, Want.Entries)), limit)),
    unordered: 'KEYED',
    sizeIsExact: (cache) => holdsNothingExpired(cache.#cache),
  });

  static {
    const prototype = CuckooCache.prototype;
    defineMembers(prototype, { [Symbol.iterator]: prototype.entries, [dispose]: prototype.clear });
    defineTag(prototype, 'CuckooCache');
    defineMembers(
      prototype,
      snapshotMembers((receiver, member) =>
        snapshottable(CuckooCache.#of(receiver, member).store, CollectionKind.Cache),
      ),
    );
  }
}
