// The options of single calls, in both the private and the shared cache. One that is left out
// defaults to the cache's own.
import {
  badNumber,
  checkBoolean,
  checkFinite,
  checkFunction,
  checkOptions,
  checkSignal,
  checkSize,
  isObject,
  optional,
  type Signal,
  wrongType,
} from '../util/checks';

/** An object that a call writes its outcome to, in the words of `lru-cache`. */
export interface CacheStatus {
  /**
   * The outcome of `get`. `'fetching'` and `'stale-fetching'` are for a key that is being loaded.
   */
  get?: 'hit' | 'miss' | 'stale' | 'fetching' | 'stale-fetching';
  /** The outcome of `has`. */
  has?: 'hit' | 'miss' | 'stale';
  /**
   * The outcome of `set`. `'update'` is for the value that the key had, `'replace'` for another,
   * and `'miss'` for an entry that was not stored.
   */
  set?: 'add' | 'update' | 'replace' | 'miss';
  /**
   * The outcome of `fetch`. `'inflight'` is for a call that joined a load, `'refresh'` for a load
   * that was forced on a fresh value, and `'get'` for a cache without a `fetchMethod`.
   */
  fetch?: 'hit' | 'miss' | 'stale' | 'refresh' | 'inflight' | 'get';
  /** Whether the call gave an old value. Of a failed load, only the call that started it is told. */
  returnedStale?: true;
}

interface StatusOption {
  /** Gets the outcome of this call. */
  status?: CacheStatus | undefined;
}

/** How a value is stored. */
export interface ResultOptions<K = unknown, V = unknown> {
  /**
   * How long the entry lives, in milliseconds. 0 and `Infinity` mean for ever. Default: the cache's
   * `ttl`.
   */
  ttl?: number | null | undefined;
  /** What the TTL counts from, on the cache's clock. Default: now. */
  start?: number | undefined;
  /** The entry's size. Default: the result of `sizeCalculation`, as also for 0. */
  size?: number | undefined;
  /** Whether to keep the deadline of the key's old value. Default: the cache's option. */
  noUpdateTTL?: boolean | undefined;
  /** Gives the entry's size. Default: the cache's `sizeCalculation`. */
  sizeCalculation?(value: V, key: K): number;
  /**
   * Whether to leave out `dispose` for the value that is overwritten. Default: the cache's option.
   */
  noDisposeOnSet?: boolean | undefined;
}

/** The options of `set`. */
export interface CacheSetOptions<K = unknown, V = unknown>
  extends ResultOptions<K, V>,
    StatusOption {}

/** The options of `peek`. */
export interface CachePeekOptions {
  /** Whether an expired value will do. Default: the cache's option. */
  allowStale?: boolean | undefined;
}

/** Options of a cache, and of each `fetch`. */
export interface FailureOptions {
  /**
   * Whether a failed load, a timeout or the caller's `signal` gives the old value, or `undefined`,
   * in the place of an error. The old value stays in the cache. Default: `false`.
   */
  allowStaleOnFetchRejection?: boolean | undefined;
  /**
   * Whether a failed load leaves the old value in the cache, though its callers are rejected.
   * Default: `false`.
   */
  noDeleteOnFetchRejection?: boolean | undefined;
  /**
   * Whether a timeout or the caller's `signal` gives the old value, or `undefined`, in the place of
   * an error. The old value stays in the cache. Default: `false`.
   */
  allowStaleOnFetchAbort?: boolean | undefined;
  /**
   * Has no effect. In `lru-cache` it keeps a caller's `signal` from ending a load, which here no
   * signal does.
   */
  ignoreFetchAbort?: boolean | undefined;
  /**
   * Milliseconds after which a load has failed with a `TimeoutError`, and after which a caller who
   * waits for another's load takes over. A `fetch` settles within three times this. `Infinity` is no
   * limit. Default: 60,000.
   */
  fetchTimeout?: number | undefined;
}

/** The options of `get`. */
export interface CacheGetOptions extends CachePeekOptions, StatusOption {
  /** Whether `get` leaves an expired value in the cache. Default: `false`. */
  noDeleteOnStaleGet?: boolean | undefined;
  /** Whether a hit starts the entry's TTL again. Default: the cache's option. */
  updateAgeOnGet?: boolean | undefined;
}

/** The options of `has`. */
export interface CacheHasOptions extends StatusOption {
  /** Whether `has` starts the entry's TTL again. Default: the cache's option. */
  updateAgeOnHas?: boolean | undefined;
}

