import { CuckooTable, copyItem, itemsEqual } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { randomSource } from '../out/bench/support/keys.mjs';
import { SEED } from './support/values';

const item = (id, bucket1, bucket2, ...bytes) => ({
  id,
  bucket1,
  bucket2,
  data: Uint8Array.from(bytes),
});
const small = (options = {}) =>
  new CuckooTable({ numBuckets: 4, itemSize: 2, seed: 1, ...options });

test("writes in place in the caller's array, and zeroes on removal", () => {
  const data = Buffer.alloc(20, 9).subarray(2, 18);
  const table = small({ data, name: 'shard' });
  expect(table.insert(item(2n ** 64n - 1n, 2, 3, 5, 6))).toBe(true);
  expect(table.data).toBe(data);
  expect([...data.subarray(7, 11)]).toEqual([9, 5, 6, 9]);
  expect([table.name, table.size, table.capacity, table.loadFactor]).toEqual([
    'shard',
    1,
    8,
    1 / 8,
  ]);
  const key = { id: 2n ** 64n - 1n, bucket1: 2, bucket2: 3 };
  table.get(key).fill(0);
  expect([...table]).toEqual([item(key.id, 2, 3, 5, 6)]);
  expect([table.bucketOf(key), table.remove(key), table.remove(key), table.get(key)]).toEqual([
    2,
    true,
    false,
    undefined,
  ]);
  expect([...data.subarray(7, 11)]).toEqual([9, 0, 0, 9]);
});

test('matches on the id and both buckets, and removes one copy at a time', () => {
  const table = small();
  table.insert(item(1, 0, 1, 0, 0));
  table.insert(item(1n, 0, 1, 0, 0));
  const misses = [
    item(2, 0, 1),
    item(1, 0, 2),
    item(1, 1, 0),
    item(1, 0, 4),
    item(1, -1, 1),
    item(1, 2 ** 32, 1),
  ];
  expect(misses.some((miss) => table.contains(miss) || table.remove(miss))).toBe(false);
  expect([table.remove(item(1, 0, 1)), table.contains(item(1, 0, 1)), table.size]).toEqual([
    true,
    true,
    1,
  ]);
});

test('keeps every item with its bytes, and a refusal changes nothing', () => {
  const bucket = fc.nat(5);
  const steps = fc.array(fc.tuple(bucket, bucket, fc.nat(4)), { maxLength: 80, size: 'max' });
  let refusals = 0;
  const property = fc.property(
    steps,
    fc.constantFrom(1, 2, 3, 5),
    fc.constantFrom(0, 2, 500),
    (program, bucketDepth, maxEvictions) => {
      const table = small({ numBuckets: 6, bucketDepth, maxEvictions });
      const held = [];
      for (const [id, [first, second, choice]] of program.entries()) {
        const before = [table.digest(), table.data.slice()];
        const next = item(BigInt(id), first, second, id, 255 - id);
        if (choice === 0 && held.length > 0) {
          expect(table.remove(held.shift())).toBe(true);
        } else if (table.insert(next)) {
          held.push(next);
        } else {
          refusals++;
          expect([table.digest(), table.data]).toEqual(before);
        }
      }
      expect([...table].sort((a, b) => Number(a.id - b.id))).toEqual(held);
      for (const each of held) expect([each.bucket1, each.bucket2]).toContain(table.bucketOf(each));
    },
  );
  fc.assert(property, { seed: SEED });
  expect(refusals).toBeGreaterThan(100);
});

test.each([
  [1, 0.45],
  [2, 0.86],
  [4, 0.95],
  [8, 0.98],
])('at depth %i it fills past %f before the first refusal', (bucketDepth, load) => {
  for (const seed of [1, 2, 3]) {
    const numBuckets = 2 ** 17 / bucketDepth;
    const table = small({ numBuckets, bucketDepth, seed });
    const random = randomSource(seed * 7919);
    for (let id = 0; table.insert(item(id, random(numBuckets), random(numBuckets), 1, 2)); id++);
    expect(table.loadFactor).toBeGreaterThan(load);
  }
});

