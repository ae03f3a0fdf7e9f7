import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import {
  KEY_FAMILIES,
  spreadScore,
  worstAvalancheBias,
} from '../../out/bench/profile/hash-quality.mjs';
import { ODD_PRIMITIVES, range } from '../support/values';

test('odd keys, lone surrogates among them, stay apart and come back unchanged', () => {
  const map = new CuckooMap(ODD_PRIMITIVES.map((key) => [key, key]));
  expect([...map.keys()]).toEqual(ODD_PRIMITIVES);
  expect(ODD_PRIMITIVES.map((key) => map.get(key))).toEqual(ODD_PRIMITIVES);
});

test('every NaN is one key', () => {
  const [otherNan] = new Float64Array(BigUint64Array.of(0xfff8_0000_0000_1234n).buffer);
  expect(new CuckooSet([otherNan], { seed: 1 }).digest()).toBe(
    new CuckooSet([Number.NaN], { seed: 1 }).digest(),
  );
});

test('strings of every length around the internal thresholds', () => {
  const strings = range(1100).flatMap((length) => ['é'.repeat(length), `${'a'.repeat(length)}€`]);
  const map = new CuckooMap(strings.map((string) => [string, string]));
  expect(
    [...map].every(
      ([key, value], i) => key === strings[i] && value === key && map.get(key) === key,
    ),
  ).toBe(true);
  expect([map.size, [...map].length]).toEqual([strings.length, strings.length]);
});

test('keys of 0, 3 and 70,000 characters, and a 100 MB value', () => {
  const big = 'v'.repeat(100_000_000);
  const keys = ['', 'abc', 'k'.repeat(70_000)];
  const map = new CuckooMap(keys.map((key) => [key, key === 'abc' ? big : key.length]));
  expect([map.get(''), map.get('abc') === big, map.get(keys[2])]).toEqual([0, true, 70_000]);
  expect([...map.keys()]).toEqual(keys);
  expect(map.set('abc', 1).stats().bytes).toBeLessThan(1_000_000);
});

test('overwriting 100k keys with values of other lengths loses nothing and keeps the order', () => {
  const map = new CuckooMap();
  for (const round of range(4)) {
    const value = (i) => String(i).padEnd((i * 7 + round * 31) % 90, '.');
    for (let i = 0; i < 100_000; i++)
      map.set(
        round === 0 ? i : (i * 7919) % 100_000,
        value(round === 0 ? i : (i * 7919) % 100_000),
      );
    expect([map.size, [...map].length]).toEqual([100_000, 100_000]);
    expect(
      [...map].every(([key, held], i) => key === i && held === value(i) && map.get(i) === held),
    ).toBe(true);
  }
});

test.each([
  ['numbers', (i) => i * 2 ** 32],
  ['bigints', (i) => BigInt(i) << 32n],
])('1M multiples of 2^32 as %s reach the usual load', (_, key) => {
  const set = new CuckooSet(null, { seed: 1 });
  let highest = 0;
  for (let i = 0; i < 1_000_000; i++) {
    set.add(key(i));
    if (i > 500_000 && i % 1000 === 0) highest = Math.max(highest, set.loadFactor);
  }
  expect(highest).toBeGreaterThan(0.93);
  expect(set.stats()).toMatchObject({ size: 1_000_000, stashed: 0, hash: 'fnv' });
});

test('keys made to share buckets under a known seed lose nothing, and the fallback survives a snapshot', () => {
  const options = { seed: 1, capacity: 400 };
  const probe = new CuckooSet(null, options);
  const colliding = [];
  for (let i = 0; colliding.length < 200; i++) {
    if (String(probe.add(i).locate(i).candidates) === '0,1') colliding.push(i);
    probe.delete(i);
  }
  const set = new CuckooSet(colliding, options);
  expect(set.stats()).toMatchObject({ hash: 'siphash', capacity: probe.capacity, stashed: 0 });
  const restored = CuckooSet.restore(set.snapshot());
  expect(restored.stats().hash).toBe('siphash');
  expect([...restored]).toEqual(colliding);
  expect(restored.hasBatch(colliding).includes(0)).toBe(false);
  expect(restored.addBatch(range(999)).digest()).toBe(set.addBatch(range(999)).digest());
});

test('the hash avalanches', () => {
  expect(worstAvalancheBias(4)).toBeLessThan(0.04);
});

test.each(Object.keys(KEY_FAMILIES))('the hash spreads %s', (family) => {
  expect(Math.abs(spreadScore(range(100_000).map(KEY_FAMILIES[family])))).toBeLessThan(4);
});
