import { CuckooCache, codecs } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { range } from '../support/values';

test.each([
  [undefined, TypeError],
  [{}, TypeError],
  [{ ttl: 0 }, TypeError],
  [{ max: 0 }, TypeError],
  [{ max: 1.5 }, RangeError],
  [{ maxBytes: -1 }, RangeError],
  [{ ttl: Number.NaN }, RangeError],
  [{ max: '5' }, TypeError],
  [{ max: 1, dispose: 1 }, TypeError],
  [{ max: 1, updateAgeOnGet: 1 }, TypeError],
  [{ max: 1, disposeAfter() {} }, TypeError],
  [{ maxSize: 0 }, TypeError],
  [{ maxSize: 1.5 }, RangeError],
  [{ maxSize: 5, maxBytes: 500 }, TypeError],
  [{ maxSize: 5, maxEntrySize: 6 }, TypeError],
  [{ maxBytes: 500, maxEntrySize: 501 }, TypeError],
  [{ maxEntrySize: 5 }, TypeError],
  [{ max: 1, policy: 'LRU' }, TypeError],
  [{ max: 1, policy: 'toString' }, TypeError],
  ...['allowStale', 'noUpdateTTL', 'updateAgeOnHas', 'noDisposeOnSet', 'ttlAutopurge'].map(
    (name) => [{ max: 1, [name]: 'yes' }, TypeError],
  ),
])('refuses the options %o', (options, Type) => {
  expect(() => new CuckooCache(options)).toThrow(Type);
});

test.each([1, 2, 10, 1000])('max %i holds that many, always with the newest', (max) => {
  const cache = new CuckooCache({ max });
  for (const i of range(3000)) {
    expect(cache.set(i, i).get(i)).toBe(i);
    expect(cache.size).toBe(Math.min(i + 1, max));
  }
  expect(cache.stats()).toMatchObject({
    hits: 3000,
    misses: 0,
    evictions: 3000 - max,
    expirations: 0,
  });
});

test('a used entry outlives one that was only peeked at', () => {
  const cache = new CuckooCache({ max: 2 }).set('used', 1).set('peeked', 2);
  cache.get('used');
  const digest = cache.digest();
  expect([cache.peek('peeked'), cache.has('peeked'), [...cache].length, cache.digest()]).toEqual([
    2,
    true,
    2,
    digest,
  ]);
  expect([...cache.set('new', 3).keys()].sort()).toEqual(['new', 'used']);
});

test('a scan does not flush the hot set', () => {
  const cache = new CuckooCache({ max: 1000, seed: 1, policy: 's3-fifo' });
  for (const key of range(800)) cache.set(key, 1).get(key);
  for (const key of range(10_000, 1000)) cache.set(key, 1);
  expect(range(800).filter((key) => cache.has(key))).toHaveLength(800);
});

test('200-byte keys with empty values respect maxBytes', () => {
  const maxBytes = 4 * 2 ** 20;
  const cache = new CuckooCache({ maxBytes });
  for (const i of range(100_000)) cache.set(String(i).padEnd(200), '');
  expect(cache.size).toBeGreaterThan(maxBytes / 260);
  expect(cache.size).toBeLessThan(maxBytes / 220);
  expect(cache.stats().chargedBytes).toBeLessThanOrEqual(maxBytes);
  expect(cache.stats().bytes).toBeLessThan(maxBytes * 1.15);
});

test('an entry beyond the whole budget is not stored, and removes the old value only', () => {
  const disposed = [];
  const cache = new CuckooCache({ maxBytes: 1000, dispose: (...args) => disposed.push(args) });
  cache.set('a', 'old').set('b', 1).set('a', 'x'.repeat(1000)).set({}, 'x'.repeat(1000));
  expect([...cache]).toEqual([['b', 1]]);
  expect(disposed).toEqual([['old', 'a', 'set']]);
  expect(CuckooCache.restore(cache.snapshot()).size).toBe(1);
});

test('a value that grows evicts others, not itself', () => {
  const cache = new CuckooCache({ maxBytes: 1000 });
  for (const i of range(10)) cache.set(i, 'x'.repeat(50));
  expect([...cache.set(0, 'x'.repeat(900)).keys()]).toEqual([0]);
});

test('maxBytes needs a size for a value held by reference', () => {
  expect(() => new CuckooCache({ maxBytes: 1000 }).set('a', {})).toThrow(
    /sizeCalculation.*valueCodec/,
  );
  expect(
    new CuckooCache({ maxBytes: 1000, valueCodec: codecs.json }).set('a', [1]).get('a'),
  ).toEqual([1]);
  const cache = new CuckooCache({ maxBytes: 1000, sizeCalculation: (value) => value.size });
  for (const i of range(5)) cache.set(i, { size: 400 });
  expect(() => cache.set(4, { size: -1 })).toThrow(RangeError);
  expect([...cache]).toEqual([
    [3, { size: 400 }],
    [4, { size: 400 }],
  ]);
});

test('max of 100,000,000 with ten entries takes almost no memory', () => {
  const cache = new CuckooCache({ max: 100_000_000 });
  for (const i of range(10)) cache.set(i, i);
  expect(cache.stats().bytes).toBeLessThan(2000);
});

test('restore keeps the limits, unless given others', () => {
  const cache = new CuckooCache({ max: 10 });
  for (const i of range(10)) cache.set(i, i);
  expect(
    [undefined, { max: 4 }, { max: 11 }].map(
      (options) => CuckooCache.restore(cache.snapshot(), options).set('new', 1).size,
    ),
  ).toEqual([10, 4, 11]);
});

test('entries can be deleted while iterating over both queues', () => {
  const cache = new CuckooCache({ max: 100 });
  for (const i of range(300)) cache.set(i, 'я').get(i - (i % 2));
  const seen = [];
  cache.forEach((value, key) => {
    seen.push([value, cache.delete(key)]);
  });
  expect(seen).toEqual(new Array(100).fill(['я', true]));
  expect(() => CuckooCache.prototype.get.call(new Map(), 1)).toThrow(/receiver/);
});

test('0 removes a stored limit, unless it is the last', () => {
  const bytes = new CuckooCache({ max: 3, maxBytes: 200 }).snapshot();
  const sizeWith = (options) =>
    range(20).reduce((cache, i) => cache.set(i, i), CuckooCache.restore(bytes, options)).size;
  const options = { max: 0, maxBytes: 1e9 };
  expect([{ maxBytes: 1e9 }, options, { max: 10, maxBytes: 0 }].map(sizeWith)).toEqual([3, 20, 10]);
  expect(() => sizeWith({ max: 0, maxBytes: 0 })).toThrow('at least one of');
  expect(new CuckooCache(options).set(1, 1).size).toBe(1);
});