test("an item's data may lie in the table's own", () => {
  const table = small({ bucketDepth: 1 });
  table.insert(item(1, 0, 1, 7, 8));
  table.insert({ id: 2, bucket1: 0, bucket2: 0, data: table.data.subarray(0, 2) });
  expect([...table.data]).toEqual([7, 8, 7, 8, 0, 0, 0, 0]);
});

test('bucketsFor depends on the seed, and gives two buckets in range', () => {
  const all = (table) => Array.from({ length: 100 }, (_, id) => table.bucketsFor(id));
  expect(all(small()).filter(([a, b]) => !(a !== b && a < 4 && b < 4))).toEqual([]);
  expect(all(small())).toEqual(all(small()));
  expect(all(small())).not.toEqual(all(small({ seed: 2 })));
  expect(small({ numBuckets: 1 }).bucketsFor(5n)).toEqual([0, 0]);
});

test('refuses bad options and items', () => {
  for (const options of [
    { numBuckets: 0 },
    { bucketDepth: 256 },
    { itemSize: 0 },
    { data: new Uint8Array(15) },
    { numBuckets: 2 ** 30 },
    { numBuckets: 2 ** 28, itemSize: 2 ** 30 },
  ]) {
    expect(() => small(options)).toThrow(RangeError);
  }
  for (const options of [{ numBuckets: undefined }, { data: [] }, { name: 1 }, { depth: 2 }])
    expect(() => small(options)).toThrow(TypeError);
  const table = small();
  for (const bad of [
    item(1, 0, 1, 1),
    item(1, 4, 1, 1, 2),
    item(1, 0, -1, 1, 2),
    item(-1, 0, 1, 1, 2),
    item(1, 0.5, 1, 1, 2),
  ]) {
    expect(() => table.insert(bad)).toThrow(RangeError);
  }
  for (const bad of [null, item('1', 0, 1, 1, 2), { id: 1, bucket1: 0, bucket2: 1 }])
    expect(() => table.insert(bad)).toThrow(TypeError);
  expect(() => CuckooTable.prototype.insert.call({}, item(1, 0, 1, 1, 2))).toThrow(/receiver/);
  expect(table.size).toBe(0);
});

test.each([
  ['detached', (buffer) => structuredClone(buffer, { transfer: [buffer] })],
  ['shrunk', (buffer) => buffer.resize(4)],
])(
  'data that was %s is a TypeError, even midway through a call or behind a false length',
  (_, spoil) => {
    const buffer = new ArrayBuffer(16, { maxByteLength: 16 });
    const table = small({ data: new Uint8Array(buffer) });
    const held = item(1, 3, 3, 1, 2);
    table.insert(held);
    expect(() =>
      table.insert({
        ...held,
        get data() {
          spoil(buffer);
          return held.data;
        },
      }),
    ).toThrow(/detached or shrunk/);
    for (const use of [
      () => table.get(held),
      () => table.remove(held),
      () => table.snapshot(),
      () => [...table],
    ])
      expect(use).toThrow(TypeError);
    Object.defineProperty(table.data, 'length', { value: 16 });
    for (const use of [() => table.insert(held), () => table.remove(held), () => table.snapshot()])
      expect(use).toThrow(TypeError);
    expect(table.size).toBe(1);
  },
);

test('copyItem shares no memory, and itemsEqual ignores data', () => {
  const original = { ...item(1, 2, 3), data: Buffer.of(4) };
  const copy = copyItem(original);
  original.data[0] = 0;
  expect(copy).toEqual(item(1, 2, 3, 4));
  expect(
    [item(1n, 2, 3), item(2, 2, 3), item(1, 3, 2)].map((other) => itemsEqual(copy, other)),
  ).toEqual([true, false, false]);
});

test("restores into the caller's array, without what lay in empty slots", () => {
  const table = small({ data: new Uint8Array(16).fill(9) });
  table.insert(item(1, 0, 1, 5, 6));
  const data = new Uint8Array(16).fill(7);
  expect(() => CuckooTable.restore(table.snapshot().subarray(0, -1), { data })).toThrow(
    /truncated/,
  );
  expect(data[0]).toBe(7);
  expect(CuckooTable.restore(table.snapshot(), { data }).data).toBe(data);
  expect([...data]).toEqual([5, 6, ...new Array(14).fill(0)]);
});
