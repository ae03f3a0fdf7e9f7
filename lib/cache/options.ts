// The options of the constructor.
import { type Checks, checkBoolean, checkFunction, checkInteger, readEach } from '../checks';
import { LOADING, type LoadingOptions } from '../loading/options';
import { MAP_OPTIONS, MAX_ENTRIES, type Options, readSettings, type Settings } from '../options';
import { checkSize, checkTtl, type FetchMethodOptions } from './call-options';
import { type CachePolicy, checkPolicy, type Rules } from './rules';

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
   * `'s3-fifo'` does not adapt. Default: `'adaptive'`, but `'s3-fifo'` with a `seed`.
   */
  policy?: CachePolicy | undefined;
  /** The most entries, or 0 for no such limit. Memory is taken as entries arrive, not in advance. */
  max?: number | undefined;
  /** The budget for keys, values and bookkeeping, in bytes, or 0 for none. */
  maxBytes?: number | undefined;
  /** The limit on the sum of `sizeCalculation` or `size`, in your own units. Not with `maxBytes`. */
  maxSize?: number | undefined;
  /** A larger entry is not stored. It is in bytes as charged under `maxBytes`, else in your own units. */
  maxEntrySize?: number | undefined;
  /**
   * A value's size. Under `maxSize` it is a whole number above 0. Under `maxBytes` it is in bytes, is
   * needed only for values held by reference, and counts only if it exceeds the stored size.
   */
  sizeCalculation?: ((value: V, key: K) => number) | undefined;
  /** How long an entry lives, in milliseconds, unless `set` says otherwise. 0 and `Infinity` mean for ever. */
  ttl?: number | undefined;
  /** Whether `get` and `fetch` start an entry's TTL again. Default: `false`. */
  updateAgeOnGet?: boolean | undefined;
  /** Whether `has` starts an entry's TTL again. Default: `false`. */
  updateAgeOnHas?: boolean | undefined;
  /** Whether overwriting an entry keeps its deadline. Default: `false`. */
  noUpdateTTL?: boolean | undefined;
  /**
   * Whether expired values are given out: by `get`, once; by `peek` and iteration; and by `fetch`,
   * while it loads a new one. Default: `false`.
   */
  allowStale?: boolean | undefined;
  /** Whether one timer, which keeps nothing alive, removes expired entries. Default: `false`. */
  ttlAutopurge?: boolean | undefined;
  /** Called once for each removal, after the cache is consistent again. It may use the cache. */
  dispose?: ((value: V, key: K, reason: DisposeReason) => void) | undefined;
  /** Whether to leave out `dispose` for a value that is overwritten. Default: `false`. */
  noDisposeOnSet?: boolean | undefined;
  /** Loads a missing or expired value for `fetch`. A result of `undefined` is not cached. */
  fetchMethod?:
    | ((
        key: K,
        staleValue: V | undefined,
        options: FetchMethodOptions<C>,
      ) => V | undefined | PromiseLike<V | undefined>)
    | undefined;
  /** The clock, in milliseconds. Default: `Date.now()`, looked up at each use. */
  now?: (() => number) | undefined;
}

/** What a snapshot does not keep. */
export type Callbacks = Pick<
  CacheOptions,
  'sizeCalculation' | 'dispose' | 'noDisposeOnSet' | 'fetchMethod' | 'now'
> &
  LoadingOptions;

export interface CacheSettings {
  store: Settings;
  rules: Partial<Rules>;
  callbacks: Callbacks;
}

export function checkMax(name: string, value: unknown): number {
  return checkInteger(name, value, 0, MAX_ENTRIES - 1);
}

const RULES: Checks<Rules> = {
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

const CACHE_OPTIONS = [...Object.keys(RULES), ...Object.keys(CALLBACKS), ...MAP_OPTIONS];

export function readCacheSettings<K, V, C>(
  options: CacheOptions<K, V, C> | undefined,
): CacheSettings {
  return {
    store: readSettings(options, CACHE_OPTIONS),
    rules: readEach<Rules>(options ?? {}, RULES),
    callbacks: readEach<Callbacks>(options ?? {}, CALLBACKS),
  };
}
