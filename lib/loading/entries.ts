// What a cache supplies, so that reading stale values and loading are written once for both caches.
// Keys and values are raw, as in `Store`.

import type { Encoding } from '../store/encoding';
import type { FetchRequest, ResultOptions, WriteOptions } from './call-options';
import type { FetchStats } from './stats';
import type { Awaitable } from './waiting';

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
  peek(key: unknown, time: number): unknown;
  has(key: unknown, renews: boolean, time: number): boolean;
  timeLeft(key: unknown, time: number): number;
  isLoading(key: unknown): boolean;
  /** Leaves an entry that is being refreshed, since that is there for everyone meanwhile. */
  removeExpired(key: unknown, now: number): void;
}

/** The value that a load is to replace. */
export interface OldValue {
  readonly raw: unknown;
  /** False if a refresh is forced on a fresh value. */
  readonly expired: boolean;
  /** Its deadline, or `-Infinity` if it has `expired`. */
  readonly freshUntil: number;
  /** Its deadline plus `maxStale`. */
  readonly usableUntil: number;
}

/** A call of `fetch` that has found no value to give. */
export interface Miss {
  /** As the caller gave it, who may have changed it since; see `Encoding.asItWas`. */
  readonly key: unknown;
  readonly rawKey: unknown;
  readonly request: FetchRequest;
  /** Whether a fresh value would not do. */
  readonly forced: boolean;
  /** How many loads it has waited for, and had no answer from. */
  readonly waits: number;
  /** The ticket of the load for which it has just waited its whole `fetchTimeout`. */
  readonly overdue: number | undefined;
  readonly now: number;
  readonly old: OldValue | undefined;
}

// When a load fails, its own process is the likeliest to claim the key again, and a waiter could
// wait for ever. So one who has waited in vain for this many loads runs its own.
export const MOST_WAITS = 2;

/** What the holder of a claim needs to know of its load. */
export interface Cancellable {
  /** Aborts the signal of `fetchMethod`, since its result will not be stored. */
  cancel(reason: Error): void;
}

/**
 * The right to store the result of one load. The load ends it by `store`, `release` or `remove`. A
 * `set`, `delete` or `clear` of the key takes it away first, and those three then change nothing.
 */
export interface Claim<Load> {
  /** Tells it from the key's other claims. `undefined` if the key could not be claimed. */
  readonly ticket: number | undefined;
  /** The load that runs under it in this instance. The loader fills it in. */
  load: Load | undefined;
  /** How the value will be stored, with its weight as the `size`. Throws if it cannot be. */
  writeOptionsFor(value: unknown, options: ResultOptions): WriteOptions;
  store(raw: unknown, writeOptions: WriteOptions): void;
  /** Ends the claim, and leaves the old value. */
  release(): void;
  /** Ends the claim, and removes the old value. */
  remove(): void;
}

/** A load in another process, or another instance. */
export interface RemoteLoad {
  readonly ticket: number;
  /** In whatever way. */
  readonly ended: Awaitable;
  /** Whether the key is known to have been written since. Only for a forced call on a fresh value. */
  hasWritten(): boolean;
}

/** Who may load which key. */
export interface Claims<Load extends Cancellable> {
  /** Whether a result that is no promise is stored before `fetch` returns, or just after. */
  readonly storesAtOnce: boolean;
  /** This instance's claim on the key, unless a write has taken it away. */
  find(rawKey: unknown): Claim<Load> | undefined;
  /**
   * The key's claim, which is made if it has none; or the load of another process that holds it.
   * Gives `undefined` if there is nothing to load, since a fresh value has just been stored. The
   * claim with the ticket `takesOver` is taken away first, as by a write.
   */
  take(miss: Miss, takesOver?: number): Claim<Load> | RemoteLoad | undefined;
}
