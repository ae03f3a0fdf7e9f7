import { Condition, Figure, Outcome, Want } from '../../types/addon';
import {
  type CacheGetOptions,
  type CacheHasOptions,
  type CachePeekOptions,
  checkFinite,
  type EntryOptions,
  readReading,
  readSwitch,
  readTerms,
} from '../cache/call-options';
import { checkFunction, checkOptions, isObject, wrongReceiver } from '../checks';
import { type Disposes, defineMembers, defineTag, dispose } from '../members';
import { figure } from '../native/channel';
import { type CacheStats, readCacheStats } from '../stats';
import { drain } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import { exposeEntries, firstOf } from '../test-tools';
import { Attachment, FRESH } from './attachment';
import { increment } from './increment';
import { SharedLoads } from './loads';
import { readPlace, type SharedCacheLocation } from './location';
import { unlink } from './opening';
import { readSharedSettings, SHARED_OPTIONS, type SharedCacheOptions } from './options';
import { SharedWalk } from './walk';

/** What `stats()` of a shared cache returns. The counts are of all processes, since its creation. */
export interface SharedCacheStats extends CacheStats {
  /** The most bytes in a key and its value. */
  maxEntrySize: number;
  /** The parts that the cache is divided into, each with a lock of its own. */
  shards: number;
  /** Shards that were emptied, since they were damaged or a process died while changing them. */
  recoveries: number;
}

const iterate = defineIterator('SharedCuckooCache Iterator');
const KEEPS_AGE = { updateAgeOnHas: false };

export interface SharedCuckooCache<K = unknown, V = unknown> extends Disposes {
  /** The same function as `entries`. */
  [Symbol.iterator](): IteratorOf<[K, V]>;
  readonly [Symbol.toStringTag]: string;
}

