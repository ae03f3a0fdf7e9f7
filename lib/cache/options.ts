// The options of a cache's constructor: their types and their checks.
// Those of single calls are in call-options.ts.

import type { CacheConfig } from '../../types/addon';
import { checkTtl, type FetchMethod } from '../loading/call-options';
import { LOADING, type LoadingOptions } from '../loading/options';
import { addon } from '../native/channel';
import {
  MAP_OPTIONS,
  MAX_ENTRIES,
  type Options,
  readSettings,
  type Settings,
} from '../store/options';
import type { Store } from '../store/store';
import {
  type Checks,
  checkBoolean,
  checkFunction,
  checkInteger,
  checkSize,
  readEach,
  wrongType,
} from '../util/checks';

/** How a cache chooses what to evict. */
export type CachePolicy = 'adaptive' | 'lru' | 's3-fifo';

/** Why an entry left the cache. `'set'` means that it was overwritten. */
export type DisposeReason = 'evict' | 'expire' | 'set' | 'delete';

/**
 * The options of a cache. It needs at least one of `max`, `maxBytes`, `maxSize` and `ttl`. `C` is the
 * type of the `context` of `fetch`.
 */
export interface CacheOptions<K = unknown, V = unknown, C = unknown>
  extends Options<K, V>,
    LoadingOptions<K> {
  /**
   * `'adaptive'` resists scans and follows the traffic. `'lru'` evicts what `lru-cache` would.
   * `'s3-fifo'` does not adapt. Default: `'adaptive'`.
   */
  policy?: CachePolicy | undefined;
  /**
   * The most entries. Memory is taken as entries arrive, not in advance. Default: 0, which is no
   * limit.
   */
  max?: number | undefined;
  /** The budget for keys, values and bookkeeping, in bytes. Default: 0, which is no limit. */
  maxBytes?: number | undefined;
  /**
   * The limit on the sum of the sizes from `sizeCalculation` or `size`, in your own units. It
   * cannot go with `maxBytes`. Default: 0, which is no limit.
   */
  maxSize?: number | undefined;
  /**
   * A larger entry is not stored. Under `maxBytes` it limits the entry's charge in bytes, and
   * otherwise its size in your own units. Default: 0, which leaves only the cache's own limit.
   */
  maxEntrySize?: number | undefined;
  /**
   * Gives a value's size. Under `maxSize` the size is a whole number above 0. Under `maxBytes` it
   * is in bytes, is needed only for objects that have no codec, and counts only if it exceeds the
   * stored size.
   */
  sizeCalculation?: ((value: V, key: K) => number) | undefined;
  /**
   * How long an entry lives, in milliseconds, unless `set` says otherwise. Default: 0, which like
   * `Infinity` means for ever.
   */
  ttl?: number | undefined;
  /** Whether `get` and `fetch` start an entry's TTL again. Default: `false`. */
  updateAgeOnGet?: boolean | undefined;
  /** Whether `has` starts an entry's TTL again. Default: `false`. */
  updateAgeOnHas?: boolean | undefined;
  /** Whether overwriting an entry keeps its deadline. Default: `false`. */
  noUpdateTTL?: boolean | undefined;
  /**
   * Whether expired values are given out. `get` gives one once. `peek` and iteration give it, and
   * `fetch` gives it while it loads a new one. Default: `false`.
   */
  allowStale?: boolean | undefined;
  /**
   * Whether a timer removes expired entries. It keeps neither the process nor the cache alive.
   * Default: `false`.
   */
  ttlAutopurge?: boolean | undefined;
  /** Called once for each removal, after the cache is consistent again. It may use the cache. */
  dispose?: ((value: V, key: K, reason: DisposeReason) => void) | undefined;
  /** Whether to leave out `dispose` for a value that is overwritten. Default: `false`. */
  noDisposeOnSet?: boolean | undefined;
  /** Loads a missing or expired value for `fetch`. A result of `undefined` is not cached. */
  fetchMethod?: FetchMethod<K, V, C> | undefined;
  /** The clock, in milliseconds. Default: `Date.now()`, looked up at each use. */
  now?: (() => number) | undefined;
}

/** The options of a new cache, which must name a limit. */
export type NewCacheOptions<K, V, C> = CacheOptions<K, V, C> &
  (
    | { max: number | undefined }
    | { maxBytes: number | undefined }
    | { maxSize: number | undefined }
    | { ttl: number | undefined }
  );

