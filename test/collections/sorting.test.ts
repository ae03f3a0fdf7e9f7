// `sorted`, beside Array's stable sort.
import {
  CuckooMap,
  CuckooSet,
  codecs,
  ReadonlyCuckooMap,
  ReadonlyCuckooSet,
} from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { range, SEED, sameList } from '../support/values';

function expectedOrder(items, pick, { descending = false, limit = Number.POSITIVE_INFINITY }) {
  const compare = (a, b) => {
    if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b);
    return (descending ? -1 : 1) * ((a > b) - (a < b));
  };
  return items.toSorted((a, b) => compare(pick(a), pick(b))).slice(0, limit);
}

const unit = fc.constantFrom(...'\0\x01ab\xff\u0100\u0101я\uffff', '\ud800', '\udc00', '😀');
const prefix = fc.constantFrom(
  ...['', 'abcdef', 'abcdefg', '\0'.repeat(7), 'я'.repeat(5)],
  ...[263, 700].map((length) => 'p'.repeat(length)),
);
const narrowUnit = fc.constantFrom(...'\0ab\xff');
const strings = fc
  .tuple(
    prefix,
    fc.oneof(fc.string({ unit, maxLength: 5 }), fc.string({ unit: narrowUnit, maxLength: 16 })),
  )
  .map((parts) => parts.join(''));

const powers = fc.constantFrom(
  0n,
  31n,
  53n,
  54n,
  63n,
  64n,
  65n,
  117n,
  128n,
  200n,
  1023n,
  1024n,
  1100n,
);
const nearPowers = fc
  .tuple(fc.constantFrom(1n, -1n), powers, fc.bigInt(-3n, 3n), fc.constantFrom(0n, 0n, 10n, 70n))
  .map(([sign, power, offset, shift]) => sign * (2n ** power + (offset << shift)));
const numerics = fc.oneof(
  fc.constantFrom(0, -0, 0n, Number.NaN, 1 / 0, -1 / 0, Number.MAX_VALUE, BigInt(Number.MAX_VALUE)),
  fc.integer({ min: -9, max: 9 }),
  fc.integer(),
  fc.double(),
  fc.bigInt(),
  nearPowers,
  nearPowers.map(Number),
);
const options = fc.record(
  { descending: fc.boolean(), limit: fc.oneof(fc.nat(5), fc.nat(700)) },
  { requiredKeys: [] },
);
const listOf = (item) => fc.array(item, { maxLength: 1200, size: 'max' });

describe.each([
  ['strings', strings],
  ['numbers and bigints', numerics],
])('%s', (_, item) => {
  test('come in the stable order of <, as keys and as values, in all four classes', () => {
    const property = fc.property(listOf(fc.tuple(item, item)), options, (pairs, given) => {
      const map = new CuckooMap(pairs);
      // Entries that have moved, and some too large for a chunk.
      for (const [i, [key, value]] of pairs.entries()) {
        if (i % 7 === 3) map.delete(key);
        if (i % 199 === 5 && typeof value === 'string') map.set(key, value.padEnd(140_000, 'p'));
      }
      const [entries, digest] = [[...map], map.digest()];
      for (const [side, by] of ['key', 'value'].entries()) {
        const expected = expectedOrder(entries, (entry) => entry[side], given).flat();
        for (const subject of [map, new ReadonlyCuckooMap(map)])
          expect(sameList([...subject.sorted({ ...given, by })].flat(), expected)).toBe(true);
      }
      const keys = expectedOrder([...map.keys()], (key) => key, given);
      for (const Class of [CuckooSet, ReadonlyCuckooSet])
        expect(sameList([...new Class(map.keys()).sorted(given)], keys)).toBe(true);
      expect(map.digest()).toBe(digest);
    });
    fc.assert(property, { seed: SEED, numRuns: 60 });
  });
});

test.each([
  ['each a prefix of the next', range(6000).map((i) => 'a'.repeat((i * 7919) % 6000))],
  [
    'of which one leaves the rest at every step',
    range(3000).map((i) => `${'a'.repeat(9000 - 3 * i)}b`.padEnd(9001, 'a')),
  ],
  ['with megabytes in common', range(40).map((i) => `${'я'.repeat(1e6)}${(i * 7) % 40}`)],
  ['that all round to one double', range(1e5).map((i) => 2n ** 200n + BigInt((i * 7919) % 1e5))],
  ['that rise, for a limit on the highest', range(2e5)],
  ['at every scale', range(1e5).map((i) => (1 + i / 1e5) * 2 ** ((i % 2000) - 1000))],
])('keys %s are sorted', (_, keys) => {
  const set = new CuckooSet(keys);
  for (const given of [{}, { descending: true, limit: 10 }])
    expect(
      sameList(
        [...set.sorted(given)],
        expectedOrder(keys, (key) => key, given),
      ),
    ).toBe(true);
});

