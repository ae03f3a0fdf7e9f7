import { CuckooCache } from 'cuckoo-collections';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { inChild } from '../support/child';
import { range } from '../support/values';

// Installed after the import, and starting at time 0.
beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());

test('an entry is good up to its deadline, and then is neither returned nor iterated', () => {
  const cache = new CuckooCache({ ttl: 100 })
    .set('a', 1)
    .set('for ever', 2, 0)
    .set('longer', 3, { ttl: 500 });
  vi.advanceTimersByTime(100);
  expect(['a', 'for ever', 'longer', 'absent'].map((key) => cache.getRemainingTTL(key))).toEqual([
    -1,
    Number.POSITIVE_INFINITY,
    400,
    0,
  ]);
  expect(cache.get('a')).toBe(1);
  vi.advanceTimersByTime(1);
  expect([cache.has('a'), cache.peek('a'), [...cache.values()], cache.size]).toEqual([
    false,
    undefined,
    [2, 3],
    3,
  ]);
  expect([cache.get('a'), cache.size]).toEqual([undefined, 2]);
  expect(cache.stats()).toMatchObject({ hits: 1, misses: 1, expirations: 1 });
});

test('an entry that expires during iteration is skipped', () => {
  const cache = new CuckooCache({ ttl: 100 });
  for (const i of range(20)) cache.set(i, i);
  const seen = [];
  for (const key of cache.keys()) if (seen.push(key) === 3) vi.advanceTimersByTime(101);
  expect(seen).toEqual([0, 1, 2]);
});

test('a TTL of 90 days', () => {
  const days = 86_400_000;
  const cache = new CuckooCache({ max: 1 }).set('a', 1, 90 * days);
  vi.advanceTimersByTime(89 * days);
  expect(cache.getRemainingTTL('a')).toBe(days);
  vi.advanceTimersByTime(days + 1);
  expect(cache.has('a')).toBe(false);
});

test("updateAgeOnGet restarts the entry's own TTL, for get alone", () => {
  const cache = new CuckooCache({ ttl: 100, updateAgeOnGet: true })
    .set('got', 1, 200)
    .set('peeked', 1, 200);
  vi.advanceTimersByTime(150);
  cache.get('got');
  cache.peek('peeked');
  expect([cache.getRemainingTTL('got'), cache.getRemainingTTL('peeked')]).toEqual([200, 50]);
});

test('purgeStale leaves nothing after staggered and refreshed deadlines', () => {
  const dispose = vi.fn();
  const cache = new CuckooCache({ max: 5000, updateAgeOnGet: true, dispose });
  for (const i of range(6000)) {
    cache.set(i, i, 10_000 + ((i * 37) % 900)).get(i >> 1);
    vi.advanceTimersByTime(1);
  }
  expect(cache.purgeStale()).toBe(false);
  vi.advanceTimersByTime(11_000);
  expect([cache.purgeStale(), cache.size, cache.stats().expirations]).toEqual([true, 0, 5000]);
  expect(dispose).toHaveBeenCalledTimes(6000);
});

test('writes alone keep a cache with only a TTL bounded', () => {
  let time = 0;
  const cache = new CuckooCache({ ttl: 1000, now: () => time });
  let largest = 0;
  for (; time < 100_000; time++) largest = Math.max(largest, cache.set(time, 'v').size);
  expect(largest).toBeGreaterThan(1000);
  expect(largest).toBeLessThan(1600);
});

test('an entry whose deadline passed while it was saved is absent after loading', () => {
  const bytes = new CuckooCache({ max: 9 }).set('short', 1, 100).set('long', 2, 1000).snapshot();
  vi.advanceTimersByTime(300);
  const restored = CuckooCache.restore(bytes);
  expect([restored.has('short'), [...restored], restored.getRemainingTTL('long')]).toEqual([
    false,
    [['long', 2]],
    700,
  ]);
});

test('a bad TTL or clock changes nothing', () => {
  const cache = new CuckooCache({ max: 2, now: () => Number.NaN }).set('a', 1);
  for (const ttl of [Number.NaN, '5', { ttl: Number.NaN }])
    expect(() => cache.set('a', 2, ttl)).toThrow(/^ttl must be/);
  expect(() => cache.set('a', 2, { onInsert: {} })).toThrow('Unknown option "onInsert"');
  const digest = cache.digest();
  expect(() => cache.set('a', 2, 5)).toThrow(/now\(\) must be a finite number/);
  expect([cache.digest(), cache.get('a')]).toEqual([digest, 1]);
});

test('no timer keeps the process alive', () => {
  const resources = ({ CuckooCache }) =>
    new CuckooCache({ ttl: 1e9 }).set(1, 1) && process.getActiveResourcesInfo();
  expect(inChild(resources)).not.toContain('Timeout');
});

test.each([Number.POSITIVE_INFINITY, { ttl: Number.POSITIVE_INFINITY }])(
  'a TTL of %o is no deadline',
  (ttl) => {
    const make = (given) => new CuckooCache({ ttl: 100, seed: 1 }).set('a', 1).set('a', 2, given);
    const cache = make(ttl);
    expect(cache.digest()).toBe(make(0).digest());
    vi.advanceTimersByTime(1e9);
    expect([cache.get('a'), cache.getRemainingTTL('a')]).toEqual([2, Number.POSITIVE_INFINITY]);
  },
);

test("the cache's own TTL may be Infinity, and null stands for it", () => {
  const ttls = [Number.POSITIVE_INFINITY, 100];
  const left = (ttl) => new CuckooCache({ max: 1, ttl }).set('a', 1, null).getRemainingTTL('a');
  expect(ttls.map(left)).toEqual(ttls);
});

test.each([-1, -0.001, Number.NEGATIVE_INFINITY, { ttl: -5 }])(
  'a TTL of %o has passed, so the old value goes',
  (ttl) => {
    const dispose = vi.fn();
    const cache = new CuckooCache({ max: 2, dispose }).set('a', 1).set('b', 2);
    cache.set('a', {}, ttl).set({}, 3, ttl);
    expect([[...cache], cache.size, dispose.mock.calls]).toEqual([
      [['b', 2]],
      1,
      [[1, 'a', 'set']],
    ]);
    expect(CuckooCache.restore(cache.snapshot()).size).toBe(1);
  },
);

test('a new ttl for restore leaves the stored deadlines', () => {
  const bytes = new CuckooCache({ max: 9, ttl: 100 }).set('a', 1).set('b', 2, 0).snapshot();
  const restored = CuckooCache.restore(bytes, { ttl: 5 }).set('c', 3);
  expect([...'abc'].map((key) => restored.getRemainingTTL(key))).toEqual([100, 1 / 0, 5]);
});

test('iteration finds entries again that it had passed as expired', () => {
  const cache = new CuckooCache({ max: 2000, ttl: 100, updateAgeOnGet: true });
  for (const i of range(1000)) cache.set(i, i);
  vi.setSystemTime(101);
  expect([...cache.keys()]).toEqual([]);
  expect([...cache.set(900, 'longer than it was').keys()]).toEqual([900]);
  vi.setSystemTime(100);
  expect([...cache.keys()]).toHaveLength(cache.size);
  cache.get(500);
  vi.setSystemTime(150);
  expect([...cache.keys()]).toEqual([500, 900]);
});

test('under noUpdateTTL a negative TTL leaves a key that is present, and stores no other', () => {
  const cache = new CuckooCache({ max: 9, ttl: 60_000, noUpdateTTL: true }).set('present', 1);
  cache.set('present', 2, -1).set('absent', 2, -1);
  expect([...cache]).toEqual([['present', 2]]);
});
