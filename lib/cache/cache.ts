import { CollectionKind, Want } from '../../types/addon';
import {
  type CacheFetchOptions,
  type CacheGetOptions,
  type CacheHasOptions,
  type CachePeekOptions,
  checkStatus,
  type EntryOptions,
  parseFetchRequest,
  parseGetOptions,
  parseWriteOptions,
  readStatus,
  readSwitch,
} from '../loading/call-options';
import * as stale from '../loading/stale';
import type { FetchStats } from '../loading/stats';
import { adopt, wrap } from '../native/native-object';
import { checkPath, type FilePath, fromFile } from '../snapshot/files';
import { type Snapshots, snapshotMembers } from '../snapshot/members';
import { fromBytes, type Restorer } from '../snapshot/reader';
import { snapshottable, storeRestorer } from '../snapshot/stores';
import { Cursor, drain } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import type { CacheStats } from '../store/stats';
import { Store } from '../store/store';
import { checkFunction, wrongReceiver } from '../util/checks';
import { exposeEntries, firstEntries } from '../util/inspection';
import { type Disposes, defineMembers, defineTag, dispose } from '../util/members';
import type { Declaring, NeedsNoContext, PassedOn } from '../util/needed-options';
import { CacheStore } from './cache-store';
import { CacheCursor } from './cursor';
import {
  type CacheOptions,
  type CachePolicy,
  type CacheSettings,
  type NewCacheOptions,
  readCacheSettings,
} from './options';
import { startWarm } from './warm-start';

const { fetchByGet, get, has, remainingTtl, staleTime } = stale;
const { iterate } = defineIterator('CuckooCache Iterator');

function create({ store, callbacks, config }: CacheSettings): CacheStore {
  config.policy ??= 'adaptive';
  return new CacheStore(Store.create(CollectionKind.Cache, store), callbacks, config);
}

function restorer<K, V, C>(
  options: CacheOptions<K, V, C> | undefined,
): Restorer<Store, CuckooCache<K, V, C>> {
  const { store: settings, callbacks, config } = readCacheSettings(options);
  return storeRestorer(CollectionKind.Cache, settings, (store) =>
    wrap(CuckooCache<K, V, C>, new CacheStore(store, callbacks, config)),
  );
}

function holdsNothingExpired(cache: CacheStore): boolean {
  let left = cache.store.size;
  for (const cursor = new Cursor(cache.store, Want.Keys, cache); cursor.advance(); ) left--;
  return left === 0;
}

/** What a cache tells of itself. Assigning to one of these is a `TypeError`. */
export interface CacheProperties {
  /** The limit on entries, or 0 for none. Assigning to it is a `TypeError`. */
  readonly max: number;
  /** The limit on bytes, or 0 for none. Assigning to it is a `TypeError`. */
  readonly maxBytes: number;
  /** The limit on the sum of sizes, or 0 for none. Assigning to it is a `TypeError`. */
  readonly maxSize: number;
  /** The default TTL, or 0 for none. Assigning to it is a `TypeError`. */
  readonly ttl: number;
  /** The policy in force. */
  readonly policy: CachePolicy;
  /** The total that `maxBytes` or `maxSize` limits. 0 if the cache has no limit on size. */
  readonly calculatedSize: number;
}

const PROPERTIES = ['max', 'maxBytes', 'maxSize', 'ttl', 'policy', 'calculatedSize'] as const;

function defineProperties(
  prototype: object,
  of: (receiver: unknown, member: string) => CacheStore,
): void {
  for (const name of PROPERTIES) {
    Object.defineProperty(prototype, name, {
      configurable: true,
      get(): unknown {
        const cache = of(this, name);
        return name === 'calculatedSize' ? cache.sizing.total() : cache.config[name];
      },
      // With no setter, an assignment outside strict mode would be ignored in silence.
      set(): void {
        throw new TypeError(
          `A cache's ${name} cannot be assigned; its options are those that it was made with`,
        );
      },
    });
  }
}