/**
 * One cache for every process and thread on a machine that opens the same name, in shared memory.
 * No process is in charge, and the entries outlive them all. If a stalled process holds a shard's
 * lock, then after 250 ms reads of that shard miss, and writes throw `ERR_SHARED_CACHE_BUSY`.
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class SharedCuckooCache<K = unknown, V = unknown> {
  readonly #cache: Attachment;
  readonly #loads: SharedLoads | undefined;

  /**
   * Opens the cache, and creates it if there is none.
   * @throws Error with a `code` that starts with `ERR_SHARED_CACHE_`.
   */
  constructor(options: SharedCacheOptions<K, V>) {
    const settings = readSharedSettings(options);
    this.#cache = new Attachment(settings);
    this.#loads = settings.fetchMethod && new SharedLoads(this.#cache, settings.fetchMethod);
    SharedCuckooCache.#expose(this);
  }

  static #of(receiver: unknown, member: string): Attachment {
    if (typeof receiver === 'object' && receiver !== null && #cache in receiver)
      return receiver.#cache;
    throw wrongReceiver('SharedCuckooCache', member, receiver);
  }

  /**
   * Removes the cache, and returns whether there was one. Those who have it open keep the old one
   * among themselves, and its memory is freed when the last has closed it. The constructor's options
   * will do.
   */
  static unlink(location: SharedCacheLocation): boolean {
    return unlink(readPlace(checkOptions(location, SHARED_OPTIONS)));
  }

  /** The number of entries, with any expired ones that have not been reclaimed yet. */
  get size(): number {
    SharedCuckooCache.#of(this, 'size').describe();
    return figure(Figure.Size);
  }

  /** A copy of the key's value, or `undefined` if it is absent or expired. Counts as a use. */
  get(key: K, options?: CacheGetOptions): V | undefined;
  get(key: K): V | undefined;
  get(key: K, options?: CacheGetOptions): V | undefined {
    const cache = SharedCuckooCache.#of(this, 'get');
    const reading = options === undefined ? FRESH : readReading(options, FRESH);
    return cache.values.decodeResult(cache.get(cache.keys.borrow(key), reading)) as V | undefined;
  }

  /** As `get`, but changes nothing. */
  peek(key: K, options?: CachePeekOptions): V | undefined;
  peek(key: K): V | undefined;
  peek(key: K, options?: CachePeekOptions): V | undefined {
    const cache = SharedCuckooCache.#of(this, 'peek');
    const reading = { allowStale: readSwitch(options, 'allowStale', FRESH), updateAgeOnGet: false };
    return cache.values.decodeResult(cache.peek(cache.keys.borrow(key), reading)) as V | undefined;
  }

  /** Whether the key is present and not expired. Does not count as a use. */
  has(key: K, options?: CacheHasOptions): boolean;
  has(key: K): boolean;
  has(key: K, options?: CacheHasOptions): boolean {
    const cache = SharedCuckooCache.#of(this, 'has');
    const renews = readSwitch(options, 'updateAgeOnHas', KEEPS_AGE);
    return cache.has(cache.keys.borrow(key), renews);
  }

  /** Milliseconds until the key expires: `Infinity` without a TTL, 0 if absent or expired. */
  getRemainingTTL(key: K): number {
    const cache = SharedCuckooCache.#of(this, 'getRemainingTTL');
    return cache.timeLeft(cache.keys.borrow(key));
  }

  /**
   * Stores a value for all to see, evicting others as needed. A number for `options` is the `ttl`. An
   * entry with a negative `ttl`, or over `stats().maxEntrySize`, is not stored, and removes the old one.
   */
  set(key: K, value: V, options?: EntryOptions): this {
    write(SharedCuckooCache.#of(this, 'set'), key, value, options, Condition.Always);
    return this;
  }

  /** As `set`, but only if the key is absent or expired. Atomic. Returns whether it was stored. */
  add(key: K, value: V, ttl?: number): boolean {
    const cache = SharedCuckooCache.#of(this, 'add');
    return write(cache, key, value, ttl, Condition.Absent) === Outcome.Stored;
  }

  /**
   * Adds to the key's number, from 0 if it is absent or expired, and returns the sum. Atomic. `ttl`
   * is for a new entry: one that is there keeps its deadline.
   * @throws TypeError if the key has a value that is not a number.
   * @throws RangeError if the key is too long to store.
   */
  increment(key: K, by = 1, ttl?: number): number {
    const cache = SharedCuckooCache.#of(this, 'increment');
    return increment(cache, key, checkFinite('by', by), readTerms(ttl, cache.terms));
  }

  /** Removes the key, and returns whether it was present and not expired. */
  delete(key: K): boolean {
    const cache = SharedCuckooCache.#of(this, 'delete');
    return cache.delete(cache.keys.borrow(key));
  }

  /** Removes every entry for everyone, a shard at a time. The memory stays reserved. */
  clear(): void {
    SharedCuckooCache.#of(this, 'clear').clear();
  }

  /**
   * The key's value, from `fetchMethod` if it is absent or expired. All processes share one load, and
   * another takes over if it fails or its process dies. After a `set`, `delete` or `clear`, a load in
   * flight answers its callers but is not stored. Without a `fetchMethod` this is `get`.
   */
  fetch(key: K): Promise<V | undefined>;
  async fetch(key: K, options?: unknown): Promise<unknown> {
    const cache = SharedCuckooCache.#of(this, 'fetch');
    // Ignoring a `forceRefresh` or a `signal` would be worse.
    if (isObject(options) && Object.keys(options).length !== 0)
      throw new TypeError('SharedCuckooCache.prototype.fetch takes no options');
    if (this.#loads !== undefined) return this.#loads.fetch(key);
    return cache.values.decodeResult(cache.get(cache.keys.borrow(key), FRESH));
  }

  /**
   * The keys that have not expired, in no order. Whatever any process does meanwhile, each key that
   * stays in the cache comes exactly once.
   */
  keys(): IteratorOf<K> {
    return iterate(new SharedWalk(SharedCuckooCache.#of(this, 'keys'), Want.Keys));
  }

  /** The values of `keys`. */
  values(): IteratorOf<V> {
    return iterate(new SharedWalk(SharedCuckooCache.#of(this, 'values'), Want.Values));
  }

  /** The `[key, value]` pairs of `keys`. */
  entries(): IteratorOf<[K, V]> {
    return iterate(new SharedWalk(SharedCuckooCache.#of(this, 'entries'), Want.Entries));
  }

  /** Calls `callback` for each of `entries()`. Iterating does not count as a use. */
  forEach(
    callback: (value: V, key: K, cache: SharedCuckooCache<K, V>) => void,
    thisArg?: unknown,
  ): void {
    const walk = new SharedWalk(SharedCuckooCache.#of(this, 'forEach'), Want.Entries);
    checkFunction('callback', callback);
    for (const [key, value] of drain<[K, V]>(walk))
      Reflect.apply(callback, thisArg, [value, key, this]);
  }

  /** Figures on size, hits, removals and recoveries. */
  stats(): SharedCacheStats {
    SharedCuckooCache.#of(this, 'stats').describe();
    return {
      ...readCacheStats(),
      maxEntrySize: figure(Figure.MaxEntrySize),
      shards: figure(Figure.Shards),
      recoveries: figure(Figure.Recoveries),
    };
  }

  /**
   * Detaches, as `[Symbol.dispose]` does. The entries stay for the others, and for the next start.
   * Any other call then throws `ERR_SHARED_CACHE_CLOSED`.
   */
  close(): void {
    SharedCuckooCache.#of(this, 'close').close();
    this.#loads?.close();
  }

  static readonly #expose = exposeEntries(SharedCuckooCache.prototype, {
    size: (cache) => (cache.#cache.closed ? 0 : cache.size),
    contents: (cache, limit) => new Map(cache.#cache.closed ? [] : firstOf(cache.entries(), limit)),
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
  const terms = options === undefined ? cache.terms : readTerms(options, cache.terms);
  const rawKey = cache.keys.keep(key);
  return cache.set(rawKey, cache.values.borrow(value), terms, when);
}
