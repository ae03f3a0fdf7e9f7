import { CuckooCache } from 'cuckoo-collections';
import { expect, test, vi } from 'vitest';
import { inChild } from '../support/child';
import { useFakeTimers } from '../support/peer';
import { range } from '../support/values';

useFakeTimers();

const purging = (options = {}) => new CuckooCache({ ttl: 100, ttlAutopurge: true, ...options });

test('there is one timer, and only while some entry has a deadline', () => {
  const cache = purging().set('for ever', 1, 0);
  expect(vi.getTimerCount()).toBe(0);
  for (const i of range(100)) cache.set(i, i, 200 - i);
  expect(vi.getTimerCount()).toBe(1);
  vi.advanceTimersByTime(150);
  expect(cache.size).toBe(52);
  vi.advanceTimersByTime(51);
  expect([cache.size, vi.getTimerCount()]).toEqual([1, 0]);
  cache.set('a', 1).clear();
  expect(vi.getTimerCount()).toBe(0);
});

test('a large cache is purged in short steps', () => {
  const cache = purging();
  for (const i of range(100_000)) cache.set(i, i);
  while (cache.size !== 0) {
    const before = cache.size;
    vi.advanceTimersToNextTimer();
    expect(cache.size).toBeLessThan(before);
    expect(before - cache.size).toBeLessThan(2000);
  }
});

test('where something is always expiring, it rests between passes', () => {
  const now = vi.fn(() => Date.now());
  const cache = purging({ now });
  for (const i of range(100_000)) cache.set(i, i, 1 + i);
  now.mockClear();
  vi.advanceTimersByTime(10_000);
  expect(now.mock.calls.length).toBeLessThan(1000);
  expect(cache.size).toBeLessThan(90_300);
});

test('a pass is not led on for ever by entries that LRU moves ahead of it', () => {
  const cache = purging({ policy: 'lru' });
  cache.set('first', 1, 1).set('second', 1, 20);
  for (const i of range(20_000)) cache.set(i, i, 0);
  for (let time = 0; time < 70; time++) {
    for (let i = 0; i < 20_000; i++) cache.get(i);
    vi.advanceTimersByTime(1);
  }
  expect(cache.size).toBe(20_000);
});

test('it follows start, renewals, long TTLs and a restore', () => {
  const cache = purging({ updateAgeOnGet: true });
  cache.set('renewed', 1).set('long', 1, 2 ** 33);
  cache.set('begun', 1, { start: Date.now() - 90 });
  vi.advanceTimersByTime(11);
  expect([cache.size, cache.get('renewed')]).toEqual([2, 1]);
  const restored = CuckooCache.restore(cache.snapshot());
  const sizes = [100, 1, 2 ** 33 - 112, 1].map((time) => {
    vi.advanceTimersByTime(time);
    return [cache.size, restored.size];
  });
  expect(sizes).toEqual([2, 1, 1, 0].map((size) => [size, size]));
});

test('dispose may throw, set or clear, and the clock may fail', () => {
  const actions = { throws: () => JSON.parse('{'), sets: () => cache.set('clears', 1, 5) };
  const now = vi.fn(() => Date.now());
  const dispose = (_, key) => (actions[key] ?? (() => cache.clear()))();
  const cache = purging({ now, dispose });
  cache.set('throws', 1, 1).set('sets', 1, 10).set('kept', 1, 0);
  expect(() => vi.advanceTimersByTime(2)).toThrow(SyntaxError);
  vi.advanceTimersByTime(9);
  expect([...cache.keys()]).toEqual(['kept', 'clears']);
  vi.advanceTimersByTime(6);
  expect([cache.size, vi.getTimerCount()]).toEqual([0, 0]);

  cache.set('a', 1, 1);
  now.mockReturnValueOnce(Number.NaN);
  expect(() => vi.advanceTimersByTime(2)).toThrow('now()');
  cache.set('b', 1, 50);
  vi.advanceTimersByTime(51);
  expect(cache.size).toBe(0);
});

test('the real timer purges, and keeps neither a dropped cache nor the process alive', () => {
  const result = inChild(async ({ CuckooCache }) => {
    const held = new WeakRef({});
    new CuckooCache({ ttl: 1e9, ttlAutopurge: true }).set('a', held.deref());
    globalThis.kept = new CuckooCache({ ttl: 1e9, ttlAutopurge: true }).set(1, 1).set(2, 2, 1);
    for (let i = 0; i < 100 && (kept.size > 1 || i === 0); i++) await settledRss();
    return [held.deref() === undefined, kept.size];
  });
  expect(result).toEqual([true, 1]);
});