/**
 * The options of `fetch`. One that is left out is the cache's, if the constructor was given it. The
 * options on failure and on the result count only in the call that starts a load.
 */
export interface CacheFetchOptions<C = unknown, K = unknown, V = unknown>
  extends CacheGetOptions,
    FailureOptions,
    Omit<ResultOptions<K, V>, 'start'> {
  /** Whether to load the value even if the cache has a fresh one. Default: `false`. */
  forceRefresh?: boolean | undefined;
  /** Passed to `fetchMethod`. */
  context?: C | undefined;
  /** Ends this call's wait, and nothing else. The load goes on, and is stored. */
  signal?: Signal | undefined;
}

/**
 * What `fetchMethod` may set for its own load. Only `ttl`, `size` and `noUpdateTTL` are filled in.
 * As in `lru-cache`, the options of `get` come too late to have an effect.
 */
export interface LoadOptions<K = unknown, V = unknown>
  extends ResultOptions<K, V>,
    Omit<FailureOptions, 'fetchTimeout'>,
    Omit<CacheGetOptions, 'status'> {}

/** The third argument of `fetchMethod`. */
export interface FetchMethodOptions<C = unknown, K = unknown, V = unknown> {
  /**
   * Aborts at the `fetchTimeout`. In a `CuckooCache` it also aborts when the key is written, and in
   * a `SharedCuckooCache` at `close`.
   */
  readonly signal: Signal;
  /** The `context` of the `fetch` that started the load. */
  readonly context: C;
  /** How the result will be stored, and what a failure will do. It may be changed until then. */
  readonly options: LoadOptions<K, V>;
}

/** Loads the value of a key. `staleValue` is the one that it is to replace, if there is one. */
export type FetchMethod<K = unknown, V = unknown, C = unknown> = (
  key: K,
  staleValue: V | undefined,
  options: FetchMethodOptions<C, K, V>,
) => V | undefined | PromiseLike<V | undefined>;

/** What `set` takes after the value. `null` and `undefined` stand for the cache's options. */
export type EntryOptions<K = unknown, V = unknown> =
  number | null | undefined | CacheSetOptions<K, V>;

/** The options of a write, complete and checked. */
export interface WriteOptions {
  readonly ttl: number;
  readonly start: number | undefined;
  readonly size: number;
  readonly noUpdateTTL: boolean;
  /** For these two, `undefined` stands for the cache's own. */
  readonly sizeCalculation: ResultOptions['sizeCalculation'];
  readonly noDisposeOnSet: boolean | undefined;
}

/** The options of a `get`, complete. */
export interface GetOptions {
  readonly allowStale: boolean;
  readonly updateAgeOnGet: boolean;
  readonly noDeleteOnStaleGet: boolean;
  readonly status: CacheStatus | undefined;
}

export type FailureSwitch = Exclude<keyof FailureOptions, 'ignoreFetchAbort' | 'fetchTimeout'>;

/** The options of a `fetch`, complete and checked. */
export interface FetchRequest extends GetOptions, Readonly<Record<FailureSwitch, boolean>> {
  readonly forceRefresh: boolean;
  /** `Infinity` for none. */
  readonly fetchTimeout: number;
  readonly context: unknown;
  readonly signal: Signal | undefined;
  readonly writeOptions: WriteOptions;
}

const DEFAULT_FETCH_TIMEOUT = 60_000;

const RESULT_OPTIONS = ['ttl', 'start', 'size', 'noUpdateTTL', 'sizeCalculation', 'noDisposeOnSet'];
const SET_OPTIONS = [...RESULT_OPTIONS, 'status'];
/** Those that `fetchMethod` may set for its result. */
export const LOAD_OPTIONS = [
  ...RESULT_OPTIONS,
  ...['allowStale', 'updateAgeOnGet', 'noDeleteOnStaleGet'],
  ...['allowStaleOnFetchRejection', 'noDeleteOnFetchRejection'],
  ...['allowStaleOnFetchAbort', 'ignoreFetchAbort'],
];

/** The native cache knows "for ever" only as 0. */
export function checkTtl(name: string, value: unknown, least = 0): number {
  if (typeof value === 'number' && value >= least)
    return value === Number.POSITIVE_INFINITY ? 0 : value + 0;
  throw badNumber(name, `a number of milliseconds${least === 0 ? ', 0 or more' : ''}`, value);
}

