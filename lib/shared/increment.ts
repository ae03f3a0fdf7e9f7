import { Condition, Outcome } from '../../types/addon';
import type { Terms } from '../cache/call-options';
import { show, wrongType } from '../checks';
import { MISSING } from '../native/channel';
import type { Attachment } from './attachment';

/**
 * Writes the sum only if the key still has the value that was read, and otherwise tries again.
 * That way no lock is held while a codec runs.
 */
export function increment(cache: Attachment, key: unknown, by: number, terms: Terms): number {
  const rawKey = cache.keys.keep(key);
  const keepsDeadline = { ...terms, noUpdateTTL: true };
  for (;;) {
    const raw = cache.peek(rawKey, cache.now());
    const old = raw === MISSING ? 0 : cache.values.decodeCopy(raw);
    if (typeof old !== 'number') throw wrongType('The value to increment', 'a number', old);
    const when = raw === MISSING ? Condition.Absent : Condition.Holds;
    const outcome = cache.set(rawKey, cache.values.borrow(old + by), keepsDeadline, when, raw);
    if (outcome === Outcome.Refused) continue;
    // With a negative TTL a new counter has expired at once, as asked.
    if (outcome === Outcome.Stored || (raw === MISSING && terms.ttl < 0)) return old + by;
    throw new RangeError(
      `Cannot increment ${show(key)}, since with its value it is over the cache's maxEntrySize; ` +
        'use a shorter key, such as a hash of it',
    );
  }
}
