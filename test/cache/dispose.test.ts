import { CuckooCache, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { anything, primitives, range, SEED, sameList } from '../support/values';

test('gives each reason, with decoded keys and values', () => {
  let time = 0;
  const dispose = vi.fn();
  const cache = new CuckooCache({
    max: 2,
    dispose,
    now: () => time,
    keyCodec: codecs.json,
    valueCodec: codecs.bytes,
  });
  const byte = Uint8Array.of.bind(Uint8Array);
  cache.set(['a'], byte(1)).set(['b'], byte(2)).set(['c'], byte(3)).set(['b'], byte(4), 5);
  time = 6;
  cache.get(['b']);
  cache.delete(['c']);
  cache.set(['d'], byte(5)).clear();
  const reasons = [
    [1, 'a', 'evict'],
    [2, 'b', 'set'],
    [4, 'b', 'expire'],
    [3, 'c', 'delete'],
    [5, 'd', 'delete'],
  ];
  expect(dispose.mock.calls).toEqual(
    reasons.map(([value, key, reason]) => [byte(value), [key], reason]),
  );
});

test('setting the value that a key already has disposes of nothing', () => {
  const [dispose, connection] = [vi.fn(), {}];
  const cache = new CuckooCache({ max: 2, dispose }).set('a', connection).set('a', connection);
  expect(dispose).not.toHaveBeenCalled();
  expect(cache.get('a')).toBe(connection);
});

test('a dispose that sets and deletes sees a consistent cache', () => {
  const cache = new CuckooCache({
    max: 5,
    dispose(_value, key, reason) {
      expect(cache.has(key)).toBe(reason === 'set');
      expect([...cache]).toHaveLength(cache.size);
      expect(cache.size).toBeLessThanOrEqual(5);
      if (key % 3 === 0) cache.set(`echo ${key}`, {});
      if (key % 4 === 0) cache.delete(key + 1);
    },
  });
  for (const i of range(200)) cache.set(i, { i });
  cache.clear();
  expect(new Set(Array.from(cache.keys(), (key) => `${key}`.slice(0, 4)))).toEqual(
    new Set(['echo']),
  );
  expect(cache.stats().evictions).toBeGreaterThan(150);
});

test('a dispose that throws is still called for every removal', () => {
  const dispose = vi.fn((_value, key) => {
    throw new Error(`failed on ${key}`);
  });
  const cache = new CuckooCache({ maxBytes: 200, dispose }).set('a', 1).set('b', 2).set('c', 3);
  expect(() => cache.set('big', 'x'.repeat(160))).toThrow('failed on a');
  expect(dispose).toHaveBeenCalledTimes(3);
  expect([...cache.keys()]).toEqual(['big']);
});

test('a setter on Array.prototype cannot catch the cache midway', () => {
  const cache = new CuckooCache({ max: 1, dispose: () => {} }).set('a', {});
  const sizes = new Set();
  Object.defineProperty(Array.prototype, 0, {
    configurable: true,
    set(value) {
      Object.defineProperty(this, 0, {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      });
      sizes.add(cache.size);
    },
  });
  try {
    cache.set('b', 2);
  } finally {
    delete Array.prototype[0];
  }
  expect([...sizes]).toEqual([1]);
});

const programs = (item) =>
  fc.array(fc.tuple(fc.nat(9), fc.oneof(fc.nat(20), item), item, fc.nat(30)), {
    maxLength: 250,
    size: 'max',
  });

function step(cache, clock, [choice, key, value, amount]) {
  if (choice < 5) cache.set(key, value, amount);
  else if (choice < 8) cache.get(key);
  else if (choice < 9) cache.delete(key);
  else clock.time += amount;
}

test('what was set and not disposed of is what the cache holds, with or without a dispose', () => {
  const property = fc.property(programs(anything), (program) => {
    const [clock, otherClock, model] = [{ time: 0 }, { time: 0 }, new Map()];
    const options = { max: 8, maxBytes: 900, seed: 1, sizeCalculation: () => 20 };
    const removed = [];
    const cache = new CuckooCache({
      ...options,
      now: () => clock.time,
      dispose: (value, key) => removed.push([key, value]),
    });
    const silent = new CuckooCache({ ...options, now: () => otherClock.time });
    for (const [choice, key, , amount] of program) {
      const value = { fresh: true };
      step(cache, clock, [choice, key, value, amount]);
      step(silent, otherClock, [choice, key, value, amount]);
      for (const [gone, held] of removed.splice(0))
        expect(model.get(gone) === held && model.delete(gone)).toBe(true);
      if (choice < 5 && cache.has(key)) model.set(key, value);
      expect(cache.size).toBe(model.size);
    }
    for (const [key, value] of cache) expect(model.get(key)).toBe(value);
    expect(sameList([...silent].flat(1), [...cache].flat(1))).toBe(true);
  });
  fc.assert(property, { seed: SEED });
});

test('a restored cache evicts and expires as the original does', () => {
  const property = fc.property(programs(primitives), programs(primitives), (first, second) => {
    const clock = { time: 0 };
    const original = new CuckooCache({ max: 12, updateAgeOnGet: true, now: () => clock.time });
    for (const each of first) step(original, clock, each);
    const twinClock = { ...clock };
    const twin = CuckooCache.restore(original.snapshot(), { now: () => twinClock.time });
    for (const each of second) {
      step(original, clock, each);
      step(twin, twinClock, each);
    }
    expect(twin.digest()).toBe(original.digest());
  });
  fc.assert(property, { seed: SEED });
});

test.each([
  ['json', codecs.json, () => ({ a: [1] }), { a: [2] }],
  ['bytes', codecs.bytes, () => new Uint8Array(100), new Uint8Array(101)],
  ['no', undefined, () => Number.NaN, 1],
])('with %s codec, setting an equal value disposes of nothing', (_, valueCodec, make, other) => {
  const dispose = vi.fn();
  const cache = new CuckooCache({ max: 2, dispose, valueCodec }).set('a', make()).set('a', make());
  expect(dispose).not.toHaveBeenCalled();
  cache.set('a', other);
  expect(dispose.mock.calls).toEqual([[make(), 'a', 'set']]);
});

test('a dispose that overflows the stack leaves the cache, and later calls, right', () => {
  let next = 1;
  let runaway = true;
  const disposed = [];
  const dispose = (value, key) => (runaway ? cache.set(next, next++) : disposed.push([key, value]));
  const cache = new CuckooCache({ max: 1, dispose }).set(0, 0);
  expect(() => cache.set(next, next++)).toThrow(RangeError);
  runaway = false;
  const left = [...cache];
  expect([...cache.set('a', 'b')]).toEqual([['a', 'b']]);
  expect(disposed).toEqual(left);
});
