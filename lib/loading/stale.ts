// What each method of a cache makes of an expired entry, and what it says in a `status`.

import { BEFORE_ALL } from '../store/cursor';
import * as missing from '../util/missing';
import type { CacheStatus, GetOptions } from './call-options';
import type { Entries } from './entries';
import type { FetchStats } from './stats';

const MISSING: symbol = missing.MISSING;

/**
 * The time as of which a lookup finds stale values too, but none past `maxStale`. With no such
 * limit it does not read the clock.
 */
export function staleTime(entries: Entries, now?: number): number {
  const { maxStale } = entries;
  return maxStale === Number.POSITIVE_INFINITY ? BEFORE_ALL : (now ?? entries.now()) - maxStale;
}

/** The `get` of both caches. Gives the raw value, or MISSING. A stale one counts in `stats`. */
export function get(
  entries: Entries,
  key: unknown,
  given: GetOptions,
  stats?: FetchStats,
): unknown {
  const { status } = given;
  const now = entries.now();
  const fresh = entries.use(key, given.updateAgeOnGet, now);
  if (fresh !== MISSING || !entries.foundExpired) {
    if (status !== undefined) status.get = outcomeOfGet(entries, key, fresh !== MISSING, false);
    return fresh;
  }
  const time = staleTime(entries, now);
  const stale = given.allowStale ? entries.peek(key, time) : MISSING;
  const outcome = status && outcomeOfGet(entries, key, false, entries.has(key, false, time));
  if (!(given.noDeleteOnStaleGet && entries.has(key, false, time))) entries.removeExpired(key, now);
  if (status !== undefined) status.get = outcome;
  if (status !== undefined && stale !== MISSING) status.returnedStale = true;
  if (stats !== undefined && stale !== MISSING) stats.staleServed++;
  return stale;
}

function outcomeOfGet(
  entries: Entries,
  key: unknown,
  isFresh: boolean,
  isStale: boolean,
): CacheStatus['get'] {
  if (entries.isLoading(key)) return isStale ? 'stale-fetching' : 'fetching';
  if (isStale) return 'stale';
  return isFresh ? 'hit' : 'miss';
}

/** `fetch` in a cache that has no `fetchMethod`. */
export function fetchByGet(entries: Entries, key: unknown, request: GetOptions): unknown {
  const found = get(entries, key, request, entries.fetchStats);
  if (request.status !== undefined) request.status.fetch = 'get';
  return entries.values.decodeResult(found);
}

export function has(
  entries: Entries,
  key: unknown,
  renews: boolean,
  status: CacheStatus | undefined,
): boolean {
  const now = entries.now();
  const found = entries.has(key, renews, now);
  if (status === undefined) return found;
  if (found) status.has = 'hit';
  else status.has = entries.has(key, false, staleTime(entries, now)) ? 'stale' : 'miss';
  return found;
}

/** The `status.set` of a write, should it be stored. `time` is from `staleTime`. */
export function kindOfWrite(
  entries: Entries,
  key: unknown,
  value: unknown,
  time: number,
): CacheStatus['set'] {
  const old = entries.peek(key, time);
  if (old === MISSING) return 'add';
  return entries.values.same(old, value) ? 'update' : 'replace';
}

/**
 * Whether a write under `noUpdateTTL` keeps the old deadline. It does not if the entry is past
 * `maxStale`, since that counts as absent.
 */
export function keepsDeadline(entries: Entries, key: unknown, now: number): boolean {
  const time = staleTime(entries, now);
  return time === BEFORE_ALL || entries.has(key, false, time);
}

/**
 * The `getRemainingTTL` of both caches. To `set`, a TTL of 0 means for ever, so an entry's is never
 * that, nor near enough to be rounded up to it.
 */
export function remainingTtl(entries: Entries, key: unknown): number {
  const now = entries.now();
  const deadline = entries.deadlineOf(key);
  if (deadline === undefined) return 0;
  return deadline > now ? deadline - now : Math.min(deadline - now, -1);
}

/** The value that a load is to replace. */
export interface OldValue {
  readonly raw: unknown;
  /** A decoded copy, for one use. */
  readonly value: unknown;
  readonly deadline: number;
  /** As of when it was found. False if a refresh is forced on a fresh value. */
  readonly expired: boolean;
}

/** The key's entry, fresh or stale, unless it is past `maxStale`. */
export function findEntry(entries: Entries, key: unknown): Omit<OldValue, 'value'> | undefined {
  const now = entries.now();
  // The deadline comes first, so that another process's write cannot make an old value seem fresh.
  const deadline = entries.deadlineOf(key);
  if (deadline === undefined) return undefined;
  const expired = now > deadline;
  const raw = entries.peek(key, expired ? staleTime(entries, now) : now);
  return raw === MISSING ? undefined : { raw, deadline, expired };
}

/**
 * A copy of the old value, for a caller who gets no new one. Gives `undefined` if it has passed
 * `maxStale` meanwhile.
 */
export function giveOld(
  entries: Entries,
  old: OldValue | undefined,
  status: CacheStatus | undefined,
): unknown {
  if (old === undefined) return undefined;
  const now = entries.now();
  if (staleTime(entries, now) > old.deadline) return undefined;
  if (status !== undefined) status.returnedStale = true;
  if (now > old.deadline) entries.fetchStats.staleServed++;
  return entries.values.decodeCopy(old.raw);
}
