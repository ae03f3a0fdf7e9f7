// The options of both caches' constructors that are about stale values and failing loads.

import { badNumber, type Checks, checkBoolean, checkFunction } from '../util/checks';
import {
  type CacheGetOptions,
  checkTimeout,
  type FailureOptions,
  type FetchRequest,
  parseFetchRequest,
  type WriteOptions,
} from './call-options';

/** What a cache does with expired values, and when a load fails. No snapshot keeps these. */
export interface LoadingOptions<K = unknown>
  extends FailureOptions,
    Pick<CacheGetOptions, 'noDeleteOnStaleGet'> {
  /**
   * For how many milliseconds past its deadline any option may still give a value. Until then no
   * sweep takes it, and afterwards it counts as absent. Default: no limit.
   */
  maxStale?: number | undefined;
  /**
   * Hears of each failed load once, in the process that ran it, whether or not anyone waits. A
   * timeout counts as a failure. A caller's `signal` does not, nor does a load that stops because
   * the cache has aborted it.
   */
  onFetchError?: ((error: unknown, key: K) => void) | undefined;
}

function checkMaxStale(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0) return value;
  throw badNumber(name, 'a number of milliseconds, 0 or more', value);
}

export const LOADING: Checks<LoadingOptions> = {
  noDeleteOnStaleGet: checkBoolean,
  allowStaleOnFetchRejection: checkBoolean,
  noDeleteOnFetchRejection: checkBoolean,
  allowStaleOnFetchAbort: checkBoolean,
  ignoreFetchAbort: checkBoolean,
  fetchTimeout: checkTimeout,
  maxStale: checkMaxStale,
  onFetchError: checkFunction,
};

/** Whether the call could have a use for an expired value. */
export function wantsStale(request: FetchRequest): boolean {
  return (
    request.allowStale ||
    request.noDeleteOnStaleGet ||
    request.allowStaleOnFetchRejection ||
    request.noDeleteOnFetchRejection ||
    request.allowStaleOnFetchAbort
  );
}

/** What follows from a cache's options. */
export interface Staleness {
  /** The options of a call that gives none. */
  readonly defaults: FetchRequest;
  readonly maxStale: number;
  /** For how long past its deadline the sweep that each write makes leaves an entry. */
  readonly grace: number;
}

export function stalenessOf(
  options: LoadingOptions & { allowStale?: boolean; updateAgeOnGet?: boolean },
  writeOptions: WriteOptions,
): Staleness {
  const defaults = parseFetchRequest(undefined, { ...options, writeOptions });
  const { maxStale = Number.POSITIVE_INFINITY } = options;
  const keepsStale = wantsStale(defaults) || Number.isFinite(maxStale);
  return { defaults, maxStale, grace: keepsStale ? maxStale : 0 };
}
