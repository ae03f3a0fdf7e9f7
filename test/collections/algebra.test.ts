import { CuckooMap, CuckooSet, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { classOf } from '../support/class-of.cjs';
import { CODINGS, wrapEach } from '../support/codings';
import { anything, range, SEED, sameList } from '../support/values';

const lists = fc.array(fc.oneof(fc.nat(4), anything), { maxLength: 6 });

/** What each method must give for two lists of distinct items. */
function byPlainFilters(a, b) {
  const [onlyA, onlyB] = [a.filter((x) => !b.includes(x)), b.filter((x) => !a.includes(x))];
  const common = a.filter((x) => b.includes(x));
  return {
    union: [...a, ...onlyB],
    formUnion: [...a, ...onlyB],
    intersection: a.length <= b.length ? common : b.filter((x) => a.includes(x)),
    formIntersection: common,
    difference: onlyA,
    subtract: onlyA,
    symmetricDifference: [...onlyA, ...onlyB],
    formSymmetricDifference: [...onlyA, ...onlyB],
    isSubsetOf: onlyA.length === 0,
    isSupersetOf: onlyB.length === 0,
    isDisjointFrom: common.length === 0,
    isStrictSubsetOf: onlyA.length === 0 && onlyB.length > 0,
    isStrictSupersetOf: onlyB.length === 0 && onlyA.length > 0,
    equals: onlyA.length + onlyB.length === 0,
  };
}

const KINDS = [
  (list) => new Set(list),
  (list) => new CuckooSet(list),
  (list) => new Map(list.map((x) => [x, 1])),
];

test('agrees with plain filters, for each kind of argument', () => {
  const property = fc.property(lists, lists, fc.constantFrom(...KINDS), (left, right, make) => {
    const [a, b] = [[...new Set(left)], [...new Set(right)]];
    for (const [method, expected] of Object.entries(byPlainFilters(a, b))) {
      const result = new CuckooSet(a)[method](make(b));
      expect(
        Array.isArray(expected) ? sameList([...result], expected) : result === expected,
        method,
      ).toBe(true);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test.each(CODINGS)(
  'with $name keys it goes by content, at every relation of sizes',
  ({ codec, wrap, unwrap }) => {
    const options = { keyCodec: codec };
    const subsets = range(8).map((bits) => [2, 0, 1].filter((n) => (bits >> n) & 1));
    const makers = [
      ...KINDS.map((make) => (list) => make(list.map((n) => wrap(n, true)))),
      // Larger than its contents, since it holds each twice.
      (list) => new Set([...list, ...list].map((n) => wrap(n, true))),
      (list) => new CuckooSet(wrapEach(list, wrap), options),
      (list) =>
        new CuckooMap(
          list.map((n) => [wrap(n, true), 1]),
          options,
        ),
      (list) => ({ size: list.length, has: () => false, keys: () => wrapEach(list, wrap) }),
    ];
    for (const a of subsets) {
      for (const b of subsets.map((list) => list.toReversed())) {
        for (const [method, expected] of Object.entries(byPlainFilters(a, b))) {
          for (const make of makers) {
            const result = new CuckooSet(wrapEach(a, wrap), options)[method](make(b));
            expect(
              Array.isArray(expected) ? Array.from(result, unwrap) : result,
              `[${a}] ${method} [${b}]`,
            ).toEqual(expected);
          }
        }
      }
    }
  },
);

test('with a codec, an infinite set is asked, and may change the bytes that it is given', () => {
  const odd = {
    size: 1 / 0,
    has: (bytes) => bytes[0]++ % 2 === 1,
    keys: () => expect.unreachable(),
  };
  const set = new CuckooSet(
    [1, 2, 3].map((n) => Uint8Array.of(n)),
    { keyCodec: codecs.bytes },
  );
  expect([set.intersection(odd), set.difference(odd)].map((each) => `${[...each]}`)).toEqual([
    '1,3',
    '2',
  ]);
});

test('formUnion adds nothing if the codec refuses the second item', () => {
  const set = new CuckooSet(null, { keyCodec: codecs.bytes });
  expect(() => set.formUnion(new Set([Uint8Array.of(1), 'text']))).toThrow(TypeError);
  expect(set.size).toBe(0);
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

test.each(['formUnion', 'formIntersection', 'formSymmetricDifference', 'subtract'])(
  '%s changes nothing if its argument throws',
  (method) => {
    const set = new CuckooSet([1, 2, 3]);
    const digest = set.digest();
    function* keys() {
      yield 1;
      yield 4;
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
    expect([classOf(result), result.seed, result.has([2])]).toEqual([CuckooSet, 9n, true]);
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
  const twice = new Map([
    [[1], 0],
    [[1], 0],
  ]);
  expect(
    new CuckooMap(
      [
        [[1], 0],
        [[2], 0],
      ],
      { keyCodec: codecs.json },
    ).equals(twice),
  ).toBe(false);
});