/** The options that stay in JavaScript, and so must be given to `restore` again. */
export type Callbacks = Pick<
  CacheOptions,
  'sizeCalculation' | 'dispose' | 'noDisposeOnSet' | 'fetchMethod' | 'now'
> &
  LoadingOptions;

export interface CacheSettings {
  store: Settings;
  config: Partial<CacheConfig>;
  callbacks: Callbacks;
}

const POLICIES: readonly unknown[] = ['adaptive', 'lru', 's3-fifo'];

function checkPolicy(name: string, value: unknown): CachePolicy {
  if (POLICIES.includes(value)) return value as CachePolicy;
  throw wrongType(name, "'adaptive', 'lru' or 's3-fifo'", value);
}

export function checkMax(name: string, value: unknown): number {
  return checkInteger(name, value, 0, MAX_ENTRIES - 1);
}

const CONFIG: Checks<CacheConfig> = {
  policy: checkPolicy,
  max: checkMax,
  maxBytes: checkSize,
  maxSize: checkSize,
  maxEntrySize: checkSize,
  ttl: checkTtl,
  updateAgeOnGet: checkBoolean,
  updateAgeOnHas: checkBoolean,
  noUpdateTTL: checkBoolean,
  allowStale: checkBoolean,
  ttlAutopurge: checkBoolean,
};

const CALLBACKS: Checks<Callbacks> = {
  sizeCalculation: checkFunction,
  dispose: checkFunction,
  noDisposeOnSet: checkBoolean,
  fetchMethod: checkFunction,
  now: checkFunction,
  ...LOADING,
};

const CACHE_OPTIONS = [...Object.keys(CONFIG), ...Object.keys(CALLBACKS), ...MAP_OPTIONS];

export function readCacheSettings<K, V, C>(
  options: CacheOptions<K, V, C> | undefined,
): CacheSettings {
  return {
    store: readSettings(options, CACHE_OPTIONS),
    config: readEach<CacheConfig>(options ?? {}, CONFIG),
    callbacks: readEach<Callbacks>(options ?? {}, CALLBACKS),
  };
}

/** Whether sizes are in the caller's own units. */
export function usesCustomSizes({ maxBytes, maxSize, maxEntrySize }: CacheConfig): boolean {
  return maxBytes === 0 && maxSize + maxEntrySize !== 0;
}

function storedConfig(store: Store): CacheConfig {
  store.select();
  return addon.cacheConfig();
}

function checkTogether(config: CacheConfig): void {
  const { max, maxBytes, maxSize, maxEntrySize, ttl } = config;
  const budget = maxBytes || maxSize;
  if (max === 0 && budget === 0 && ttl === 0) {
    throw new TypeError(
      'options must have at least one of max, maxBytes, maxSize and a finite ttl above 0; got none',
    );
  }
  if (maxBytes !== 0 && maxSize !== 0) {
    throw new TypeError(
      `A cache cannot have both maxBytes (${maxBytes}) and maxSize (${maxSize}); give 0 for one`,
    );
  }
  if (budget !== 0 && maxEntrySize > budget) {
    const limit = maxBytes !== 0 ? 'maxBytes' : 'maxSize';
    throw wrongType('maxEntrySize', `at most ${limit}, which is ${budget}`, maxEntrySize);
  }
}

export const NO_SIZES =
  "The snapshot's entries have no sizes in your own units, so it cannot take a maxSize, " +
  'or a maxEntrySize without maxBytes';

/** Whether the config needs sizes in the caller's own units, and the restored store kept none. */
export function lacksSizesFor(config: CacheConfig, store: Store): boolean {
  return usesCustomSizes(config) && !usesCustomSizes(storedConfig(store));
}

/** The options that were given, and for the rest those that the store has. */
export function completeConfig(store: Store, given: Partial<CacheConfig>): CacheConfig {
  // A snapshot lacks the `maxStale` that may have bounded its `allowStale`.
  const config = { ...storedConfig(store), allowStale: false };
  for (const [name, value] of Object.entries(given)) {
    if (value !== undefined) Reflect.set(config, name, value);
  }
  checkTogether(config);
  if (store.size !== 0 && lacksSizesFor(config, store))
    throw new TypeError(`${NO_SIZES}; limit it with max or maxBytes`);
  return config;
}