export function checkTimeout(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0) return value;
  throw badNumber(name, 'a number of milliseconds above 0', value);
}

export function parseWriteOptions(
  given: EntryOptions,
  config: Pick<WriteOptions, 'ttl' | 'noUpdateTTL'>,
  known = SET_OPTIONS,
): WriteOptions {
  const { ttl, start, size, noUpdateTTL, sizeCalculation, noDisposeOnSet }: CacheSetOptions =
    typeof given === 'object' && given !== null ? checkOptions(given, known) : { ttl: given };
  optional('noUpdateTTL', noUpdateTTL, checkBoolean);
  return {
    // Callers pass what is left until a deadline, which can be less than nothing.
    ttl: checkTtl('ttl', ttl ?? config.ttl, Number.NEGATIVE_INFINITY),
    start: optional('start', start, checkFinite),
    size: size === undefined ? 0 : checkSize('size', size),
    noUpdateTTL: noUpdateTTL ?? config.noUpdateTTL,
    sizeCalculation: optional('sizeCalculation', sizeCalculation ?? undefined, checkFunction),
    noDisposeOnSet: noDisposeOnSet === undefined ? undefined : Boolean(noDisposeOnSet),
  };
}

/** The `status` option of a write. Unlike a read, a write refuses one that is no object. */
export function checkStatus(given: EntryOptions): CacheStatus | undefined {
  const status: unknown = isObject(given) ? given.status : undefined;
  if (status === undefined || isObject(status)) return status;
  throw wrongType('status', 'an object', status);
}

// `get`, `peek`, `has` and `fetch` receive whatever `keys.map(cache.get, cache)` or the like
// passes. So the functions below take an object's known options, and ignore all else.

export function readSwitch<Name extends keyof CacheFetchOptions | keyof CacheHasOptions>(
  given: unknown,
  name: Name,
  defaults: Partial<Record<Name, boolean>>,
): boolean {
  const value: unknown = isObject(given) ? Reflect.get(given, name) : undefined;
  return Boolean(value === undefined ? defaults[name] : value);
}

export function readStatus(given: unknown): CacheStatus | undefined {
  const status: unknown = isObject(given) ? Reflect.get(given, 'status') : undefined;
  return isObject(status) ? status : undefined;
}

export function parseGetOptions(given: unknown, defaults: Partial<GetOptions>): GetOptions {
  return {
    allowStale: readSwitch(given, 'allowStale', defaults),
    updateAgeOnGet: readSwitch(given, 'updateAgeOnGet', defaults),
    noDeleteOnStaleGet: readSwitch(given, 'noDeleteOnStaleGet', defaults),
    status: readStatus(given),
  };
}

/** `defaults` is the cache's own request. To make that one, pass the constructor's options. */
export function parseFetchRequest(
  given: unknown,
  defaults: Partial<FetchRequest> & { writeOptions: WriteOptions },
): FetchRequest {
  const options: CacheFetchOptions = isObject(given) ? given : {};
  const { forceRefresh, fetchTimeout, context, signal } = options;
  const { ttl, size, noUpdateTTL, sizeCalculation, noDisposeOnSet } = options;
  const ofResult = { ttl, size, noUpdateTTL, sizeCalculation, noDisposeOnSet };
  return {
    allowStale: readSwitch(given, 'allowStale', defaults),
    updateAgeOnGet: readSwitch(given, 'updateAgeOnGet', defaults),
    noDeleteOnStaleGet: readSwitch(given, 'noDeleteOnStaleGet', defaults),
    status: readStatus(given),
    allowStaleOnFetchRejection: readSwitch(given, 'allowStaleOnFetchRejection', defaults),
    noDeleteOnFetchRejection: readSwitch(given, 'noDeleteOnFetchRejection', defaults),
    allowStaleOnFetchAbort: readSwitch(given, 'allowStaleOnFetchAbort', defaults),
    forceRefresh: Boolean(forceRefresh),
    fetchTimeout:
      fetchTimeout === undefined
        ? (defaults.fetchTimeout ?? DEFAULT_FETCH_TIMEOUT)
        : checkTimeout('fetchTimeout', fetchTimeout),
    context,
    signal: optional('signal', signal ?? undefined, checkSignal),
    writeOptions: parseWriteOptions(ofResult, defaults.writeOptions),
  };
}
