import { Condition, Outcome, Want } from '../../types/addon';
import {
  type CacheFetchOptions,
  type CacheGetOptions,
  type CacheHasOptions,
  type CachePeekOptions,
  checkStatus,
  checkTtl,
  type EntryOptions,
  parseFetchRequest,
  parseGetOptions,
  parseWriteOptions,
  readStatus,
  readSwitch,
} from '../loading/call-options';
import { Loader } from '../loading/loader';
import * as stale from '../loading/stale';
import type { FetchStats } from '../loading/stats';
import { adopt, wrap } from '../native/native-object';
import { drain } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import type { SharedCacheStats } from '../store/stats';
import { checkFinite, checkFunction, checkOptions, optional, wrongReceiver } from '../util/checks';
import { exposeEntries, firstEntries } from '../util/inspection';
import { type Disposes, defineMembers, defineTag, dispose } from '../util/members';
import type { NeedsNoContext, PassedOn } from '../util/needed-options';
import { Attachment } from './attachment';
import { SharedClaims } from './claims';
import { SharedCursor } from './cursor';
import { readPlace, type SharedCacheLocation } from './location';
import { unlink } from './opening';
import {
  readSharedSettings,
  SHARED_OPTIONS,
  type SharedCacheOpenOptions,
  type SharedCacheOptions,
  type SharedSettings,
} from './options';
import { increment, update } from './update';

const { fetchByGet, get, has, kindOfWrite, remainingTtl, staleTime } = stale;
const { iterate } = defineIterator('SharedCuckooCache Iterator');

export interface SharedCuckooCache<K = unknown, V = unknown, C = undefined> extends Disposes {
  /** The same function as `entries`. */
  [Symbol.iterator](): IteratorOf<[K, V]>;
  readonly [Symbol.toStringTag]: string;
  /** Never present. It tells the types of `fetch` whether a `context` is needed. */
  '~context'?(context: C): void;
}

