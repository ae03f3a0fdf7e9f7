import { CuckooMap, CuckooSet, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anything, primitives, range, SEED, sameList } from '../support/values';

test.each([
  ['primitives', primitives],
  ['objects too', anything],
])('batches of %s leave the state that single calls do', (_, item) => {
  const list = fc.array(item, { maxLength: 200, size: 'max' });
  const property = fc.property(
    fc.array(fc.tuple(item, item), { maxLength: 200, size: 'max' }),
    list,
    list,
    (pairs, asked, deleted) => {
      const batched = new CuckooMap(null, { seed: 1 }).setBatch(
        pairs.map(([k]) => k),
        pairs.map(([, v]) => v),
      );
      const single = new CuckooMap(pairs, { seed: 1 });
      expect(
        sameList(
          batched.getBatch(asked),
          asked.map((key) => single.get(key)),
        ),
      ).toBe(true);
      expect([...batched.hasBatch(asked)]).toEqual(asked.map((key) => Number(single.has(key))));
      expect(batched.deleteBatch(deleted)).toBe(deleted.filter((key) => single.delete(key)).length);
      expect(batched.layout()).toBe(single.layout());
      if (item === primitives) expect(batched.digest()).toBe(single.digest());
      expect(new CuckooSet(null, { seed: 1 }).addBatch(asked).layout()).toBe(
        new CuckooSet(asked, { seed: 1 }).layout(),
      );
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 60 });
});

test('a batch survives a change of hash function in its middle', () => {
  const options = { seed: 1, bucketDepth: 1, maxEvictions: 0 };
  const batched = new CuckooSet(null, options).addBatch(range(3000));
  expect(batched.stats().hash).toBe('siphash');
  expect(batched.digest()).toBe(new CuckooSet(range(3000), options).digest());
});

test('takes typed arrays, and fills a Float64Array', () => {
  const map = new CuckooMap().setBatch(Int32Array.of(1, 2, 3), Float64Array.of(0.5, -0, 7));
  map.setBatch(BigInt64Array.of(1n), [9]);
  const out = new Float64Array(4).fill(5);
  expect(map.getBatch(Uint8Array.of(2, 4, 1), out)).toBe(out);
  expect([...out]).toEqual([-0, Number.NaN, 0.5, 5]);
  expect(map.getBatch(BigUint64Array.of(1n, 2n))).toEqual([9, undefined]);
});

test('returns more text than one crossing holds', () => {
  const values = range(200).map((i) => String(i).padEnd(250, '.'));
  expect(new CuckooMap().setBatch(range(200), values).getBatch(range(200))).toEqual(values);
});

test('goes through codecs', () => {
  const map = new CuckooMap(null, { keyCodec: codecs.bytes, valueCodec: codecs.json });
  const keys = range(100).map((i) => Uint8Array.of(i));
  expect(map.setBatch(keys, range(100)).getBatch([...keys, new Uint8Array(0)])).toEqual([
    ...range(100),
    undefined,
  ]);
  expect([...map.getBatch(keys, new Float64Array(100))]).toEqual(range(100));
  expect(map.deleteBatch(keys)).toBe(100);
});

test('a batch that throws has changed nothing', () => {
  const map = new CuckooMap([[1, 'text']], { valueCodec: codecs.json });
  const digest = map.digest();
  expect(() => map.setBatch([2, 3], [1])).toThrow(
    /values.length must be equal to keys.length, 2; got 1/,
  );
  expect(() => map.setBatch(range(200), [...range(199), undefined])).toThrow(TypeError);
  expect(() =>
    map.deleteBatch(Object.defineProperty(range(200), 199, { get: () => JSON.parse('{') })),
  ).toThrow(SyntaxError);
  for (const keys of ['ab', new Set([1]), { length: 1 }, undefined])
    expect(() => map.hasBatch(keys)).toThrow(/^keys must be an array/);
  expect(() => map.getBatch([1], [])).toThrow(TypeError);
  expect(() => map.getBatch([1, 2], new Float64Array(1))).toThrow(RangeError);
  expect(() => map.getBatch([1], new Float64Array(1))).toThrow(/keys\[0\] must be a number/);
  expect(map.digest()).toBe(digest);
});

test.each([0, 20, 250, 700, 6000])(
  'batches of narrow and wide strings of about %i characters do as single calls',
  (length) => {
    const keys = range(150).map(
      (i) => `${i}`.padEnd(length + (i % 9), 'é') + (i % 3 === 0 ? '€' : ''),
    );
    const values = keys.toReversed();
    const batched = new CuckooMap(null, { seed: 1 }).setBatch(keys, values);
    expect(batched.digest()).toBe(
      new CuckooMap(
        keys.map((key, i) => [key, values[i]]),
        { seed: 1 },
      ).digest(),
    );
    expect(batched.getBatch([...keys, 'absent'])).toEqual([...values, undefined]);
    expect([batched.deleteBatch(keys), batched.size]).toEqual([150, 0]);
  },
);
