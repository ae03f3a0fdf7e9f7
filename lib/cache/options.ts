import {
  badNumber,
  checkFunction,
  checkInteger,
  checkOptions,
  optional,
  wrongType,
} from '../checks';
import { MAP_OPTIONS, MAX_ENTRIES, type Options, readSettings, type Settings } from '../options';

/** Why an entry left the cache. `'set'` means that it was overwritten. */
export type DisposeReason = 'evict' | 'expire' | 'set' | 'delete';

/** The options of a cache. It needs at least one of `max`, `maxBytes` and `ttl`. */
export interface CacheOptions<K = unknown, V = unknown> extends Options<K, V> {
  /** The most entries, or 0 for no such limit. Memory is taken as entries arrive, not in advance. */
  max?: number | undefined;
  /** The budget for keys, values and bookkeeping, in bytes, or 0 for none. */
  maxBytes?: number | undefined;
  /** How long an entry lives, in milliseconds, unless `set` says otherwise. 0 and `Infinity` mean for ever. */
  ttl?: number | undefined;
  /** Whether `get` and `fetch` start an entry's TTL again. Default: `false`. */
  updateAgeOnGet?: boolean | undefined;
  /**
   * A value's size in bytes, which `maxBytes` needs for values held by reference. A value that is
   * copied counts as this or as its stored size, whichever is larger.
   */
  sizeCalculation?: ((value: V, key: K) => number) | undefined;
  /** Called once for each removal, after the cache is consistent again. It may use the cache. */
  dispose?: ((value: V, key: K, reason: DisposeReason) => void) | undefined;
  /** Loads a missing value for `fetch`. A result of `undefined` is not cached. */
  fetchMethod?: ((key: K) => V | undefined | PromiseLike<V | undefined>) | undefined;
  /** The clock, in milliseconds. Default: `Date.now()`, looked up at each use. */
  now?: (() => number) | undefined;
}

/** What the native cache keeps. 0 stands for no limit. */
export interface Limits {
  max: number;
  maxBytes: number;
  ttl: number;
  updateAgeOnGet: boolean;
}

export type Callbacks = Pick<CacheOptions, 'sizeCalculation' | 'dispose' | 'fetchMethod' | 'now'>;

export interface CacheSettings {
  store: Settings;
  limits: Partial<Limits>;
  callbacks: Callbacks;
}

const CACHE_OPTIONS = [
  'max',
  'maxBytes',
  'ttl',
  'updateAgeOnGet',
  'sizeCalculation',
  'dispose',
  'fetchMethod',
  'now',
  ...MAP_OPTIONS,
];

/** What `set` takes for a TTL. `null` and `undefined` stand for the cache's. */
export type EntryTtl = number | null | undefined | { ttl?: number | null | undefined };

/** The native cache knows "for ever" only as 0. */
function checkTtl(name: string, value: unknown, least = 0): number {
  if (typeof value === 'number' && value >= least)
    return value === Number.POSITIVE_INFINITY ? 0 : value + 0;
  throw badNumber(name, `a number of milliseconds${least === 0 ? ', 0 or more' : ''}`, value);
}

/** Callers pass what is left until a deadline, which can be less than nothing. */
export function readEntryTtl(given: EntryTtl): number | undefined {
  const ttl =
    typeof given === 'object' && given !== null ? checkOptions(given, ['ttl']).ttl : given;
  if (ttl === undefined || ttl === null) return undefined;
  return checkTtl('ttl', ttl, Number.NEGATIVE_INFINITY);
}

function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
}

export function readCacheSettings<K, V>(options: CacheOptions<K, V> | undefined): CacheSettings {
  const store = readSettings(options, CACHE_OPTIONS);
  const given = (options ?? {}) as CacheOptions;
  return {
    store,
    limits: {
      max: optional('max', given.max, (name, value) =>
        checkInteger(name, value, 0, MAX_ENTRIES - 1),
      ),
      maxBytes: optional('maxBytes', given.maxBytes, (name, value) =>
        checkInteger(name, value, 0, Number.MAX_SAFE_INTEGER),
      ),
      ttl: optional('ttl', given.ttl, checkTtl),
      updateAgeOnGet: optional('updateAgeOnGet', given.updateAgeOnGet, checkBoolean),
    },
    callbacks: {
      sizeCalculation: optional('sizeCalculation', given.sizeCalculation, checkFunction),
      dispose: optional('dispose', given.dispose, checkFunction),
      fetchMethod: optional('fetchMethod', given.fetchMethod, checkFunction),
      now: optional('now', given.now, checkFunction),
    },
  };
}

/** The limits given, and for the rest those of a snapshot if there is one. */
export function completeLimits(given: Partial<Limits>, stored?: Limits): Limits {
  const limits = {
    max: given.max ?? stored?.max ?? 0,
    maxBytes: given.maxBytes ?? stored?.maxBytes ?? 0,
    ttl: given.ttl ?? stored?.ttl ?? 0,
    updateAgeOnGet: given.updateAgeOnGet ?? stored?.updateAgeOnGet ?? false,
  };
  if (limits.max === 0 && limits.maxBytes === 0 && limits.ttl === 0) {
    const Type = given.max === 0 || given.maxBytes === 0 ? RangeError : TypeError;
    throw new Type(
      'options must have at least one of max, maxBytes and a finite ttl above 0; got none',
    );
  }
  return limits;
}