test('what is not sorted by may be an object, or have a codec', () => {
  const object = {};
  const byReference = new CuckooMap([
    ['b', object],
    ['a', object],
  ]);
  expect(sameList([...byReference.sorted()].flat(), ['a', object, 'b', object])).toBe(true);
  const encoded = new CuckooMap(
    [
      [[1], 9],
      [[2], 8],
    ],
    { keyCodec: codecs.key },
  );
  expect([...encoded.sorted({ by: 'value' })]).toEqual([
    [[2], 8],
    [[1], 9],
  ]);
});

test.each([
  [
    () => new CuckooSet(['a', 1]).sorted(),
    'all strings, or all numbers and bigints; found the key 1',
  ],
  [() => new ReadonlyCuckooSet([1n, 2, '3']).sorted({ limit: 0 }), 'the key "3"'],
  [() => new CuckooSet([null]).sorted(), 'the key null'],
  [() => new CuckooSet([1, {}]).sorted(), 'the key an object'],
  [() => new CuckooMap([['a', 1], ['b']]).sorted({ by: 'value' }), 'undefined under the key "b"'],
  [
    () => new CuckooSet(['a'], { keyCodec: codecs.json }).sorted(),
    'keyCodec stores has no order; found the key "a"',
  ],
  [() => new CuckooMap(null, { valueCodec: codecs.json }).sorted({ by: 'value' }), 'valueCodec'],
  [() => new CuckooMap().sorted({ by: 'size' }), "by must be 'key' or 'value'"],
  [() => new CuckooSet().sorted({ by: 'key' }), 'Unknown option "by"'],
  [() => new CuckooSet().sorted({ descending: 1 }), 'descending must be'],
  [() => new CuckooSet().sorted({ limit: '1' }), 'limit must be'],
  [() => new CuckooSet().sorted((a, b) => a - b), 'options must be an object'],
  [() => CuckooMap.prototype.sorted.call(new Map()), 'receiver'],
])('misuse is a TypeError at the call (%#)', (call, words) => {
  expect(call).toThrow(TypeError);
  expect(call).toThrow(words);
});

test.each([-1, 1.5, Number.NaN])('a limit of %d is a RangeError', (limit) => {
  expect(() => new CuckooSet().sorted({ limit })).toThrow(RangeError);
});

describe('the iterator', () => {
  const newMap = (size) => new CuckooMap(range(size).map((i) => [`k${i}`, -i]));
  const started = (subject) => {
    const iterator = subject.sorted();
    for (const _ of range(3)) iterator.next();
    return iterator;
  };

  test.for([
    (map) => map.set('new', 1),
    (map) => map.set('k0', 1),
    (map) => map.increment('k0'),
    (map) => map.incrementBatch(['k0']),
    (map) => map.setBatch(['k0'], [1]),
    (map) => map.getOrInsert('new', 1),
    (map) => map.delete('k0'),
    (map) => map.deleteBatch(['k0']),
    (map) => map.clear(),
    (map) => map.shrinkToFit(),
  ])('throws at every next after a change, unless it is of a clone (%#)', (change) => {
    for (const map of [newMap(9), newMap(200_000)]) {
      const [iterator, ofClone] = [started(map), started(map.clone())];
      change(map);
      for (const _ of range(2)) expect(() => iterator.next()).toThrow(/has changed.*clone\(\)/);
      expect(ofClone.next().done).toBe(false);
    }
  });

  test('goes on through calls that change nothing, and beside other iterators', () => {
    const set = new CuckooSet(range(500).reverse());
    const [others, descending, seen] = [set.values(), set.sorted({ descending: true }), []];
    for (const value of set.sorted()) {
      set.add(value).delete(-1);
      set.isSubsetOf(set.union(new Set([-1])));
      seen.push([value, others.next().value, descending.next().value]);
    }
    expect(seen).toEqual(range(500).map((i) => [i, 499 - i, 499 - i]));
  });

  test('stays done, whatever happens after its end or a break', () => {
    const map = newMap(3);
    const [ended, left] = [started(map), map.sorted()];
    ended.next();
    for (const _ of left) break;
    map.clear();
    expect([ended.next(), left.next()]).toEqual(Array(2).fill({ value: undefined, done: true }));
  });

  test('throws once its table is closed', () => {
    const table = new ReadonlyCuckooMap(newMap(50));
    const iterator = started(table);
    table.close();
    for (const use of [() => iterator.next(), () => table.sorted()])
      expect(use).toThrow(expect.objectContaining({ code: 'ERR_CUCKOO_CLOSED' }));
  });
});
