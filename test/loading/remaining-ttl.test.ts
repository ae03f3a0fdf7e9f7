import { describe, expect, test, vi } from 'vitest';
import { BOTH_CACHES } from '../support/caches';
import { useFakeTimers } from '../support/peer';

useFakeTimers();

describe.each(BOTH_CACHES)('%s', (_, make) => {
  test('getRemainingTTL is negative from the deadline on, and 0 only for an absent key', () => {
    const cache = make().set('k', 1, 10).set('for ever', 1);
    const after = (ms) => vi.advanceTimersByTime(ms) && cache.getRemainingTTL('k');
    expect([after(9), after(1), after(1), after(50)]).toEqual([1, -1, -1, -51]);
    expect(['absent', 'for ever'].map(cache.getRemainingTTL, cache)).toEqual([
      0,
      Number.POSITIVE_INFINITY,
    ]);
  });

  test.each([
    ['before its deadline', 9, 0],
    ['in the millisecond of its deadline', 10, 0],
    ['just after a hit', 10, 1],
  ])('an entry that is set again with it %s still expires', (_, untilHit, untilSet) => {
    const cache = make().set('count', 1, 10);
    vi.advanceTimersByTime(untilHit);
    const count = cache.get('count');
    vi.advanceTimersByTime(untilSet);
    cache.set('count', count + 1, { ttl: cache.getRemainingTTL('count') });
    vi.advanceTimersByTime(2);
    expect([count, cache.has('count')]).toEqual([1, false]);
  });
});
