import { CuckooMap, CuckooSet, codecs, MAX_EVICTIONS } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { DEPTHS, range } from '../support/values';

test.each([
  [{ seed: -1 }, RangeError],
  [{ seed: 2n ** 64n }, RangeError],
  [{ seed: 1.5 }, RangeError],
  [{ seed: '1' }, TypeError],
  [{ capacity: -1 }, RangeError],
  [{ capacity: 2 ** 32 + 1 }, RangeError],
  [{ capacity: null }, TypeError],
  [{ bucketDepth: 3 }, RangeError],
  [{ bucketDepth: '8' }, TypeError],
  [{ maxEvictions: 1e7 }, RangeError],
  [{ maxLoadFactor: 0 }, RangeError],
  [{ maxLoadFactor: Number.NaN }, RangeError],
  [{ keyCodec: 'json' }, TypeError],
  [{ valueCodec: { encode: String } }, TypeError],
  [{ capcity: 1 }, TypeError],
])('refuses %o, naming the option', (options, Type) => {
  expect(() => new CuckooMap(null, options)).toThrow(Type);
  expect(() => new CuckooMap(null, options)).toThrow(Object.keys(options)[0]);
});

test('refuses options that are no object, and a valueCodec for a set', () => {
  expect(() => new CuckooMap(null, 5)).toThrow('options must be an object; got 5');
  expect(() => new CuckooSet(null, { valueCodec: codecs.json })).toThrow(
    'Unknown option "valueCodec"',
  );
});

test('seeds are bigints, and random by default', () => {
  expect([7, 7n].map((seed) => new CuckooSet(null, { seed }).seed)).toEqual([7n, 7n]);
  expect(new Set(range(600).map(() => new CuckooSet().seed)).size).toBe(600);
});

test.each([1, 15, 16, 1000, 249_036, 498_000])(
  'a reservation for %i is never outgrown or given up',
  (capacity) => {
    const set = new CuckooSet(null, { capacity, seed: 1 });
    const slots = set.capacity;
    expect(set.addBatch(range(capacity)).capacity).toBe(slots);
    set.deleteBatch(range(capacity));
    expect(set.capacity).toBe(slots);
    set.shrinkToFit();
    expect(set.stats()).toMatchObject({ capacity: 0, loadFactor: 0, bytes: 0 });
  },
);

test.each(DEPTHS)('depth %i keeps to its caps, and every key to its candidates', (bucketDepth) => {
  const set = new CuckooSet(null, { seed: 1, bucketDepth, maxLoadFactor: 0.3, maxEvictions: 40 });
  for (const i of range(3000)) expect(set.add(i).loadFactor).toBeLessThanOrEqual(0.3);
  expect(set.stats().longestChain).toBeLessThanOrEqual(40);
  const places = range(3000)
    .map((i) => set.locate(i))
    .filter(({ bucket }) => bucket !== -1);
  expect(places).toHaveLength(3000 - set.stats().stashed);
  expect(
    places.filter(
      ({ bucket, slot, candidates }) => !(candidates.includes(bucket) && slot < bucketDepth),
    ),
  ).toEqual([]);
  expect(new Set(places.map(({ bucket, slot }) => `${bucket}.${slot}`)).size).toBe(places.length);
  expect(set.locate('absent')).toBeUndefined();
});

test('chains are counted and capped', () => {
  const { displacements, longestChain } = new CuckooSet(range(30_000), {
    seed: 1,
    maxLoadFactor: 1,
  }).stats();
  expect(displacements).toBeGreaterThan(longestChain);
  expect(longestChain).toBeGreaterThan(100);
  expect(longestChain).toBeLessThanOrEqual(MAX_EVICTIONS);
});

test('shrinkToFit frees memory and keeps the order', () => {
  const set = new CuckooSet(range(50_000));
  set.deleteBatch(range(50_000).filter((i) => i % 5 < 3));
  const [before, values] = [set.stats().bytes, [...set]];
  set.shrinkToFit();
  expect(set.stats().bytes).toBeLessThan(before * 0.6);
  expect([...set]).toEqual(values);
});

test('a clone is independent, in its objects too', () => {
  const key = {};
  const map = new CuckooMap([
    [key, key],
    ['a', 1],
  ]);
  const clone = map.clone();
  map.delete(key);
  clone.set('a', 2);
  expect(clone.get(key)).toBe(key);
  expect([...map]).toEqual([['a', 1]]);
});

test('Symbol.dispose frees the memory and leaves a usable map', () => {
  const map = new CuckooMap(range(1000).entries());
  map[Symbol.dispose]();
  expect(map.stats()).toMatchObject({ size: 0, bytes: 0 });
  expect(map.set(1, 2).get(1)).toBe(2);
});

test('bytes beyond the limit are refused at once', () => {
  const map = new CuckooMap([[1, Uint8Array.of(1)]], { valueCodec: codecs.bytes });
  expect(() => map.set(1, new Uint8Array(2 ** 29))).toThrow(RangeError);
  expect(() => map.reserve(2 ** 30 + 1)).toThrow(RangeError);
  expect([...map]).toEqual([[1, Uint8Array.of(1)]]);
});
