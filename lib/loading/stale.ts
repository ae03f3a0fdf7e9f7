// What `get`, `has`, `peek` and `set` make of an expired entry, and what they say in a `status`.

import { BEFORE_ALL } from '../store/cursor';
import * as missing from '../util/missing';
import type { CacheStatus, GetOptions } from './call-options';
import type { Entries, OldValue } from './entries';

const MISSING: symbol = missing.MISSING;

/**
 * The time as of which a lookup finds stale values too, but none past `maxStale`. With no such
 * limit it does not read the clock.
 */
export function staleTime(entries: Entries, now?: number): number {
  const { maxStale } = entries;
  return maxStale === Number.POSITIVE_INFINITY ? BEFORE_ALL : (now ?? entries.now()) - maxStale;
}

/** The `get` of both caches. Gives the raw value, or MISSING. */
export function get(entries: Entries, key: unknown, getOptions: GetOptions): unknown {
  const now = entries.now();
  return finishGet(entries, key, getOptions, now, entries.use(key, getOptions.updateAgeOnGet, now));
}

/** `fetch` in a cache that has no `fetchMethod`. */
export function fetchByGet(entries: Entries, key: unknown, request: GetOptions): unknown {
  const now = entries.now();
  const fresh = entries.use(key, request.updateAgeOnGet, now);
  const found = finishGet(entries, key, request, now, fresh);
  if (fresh === MISSING && found !== MISSING) entries.fetchStats.staleServed++;
  if (request.status !== undefined) request.status.fetch = 'get';
  return entries.values.decodeResult(found);
}

/** `fresh` is what `use` has just given. */
function finishGet(
  entries: Entries,
  key: unknown,
  getOptions: GetOptions,
  now: number,
  fresh: unknown,
): unknown {
  if (getOptions.status !== undefined) return getWithStatus(entries, key, getOptions, now, fresh);
  return fresh === MISSING && entries.foundExpired
    ? getExpired(entries, key, getOptions, now)
    : fresh;
}

function getExpired(entries: Entries, key: unknown, getOptions: GetOptions, now: number): unknown {
  const time = staleTime(entries, now);
  const stale = getOptions.allowStale ? entries.peek(key, time) : MISSING;
  if (!(getOptions.noDeleteOnStaleGet && entries.has(key, false, time)))
    entries.removeExpired(key, now);
  return stale;
}

function getWithStatus(
  entries: Entries,
  key: unknown,
  getOptions: GetOptions,
  now: number,
  fresh: unknown,
): unknown {
  const expired = fresh === MISSING && entries.foundExpired;
  const isStale = expired && entries.has(key, false, staleTime(entries, now));
  const isLoading = entries.isLoading(key);
  const found = expired ? getExpired(entries, key, getOptions, now) : fresh;
  const status = getOptions.status as CacheStatus;
  if (isStale) status.get = isLoading ? 'stale-fetching' : 'stale';
  else if (isLoading) status.get = 'fetching';
  else status.get = fresh === MISSING ? 'miss' : 'hit';
  if (expired && found !== MISSING) status.returnedStale = true;
  return found;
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
 * The value that a load will replace, unless it is past `maxStale`. Without `mayBeFresh`, the
 * caller knows that it has expired.
 */
export function findOld(
  entries: Entries,
  key: unknown,
  now: number,
  mayBeFresh: boolean,
): OldValue | undefined {
  const time = staleTime(entries, now);
  const raw = entries.peek(key, time);
  if (raw === MISSING) return undefined;
  const expired = !(mayBeFresh && entries.has(key, false, now));
  return {
    raw,
    expired,
    freshUntil: expired ? BEFORE_ALL : now + entries.timeLeft(key, now),
    usableUntil: time === BEFORE_ALL ? Number.POSITIVE_INFINITY : now + entries.timeLeft(key, time),
  };
}

/** Reads the clock only if it must. */
function hasPassed(entries: Entries, time: number): boolean {
  return Number.isFinite(time) ? entries.now() > time : time < 0;
}

export function isPastMaxStale(entries: Entries, old: OldValue): boolean {
  return hasPassed(entries, old.usableUntil);
}

/**
 * The decoded old value, for a caller whose load has failed. Gives `undefined` if it has passed
 * `maxStale` meanwhile.
 */
export function giveOld(
  entries: Entries,
  old: OldValue | undefined,
  status: CacheStatus | undefined,
): unknown {
  if (old === undefined || isPastMaxStale(entries, old)) return undefined;
  if (status !== undefined) status.returnedStale = true;
  if (hasPassed(entries, old.freshUntil)) entries.fetchStats.staleServed++;
  return entries.values.decodeCopy(old.raw);
}
