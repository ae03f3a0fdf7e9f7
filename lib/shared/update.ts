// Atomic changes of one key. No lock is held while a codec or any other user code runs.
import { Condition, Outcome } from '../../types/addon';
import type { WriteOptions } from '../loading/call-options';
import { isThenable, show, wrongType } from '../util/checks';
import { MISSING } from '../util/missing';
import type { Attachment } from './attachment';

// A write that has already expired removes its key.
const REMOVAL = { ttl: -1, noUpdateTTL: false };
// A change that writes its own key, or is far slower than others' writes of it, would run for ever.
// It is given up once it has both run this often and taken this long, so that a mere pause of the
// process cannot end it.
const MOST_RUNS = 100;
const GIVE_UP_AFTER_MS = 5000;

function keepsChanging(action: string, key: unknown): Error {
  const error = new Error(
    `Cannot ${action} ${show(key)}, since for ${GIVE_UP_AFTER_MS / 1000} seconds it was always written again ` +
      'before the new value was ready. The function that gives that value must not write the key itself',
  );
  return Object.assign(error, { code: 'ERR_SHARED_CACHE_BUSY' });
}

/**
 * Writes what `change` makes of the key's value, but only if the key still has the value that was
 * read, and otherwise tries again. MISSING stands for absent, both ways.
 */
function compareAndSet(
  cache: Attachment,
  action: 'increment' | 'update',
  key: unknown,
  change: (old: unknown) => unknown,
  writeOptions: WriteOptions,
): unknown {
  const rawKey = cache.keys.encodeCopy(key);
  const keepsDeadline = { ...writeOptions, noUpdateTTL: true };
  let firstRefusal: number | undefined;
  for (let runs = 1; ; runs++) {
    const raw = cache.peek(rawKey, cache.now());
    const value = change(raw === MISSING ? MISSING : cache.values.decodeCopy(raw));
    const when = raw === MISSING ? Condition.Absent : Condition.Holds;
    const outcome =
      value === MISSING
        ? cache.set(rawKey, undefined, { ...writeOptions, ...REMOVAL }, when, raw)
        : cache.set(rawKey, cache.values.encode(value), keepsDeadline, when, raw);
    if (outcome === Outcome.Refused) {
      firstRefusal ??= performance.now();
      if (runs < MOST_RUNS || performance.now() - firstRefusal < GIVE_UP_AFTER_MS) continue;
      throw keepsChanging(action, key);
    }
    // With a negative TTL a new entry has expired at once, as asked.
    if (
      outcome === Outcome.Stored ||
      value === MISSING ||
      (raw === MISSING && writeOptions.ttl < 0)
    )
      return value;
    throw new RangeError(
      `Cannot ${action} ${show(key)}, since with its value it is over the cache's maxEntrySize; ` +
        (action === 'update' ? 'raise that option' : 'use a shorter key, such as a hash of it'),
    );
  }
}

export function increment(
  cache: Attachment,
  key: unknown,
  by: number,
  writeOptions: WriteOptions,
): number {
  const add = (old: unknown): number => {
    const number = old === MISSING ? 0 : old;
    if (typeof number !== 'number') throw wrongType('The value to increment', 'a number', old);
    return cache.values.checkSum(number + by);
  };
  return compareAndSet(cache, 'increment', key, add, writeOptions) as number;
}

export function update<V>(
  cache: Attachment,
  key: unknown,
  change: (value: V | undefined) => V | undefined,
  writeOptions: WriteOptions,
): V | undefined {
  const apply = (old: unknown): unknown => {
    const value = change(old === MISSING ? undefined : (old as V));
    if (isThenable(value))
      throw new TypeError('The change of an update must be synchronous, but gave a promise');
    return value === undefined ? MISSING : value;
  };
  const value = compareAndSet(cache, 'update', key, apply, writeOptions);
  return value === MISSING ? undefined : (value as V);
}
