// What a cache supplies, so that reading stale values and loading are written once for both caches.
// Keys and values are raw, as in `Store`.

import type { Encoding } from '../store/encoding';
import type { FetchStats } from './stats';

/**
 * A cache's entries. Each lookup is as of a given time, so an earlier one finds what has expired
 * since.
 */
export interface Entries {
  readonly keys: Encoding;
  readonly values: Encoding;
  /** `Infinity` for no limit. */
  readonly maxStale: number;
  /** For the loader to count in. */
  readonly fetchStats: FetchStats;
  /** May run user code. */
  now(): number;
  /** The fresh value, or MISSING. Counts a hit or a miss, and removes nothing. */
  use(key: unknown, renews: boolean, now: number): unknown;
  /** Whether `use` has just missed because the entry has expired. */
  readonly foundExpired: boolean;
  /** Follows a `use` whose value cannot be decoded. */
  recountHitAsMiss(key: unknown): void;
  /** Takes the codec's error. Only the first is a warning. */
  warnOfUndecodable(error: unknown): void;
  peek(key: unknown, time: number): unknown;
  has(key: unknown, renews: boolean, time: number): boolean;
  /** That of an expired entry too. `Infinity` if it has none, and `undefined` if the key is absent. */
  deadlineOf(key: unknown): number | undefined;
  isLoading(key: unknown): boolean;
  /** Leaves an entry that is being refreshed, since that is there for everyone meanwhile. */
  removeExpired(key: unknown, now: number): void;
}

/** The start of the warning of `warnOfUndecodable`. */
export const UNDECODABLE = 'A cache has entries that it cannot decode, which fetch loads again';