/**
 * One cache for every process and thread on a machine that opens the same name. It lies in shared
 * memory: no process is in charge, and the entries outlive them all.
 *
 * A member throws a `TypeError` for a key or value that is an object and has no codec. If a stalled
 * process holds a shard's lock, then after 250 ms reads of that shard miss, and writes throw
 * `ERR_SHARED_CACHE_BUSY`. After `close`, members throw `ERR_SHARED_CACHE_CLOSED`.
 *
 * The type parameter `C` is that of the `context` of `fetch`.
 * @example
 * const options = { name: 'pages', directory: 'caches', maxBytes: 2 ** 20 };
 * new SharedCuckooCache(options).set('/home', 'Welcome');
 * console.log(new SharedCuckooCache(options).get('/home')); // → Welcome
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class SharedCuckooCache<K = unknown, V = unknown, C = undefined> {
  readonly #cache: Attachment;
  readonly #claims: SharedClaims;
  readonly #loader: Loader | undefined;

  /**
   * Opens the cache, and creates it if there is none.
   * @throws Error with the code `ERR_SHARED_CACHE_MISMATCH` if it exists with other codecs or
   * sizes, or with another code that starts with `ERR_SHARED_CACHE_` if its file cannot be used.
   * @throws TypeError or RangeError for a bad option.
   */
  constructor(options: SharedCacheOptions<K, V, C>) {
    const settings = adopt<SharedSettings>() ?? readSharedSettings(options);
    this.#cache = new Attachment(settings);
    this.#claims = new SharedClaims(this.#cache);
    const { fetchMethod, onFetchError } = settings;
    this.#loader = fetchMethod && new Loader(this.#cache, this.#claims, fetchMethod, onFetchError);
    SharedCuckooCache.#expose(this);
  }

  static #of(receiver: unknown, member: string): Attachment {
    if (typeof receiver === 'object' && receiver !== null && #cache in receiver)
      return receiver.#cache;
    throw wrongReceiver('SharedCuckooCache', member, receiver);
  }

  /**
   * Opens a cache that exists, at whatever size it has, and creates nothing. `options` must have
   * the cache's codecs.
   * @throws Error with the code `ERR_SHARED_CACHE_ABSENT` if there is none, and the constructor's
   * errors.
   */
  static open<K = unknown, V = unknown, C = undefined>(
    options: SharedCacheOpenOptions<K, V, C>,
  ): SharedCuckooCache<K, V, C> {
    return wrap(SharedCuckooCache<K, V, C>, readSharedSettings(options, true));
  }

  /**
   * Removes the cache, and returns whether there was one. Those who have it open keep the old one
   * among themselves, and its memory is freed when the last has closed it. `location` may be the
   * constructor's options.
   * @throws Error with the code `ERR_SHARED_CACHE_FOREIGN` if the file is no shared cache.
   */
  static unlink(location: SharedCacheLocation): boolean {
    return unlink(readPlace(checkOptions(location, SHARED_OPTIONS)));
  }

  /**
   * The number of entries, with any expired ones that have not been reclaimed yet. Reading it
   * visits every shard.
   */
  get size(): number {
    return SharedCuckooCache.#of(this, 'size').size;
  }

  /** A copy of the key's value, or `undefined` if it is absent or expired. Counts as a use. */
  get(key: K, options?: CacheGetOptions): V | undefined;
  get(key: K): V | undefined;
  get(key: K, options?: CacheGetOptions): V | undefined {
    const cache = SharedCuckooCache.#of(this, 'get');
    const getOptions =
      options === undefined ? cache.defaults : parseGetOptions(options, cache.defaults);
    return cache.values.decodeResult(get(cache, cache.keys.encode(key), getOptions)) as
      | V
      | undefined;
  }

  /** Returns what `get` would, but does not count as a use, and changes nothing. */
  peek(key: K, options?: CachePeekOptions): V | undefined;
  peek(key: K): V | undefined;
  peek(key: K, options?: CachePeekOptions): V | undefined {
    const cache = SharedCuckooCache.#of(this, 'peek');
    const allowStale = readSwitch(options, 'allowStale', cache.defaults);
    const found = cache.peek(cache.keys.encode(key), allowStale ? staleTime(cache) : cache.now());
    return cache.values.decodeResult(found) as V | undefined;
  }

  /** Whether the key is present and not expired. Does not count as a use. */
  has(key: K, options?: CacheHasOptions): boolean;
  has(key: K): boolean;
  has(key: K, options?: CacheHasOptions): boolean {
    const cache = SharedCuckooCache.#of(this, 'has');
    const renews = readSwitch(options, 'updateAgeOnHas', {});
    const status = readStatus(options);
    return has(cache, cache.keys.encode(key), renews, status);
  }

  /**
   * Milliseconds until the key's deadline: negative from then on, `Infinity` if it has none, and 0
   * only if the key is absent.
   */
  getRemainingTTL(key: K): number {
    const cache = SharedCuckooCache.#of(this, 'getRemainingTTL');
    return remainingTtl(cache, cache.keys.encode(key));
  }

  /**
   * Stores a value, which every process sees once the call returns. A number for `options` is the
   * `ttl`, and the options `size`, `sizeCalculation` and `noDisposeOnSet` are ignored. An entry
   * that has a negative `ttl`, or is over `stats().maxEntrySize`, is not stored, and removes the
   * key's old value.
   */
  set(key: K, value: V, options?: EntryOptions<K, V>): this {
    write(SharedCuckooCache.#of(this, 'set'), key, value, options, Condition.Always);
    return this;
  }

  /**
   * Stores a value only if the key is absent or expired, and returns whether it did. It is atomic.
   */
  add(key: K, value: V, ttl?: number): boolean {
    const cache = SharedCuckooCache.#of(this, 'add');
    return write(cache, key, value, ttl, Condition.Absent) === Outcome.Stored;
  }

  /**
   * Adds `by` to the key's number, and returns the sum. An absent or expired key counts as 0. It is
   * atomic. `ttl` is for a new entry: one that is there keeps its deadline.
   * @throws TypeError if the key has a value that is no number.
   * @throws RangeError if the key is too long to store.
   */
  increment(key: K, by = 1, ttl?: number): number {
    const cache = SharedCuckooCache.#of(this, 'increment');
    return increment(
      cache,
      key,
      checkFinite('by', by),
      parseWriteOptions(ttl, cache.defaults.writeOptions),
    );
  }

  /**
   * Stores and returns `change(value)`, atomically. `change` gets `undefined` for an absent key,
   * and returns `undefined` to remove the key. It runs under no lock, and runs again if the key was
   * written meanwhile. `ttl` is for a new entry: one that is there keeps its deadline.
   * @throws TypeError if `change` returns a promise.
   * @throws RangeError if the result is too large to store.
   * @throws Error with the code `ERR_SHARED_CACHE_BUSY` if for five seconds the key is always
   * written before `change` has returned.
   * @example
   * const cache = new SharedCuckooCache({ name: 'scores', directory: 'caches', maxBytes: 2 ** 20 });
   * console.log(cache.update('best', (best = 0) => Math.max(best, 7))); // → 7
   */
  update<Result extends V | undefined>(
    key: K,
    change: (value: V | undefined) => Result,
    ttl?: number,
  ): Result {
    const cache = SharedCuckooCache.#of(this, 'update');
    cache.select();
    checkFunction('change', change);
    return update(
      cache,
      key,
      change,
      parseWriteOptions(ttl, cache.defaults.writeOptions),
    ) as Result;
  }

  /**
   * Gives an unexpired entry a new deadline, `ttl` from now, and returns whether there was one. The
   * default is this instance's `ttl`. Does not count as a use.
   */
  touch(key: K, ttl?: number): boolean {
    const cache = SharedCuckooCache.#of(this, 'touch');
    const given = optional('ttl', ttl, (name, value) =>
      checkTtl(name, value, Number.NEGATIVE_INFINITY),
    );
    return cache.touch(cache.keys.encode(key), given ?? cache.defaults.writeOptions.ttl);
  }

  /** Removes the key, and returns whether it was present and not expired. */
  delete(key: K): boolean {
    const cache = SharedCuckooCache.#of(this, 'delete');
    return cache.delete(cache.keys.encode(key));
  }

  /** Removes every entry for everyone, a shard at a time. The memory stays reserved. */
  clear(): void {
    SharedCuckooCache.#of(this, 'clear').clear();
  }

  /**
   * Gives the key's value, and calls `fetchMethod` for it if it is absent or expired. All processes
   * share one load, and another process takes over if that fails or its process dies. After a
   * `set`, `delete` or `clear`, a load in flight answers its callers but is not stored. Without a
   * `fetchMethod`, `fetch` gives what `get` would. `options` may be left out, unless the type `C`
   * requires a `context`.
   * @throws What `fetchMethod` throws, a `TimeoutError` after the `fetchTimeout`, or the reason of
   * the caller's `signal`.
   */
  fetch(key: K, options: CacheFetchOptions<C, K, V> & { context: C }): Promise<V | undefined>;
  fetch(key: K, options: PassedOn<CacheFetchOptions<C, K, V>>): Promise<V | undefined>;
  fetch(this: NeedsNoContext, key: K, options?: CacheFetchOptions<C, K, V>): Promise<V | undefined>;
  fetch(this: NeedsNoContext, key: K): Promise<V | undefined>;
  async fetch(key: K, options?: CacheFetchOptions<C, K, V>): Promise<unknown> {
    const cache = SharedCuckooCache.#of(this, 'fetch');
    const request =
      options === undefined ? cache.defaults : parseFetchRequest(options, cache.defaults);
    if (this.#loader !== undefined) return this.#loader.fetch(key, request);
    return fetchByGet(cache, cache.keys.encode(key), request);
  }

  /** Figures on the loads of this instance, and on the stale values that its `fetch` has given. */
  fetchStats(): FetchStats {
    const cache = SharedCuckooCache.#of(this, 'fetchStats');
    cache.select();
    return { ...cache.fetchStats };
  }

  /**
   * Iterates over the keys that have not expired, or with `allowStale` over all, in no order.
   * Whatever any process does meanwhile, each key that stays in the cache comes exactly once.
   */
  keys(): IteratorOf<K> {
    return iterate(new SharedCursor(SharedCuckooCache.#of(this, 'keys'), Want.Keys));
  }

  /** Iterates over the values of the keys that `keys` gives. */
  values(): IteratorOf<V> {
    return iterate(new SharedCursor(SharedCuckooCache.#of(this, 'values'), Want.Values));
  }

  /** Iterates over the `[key, value]` pairs of the keys that `keys` gives. */
  entries(): IteratorOf<[K, V]> {
    return iterate(new SharedCursor(SharedCuckooCache.#of(this, 'entries'), Want.Entries));
  }

  /** Calls `callback` for each of `entries()`. Iterating does not count as a use. */
  forEach(
    callback: (value: V, key: K, cache: SharedCuckooCache<K, V, C>) => void,
    thisArg?: unknown,
  ): void {
    const cursor = new SharedCursor(SharedCuckooCache.#of(this, 'forEach'), Want.Entries);
    checkFunction('callback', callback);
    for (const [key, value] of drain<[K, V]>(cursor))
      Reflect.apply(callback, thisArg, [value, key, this]);
  }

  /** Figures on size, hits, removals and recoveries. Reading them visits every shard. */
  stats(): SharedCacheStats {
    return SharedCuckooCache.#of(this, 'stats').stats();
  }

  /**
   * Detaches, as `[Symbol.dispose]` does. The entries stay for the others, and for the next start.
   * Any other call then throws `ERR_SHARED_CACHE_CLOSED`.
   */
  close(): void {
    SharedCuckooCache.#of(this, 'close').close();
    this.#claims.close();
  }

  static readonly #expose = exposeEntries(SharedCuckooCache.prototype, {
    name: 'SharedCuckooCache',
    size: (cache) => (cache.#cache.closed ? 0 : cache.size),
    contents: (cache, limit) => firstEntries(cache.#cache.closed ? [] : cache.entries(), limit),
  });

  static {
    const prototype = SharedCuckooCache.prototype;
    defineMembers(prototype, { [Symbol.iterator]: prototype.entries, [dispose]: prototype.close });
    defineTag(prototype, 'SharedCuckooCache');
  }
}

function write(
  cache: Attachment,
  key: unknown,
  value: unknown,
  options: EntryOptions,
  when: Condition,
): Outcome {
  const { defaults } = cache;
  const writeOptions =
    options === undefined
      ? defaults.writeOptions
      : parseWriteOptions(options, defaults.writeOptions);
  const status = checkStatus(options);
  const rawKey = cache.keys.encodeCopy(key);
  const rawValue = cache.values.encode(value);
  const kind = status && kindOfWrite(cache, rawKey, rawValue, staleTime(cache));
  const outcome = cache.set(rawKey, rawValue, writeOptions, when);
  if (status !== undefined) status.set = outcome === Outcome.Stored ? kind : 'miss';
  return outcome;
}