export interface CuckooCache<K = unknown, V = unknown, C = unknown>
  extends CacheProperties,
    Snapshots,
    Disposes {
  /** The same function as `entries`. */
  [Symbol.iterator](): IteratorOf<[K, V]>;
  readonly [Symbol.toStringTag]: string;
  /** Never present. It tells the types of `fetch` whether a `context` is needed. */
  '~context'?(context: C): void;
}

/**
 * A cache bounded by entries, size or time, with its entries off the JavaScript heap. Its names are
 * those of `lru-cache`.
 *
 * A member throws a `TypeError` or a `RangeError` for a bad argument, and passes on the error of a
 * codec or a callback. A member that adds entries throws a `RangeError` when memory runs out.
 *
 * The type parameter `C` is that of the `context` of `fetch`.
 * @example
 * const cache = new CuckooCache({ maxBytes: 2 ** 28, ttl: 60_000, valueCodec: codecs.object });
 * console.log(cache.set('user:1', { plan: 'free' }).get('user:1')); // → { plan: 'free' }
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class CuckooCache<K = unknown, V = unknown, C = unknown> {
  readonly #cache: CacheStore;

  /**
   * Makes an empty cache.
   * @throws TypeError for an unknown option, or without one of `max`, `maxBytes`, `maxSize` and
   * `ttl`.
   */
  constructor(options: Declaring<CacheOptions<K, V, C>, 'max'>);
  constructor(options: Declaring<CacheOptions<K, V, C>, 'maxBytes'>);
  constructor(options: Declaring<CacheOptions<K, V, C>, 'maxSize'>);
  constructor(options: Declaring<CacheOptions<K, V, C>, 'ttl'>);
  constructor(options: NewCacheOptions<K, V, C>);
  constructor(options: CacheOptions<K, V, C>) {
    this.#cache = adopt() ?? create(readCacheSettings(options));
    CuckooCache.#expose(this);
  }

  static #of(receiver: unknown, member: string): CacheStore {
    if (typeof receiver === 'object' && receiver !== null && #cache in receiver)
      return receiver.#cache;
    throw wrongReceiver('CuckooCache', member, receiver);
  }

  /**
   * Makes a cache from the bytes of `snapshot`, with the limits, deadlines, policy and counts that
   * it had. Give the codecs, the callbacks, the clock, `noDisposeOnSet` and the options on loading
   * again, `allowStale` among them. Any other cache option replaces the stored one, and 0 removes a
   * limit.
   * @throws SnapshotError if the bytes are not a whole snapshot of a cache with such codecs.
   * @throws TypeError if `options` has another `seed`, or a `maxSize` for entries that have no
   * sizes.
   */
  static restore<K = unknown, V = unknown, C = unknown>(
    bytes: Uint8Array,
    options?: CacheOptions<K, V, C>,
  ): CuckooCache<K, V, C> {
    return fromBytes(restorer(options), bytes);
  }

  /**
   * Makes a cache from the file that `save` wrote, as `restore` does. To restart a server warm, use
   * `loadOrCreate`.
   * @throws The errors of `restore`, and those of the file system, such as `ENOENT`.
   */
  static async load<K = unknown, V = unknown, C = unknown>(
    path: FilePath,
    options?: CacheOptions<K, V, C>,
  ): Promise<CuckooCache<K, V, C>> {
    return fromFile(restorer(options), path);
  }

  /**
   * Gives the cache that `new CuckooCache(options)` would be, holding the entries of a saved one as
   * far as they fit, with their deadlines. No option comes from the file. If there is no such file,
   * the cache is empty. If the file is damaged, newer, of other codecs, or lacks the sizes that
   * `maxSize` needs, the cache is empty and a process warning gives the cause.
   * @throws The errors of the constructor, and those of the file system other than `ENOENT`.
   * @example
   * await new CuckooCache({ max: 5 }).set('a', 1).save('warm.cache');
   * console.log((await CuckooCache.loadOrCreate('warm.cache', { max: 1000 })).get('a')); // → 1
   */
  static async loadOrCreate<K = unknown, V = unknown, C = unknown>(
    path: FilePath,
    options: CacheOptions<K, V, C>,
  ): Promise<CuckooCache<K, V, C>> {
    const settings = readCacheSettings(options);
    return wrap(CuckooCache<K, V, C>, await startWarm(checkPath(path), () => create(settings)));
  }

  /** The number of entries, with any expired ones that have not been reclaimed yet. */
  get size(): number {
    return CuckooCache.#of(this, 'size').store.size;
  }

  // The signatures without options come last, so that `keys.map(cache.get, cache)` compiles.

  /**
   * Returns the key's value, or `undefined` if it is absent or expired. It counts as a use.
   * @example
   * const cache = new CuckooCache({ max: 10 }).set('a', 1);
   * console.log(cache.get('a'), cache.get('b')); // → 1 undefined
   */
  get(key: K, options?: CacheGetOptions): V | undefined;
  get(key: K): V | undefined;
  get(key: K, options?: CacheGetOptions): V | undefined {
    const cache = CuckooCache.#of(this, 'get');
    const getOptions =
      options === undefined ? cache.defaults : parseGetOptions(options, cache.defaults);
    return cache.values.decodeResult(get(cache, cache.rawKey(key), getOptions)) as V | undefined;
  }

  /** Returns what `get` would, but does not count as a use, and changes nothing. */
  peek(key: K, options?: CachePeekOptions): V | undefined;
  peek(key: K): V | undefined;
  peek(key: K, options?: CachePeekOptions): V | undefined {
    const cache = CuckooCache.#of(this, 'peek');
    const allowStale = readSwitch(options, 'allowStale', cache.config);
    const found = cache.peek(cache.rawKey(key), allowStale ? staleTime(cache) : cache.now());
    return cache.values.decodeResult(found) as V | undefined;
  }

  /** Whether the key is present and not expired. Does not count as a use. */
  has(key: K, options?: CacheHasOptions): boolean;
  has(key: K): boolean;
  has(key: K, options?: CacheHasOptions): boolean {
    const cache = CuckooCache.#of(this, 'has');
    const renews = readSwitch(options, 'updateAgeOnHas', cache.config);
    const status = readStatus(options);
    return has(cache, cache.rawKey(key), renews, status);
  }

  /**
   * Milliseconds until the key's deadline: negative from then on, `Infinity` if it has none, and 0
   * only if the key is absent.
   */
  getRemainingTTL(key: K): number {
    const cache = CuckooCache.#of(this, 'getRemainingTTL');
    return remainingTtl(cache, cache.rawKey(key));
  }

  /**
   * Stores a value, and evicts other entries as needed. A number for `options` is the `ttl`. An
   * entry that has a negative `ttl`, or is too large for the limits, is not stored, and removes the
   * key's old value.
   * @throws TypeError for an unknown option, or if a limit needs the value's size and nothing gives
   * it.
   * @example
   * const cache = new CuckooCache({ max: 10 }).set('a', 1, { ttl: 5000 }).set('b', 2);
   * console.log(cache.getRemainingTTL('a') <= 5000, cache.getRemainingTTL('b')); // → true Infinity
   */
  set(key: K, value: V, options?: EntryOptions<K, V>): this {
    const cache = CuckooCache.#of(this, 'set');
    if (options === undefined) cache.set(key, value, cache.defaults.writeOptions, undefined);
    else cache.set(key, value, parseWriteOptions(options, cache.config), checkStatus(options));
    return this;
  }

  /** Removes the key, and returns whether it was present and not expired. */
  delete(key: K): boolean {
    const cache = CuckooCache.#of(this, 'delete');
    return cache.delete(cache.rawKey(key), cache.now());
  }

  /**
   * Removes every entry, with the reason `'delete'`, and frees the native memory.
   * `[Symbol.dispose]()` does the same, so `using` works.
   */
  clear(): void {
    CuckooCache.#of(this, 'clear').clear();
  }

  /**
   * Gives the key's value, and calls `fetchMethod` for it if it is absent or expired. Callers who
   * overlap share one load. A failure is not cached, and by default removes the old value. After a
   * `set`, `delete` or `clear`, a load in flight answers its callers but is not stored. Without a
   * `fetchMethod`, `fetch` gives what `get` would. `options` may be left out, unless the type `C`
   * requires a `context`.
   * @throws What `fetchMethod` throws, a `TimeoutError` after the `fetchTimeout`, or the reason of
   * the caller's `signal`.
   * @example
   * const users = new CuckooCache({ max: 1000, fetchMethod: async (id) => `user ${id}` });
   * console.log(await users.fetch(7)); // → user 7
   */
  fetch(key: K, options: CacheFetchOptions<C, K, V> & { context: C }): Promise<V | undefined>;
  fetch(key: K, options: PassedOn<CacheFetchOptions<C, K, V>>): Promise<V | undefined>;
  fetch(this: NeedsNoContext, key: K, options?: CacheFetchOptions<C, K, V>): Promise<V | undefined>;
  fetch(this: NeedsNoContext, key: K): Promise<V | undefined>;
  async fetch(key: K, options?: CacheFetchOptions<C, K, V>): Promise<unknown> {
    const cache = CuckooCache.#of(this, 'fetch');
    const request =
      options === undefined ? cache.defaults : parseFetchRequest(options, cache.defaults);
    if (cache.loader !== undefined) return cache.loader.fetch(key, request);
    return fetchByGet(cache, cache.rawKey(key), request);
  }

  /** Figures on the loads of this instance, and on the stale values that its `fetch` has given. */
  fetchStats(): FetchStats {
    return { ...CuckooCache.#of(this, 'fetchStats').fetchStats };
  }

  /**
   * Removes every expired entry, and returns whether there was any. With `maxStale`, it removes
   * only the entries that are past that too.
   */
  purgeStale(): boolean {
    return CuckooCache.#of(this, 'purgeStale').purge();
  }

  /**
   * Iterates over the keys that have not expired, or with `allowStale` over all. Under the policy
   * `'lru'` it starts from the least recently used. Whatever is done to the cache meanwhile, each
   * key that stays in it comes exactly once.
   */
  keys(): IteratorOf<K> {
    return iterate(new CacheCursor(CuckooCache.#of(this, 'keys'), Want.Keys));
  }

  /** Iterates over the values of the keys that `keys` gives. */
  values(): IteratorOf<V> {
    return iterate(new CacheCursor(CuckooCache.#of(this, 'values'), Want.Values));
  }

  /** Iterates over the `[key, value]` pairs of the keys that `keys` gives. */
  entries(): IteratorOf<[K, V]> {
    return iterate(new CacheCursor(CuckooCache.#of(this, 'entries'), Want.Entries));
  }

  /** Calls `callback` for each of `entries()`. Iterating does not count as a use. */
  forEach(
    callback: (value: V, key: K, cache: CuckooCache<K, V, C>) => void,
    thisArg?: unknown,
  ): void {
    const cursor = new CacheCursor(CuckooCache.#of(this, 'forEach'), Want.Entries);
    checkFunction('callback', callback);
    for (const [key, value] of drain<[K, V]>(cursor))
      Reflect.apply(callback, thisArg, [value, key, this]);
  }

  /** Figures on size, memory, hits and removals. */
  stats(): CacheStats {
    return CuckooCache.#of(this, 'stats').store.stats();
  }

  static readonly #expose = exposeEntries(CuckooCache.prototype, {
    name: 'CuckooCache',
    size: (cache) => cache.#cache.store.size,
    contents: (cache, limit) =>
      firstEntries(drain(new CacheCursor(cache.#cache, Want.Entries)), limit),
    sizeIsExact: (cache) => holdsNothingExpired(cache.#cache),
  });

  static {
    const prototype = CuckooCache.prototype;
    defineMembers(prototype, { [Symbol.iterator]: prototype.entries, [dispose]: prototype.clear });
    defineTag(prototype, 'CuckooCache');
    defineProperties(prototype, CuckooCache.#of);
    defineMembers(
      prototype,
      snapshotMembers((receiver, member) =>
        snapshottable(CuckooCache.#of(receiver, member).store, CollectionKind.Cache),
      ),
    );
  }
}
