import { CuckooMap, CuckooSet, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anything, SEED, sameList } from '../support/values';

const lists = fc.array(fc.oneof(fc.nat(4), anything), { maxLength: 6 });

test('agrees with plain filters, for each kind of argument', () => {
  const kinds = fc.constantFrom(
    (list) => new Set(list),
    (list) => new CuckooSet(list),
    (list) => new Map(list.map((x) => [x, 1])),
  );
  const property = fc.property(lists, lists, kinds, (left, right, make) => {
    const [a, b] = [[...new Set(left)], [...new Set(right)]];
    const [onlyA, onlyB] = [a.filter((x) => !b.includes(x)), b.filter((x) => !a.includes(x))];
    const common = a.filter((x) => b.includes(x));
    const apply = (method) => new CuckooSet(a)[method](make(b));
    const results = {
      union: [...a, ...onlyB],
      formUnion: [...a, ...onlyB],
      intersection: a.length <= b.length ? common : b.filter((x) => a.includes(x)),
      formIntersection: common,
      difference: onlyA,
      subtract: onlyA,
      symmetricDifference: [...onlyA, ...onlyB],
      formSymmetricDifference: [...onlyA, ...onlyB],
    };
    for (const [method, expected] of Object.entries(results))
      expect(sameList([...apply(method)], expected), method).toBe(true);
    const answers = {
      isSubsetOf: onlyA.length === 0,
      isSupersetOf: onlyB.length === 0,
      isDisjointFrom: common.length === 0,
      isStrictSubsetOf: onlyA.length === 0 && onlyB.length > 0,
      isStrictSupersetOf: onlyB.length === 0 && onlyA.length > 0,
      equals: onlyA.length + onlyB.length === 0,
    };
    for (const [method, expected] of Object.entries(answers))
      expect(apply(method), method).toBe(expected);
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test.each([
  ['formUnion', [1, 2]],
  ['formIntersection', [1, 2]],
  ['formSymmetricDifference', []],
  ['subtract', []],
])('%s takes the set itself', (method, expected) => {
  const set = new CuckooSet([1, 2]);
  expect(set[method](set)).toBe(set);
  expect([...set]).toEqual(expected);
});

test.each(['formIntersection', 'formSymmetricDifference', 'subtract'])(
  '%s changes nothing if its argument throws',
  (method) => {
    const set = new CuckooSet([1, 2, 3]);
    const digest = set.digest();
    function* keys() {
      yield 1;
      throw new Error('midway');
    }
    expect(() => set[method]({ size: 2, has: () => true, keys })).toThrow('midway');
    expect(set.digest()).toBe(digest);
  },
);

test("results are plain CuckooSets with the receiver's seed and codec", () => {
  class Sub extends CuckooSet {}
  const set = new Sub([[1], [2]], { seed: 9, keyCodec: codecs.json });
  for (const result of [set.union(new Set([[2]])), set.intersection(new Set([[2]]))]) {
    expect([result.constructor, result.seed, result.has([2])]).toEqual([CuckooSet, 9n, true]);
  }
});

test('equals ignores order and seed, and compares encodings under a codec', () => {
  const map = new CuckooMap([
    [1, Number.NaN],
    [2, undefined],
  ]);
  expect(
    map.equals(
      new Map([
        [2, undefined],
        [1, Number.NaN],
      ]),
    ),
  ).toBe(true);
  expect(
    map.equals(
      new CuckooMap([
        [1, Number.NaN],
        [3, undefined],
      ]),
    ),
  ).toBe(false);
  expect(
    map.equals(
      new Map([
        [1, 0],
        [2, undefined],
      ]),
    ),
  ).toBe(false);
  expect(() => map.equals(new Set())).toThrow(TypeError);
  const coded = new CuckooMap([[1, Uint8Array.of(1)]], { valueCodec: codecs.bytes });
  expect([1, 2].map((byte) => coded.equals(new Map([[1, Uint8Array.of(byte)]])))).toEqual([
    true,
    false,
  ]);
  expect(new CuckooSet([[1], [2]], { keyCodec: codecs.json }).equals(new Set([[1], [1]]))).toBe(
    false,
  );
});
