import assert from 'node:assert';
import { inspect, stripVTControlCharacters } from 'node:util';
import { CuckooCache, CuckooMap, CuckooSet, CuckooTable } from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { errorOf } from './support/shared';
import { range } from './support/values';

const cacheOf = (keys) =>
  keys.reduce((cache, key) => cache.set(key, { key }), new CuckooCache({ max: 9 }));
function tableOf(...items) {
  const table = new CuckooTable({ numBuckets: 2, itemSize: 1 });
  for (const [id, byte] of items)
    table.insert({ id, bucket1: 0, bucket2: 1, data: Uint8Array.of(byte) });
  return table;
}

function expectDifferent(a, b) {
  expect(() => assert.deepStrictEqual(a, b)).toThrow(assert.AssertionError);
  expect(a).not.toEqual(b);
}

function expectSame(a, b) {
  assert.deepStrictEqual(a, b);
  expect(a).toEqual(b);
  expect(a).toStrictEqual(b);
}

describe.each([
  ['map', (keys) => new CuckooMap(keys.map((key) => [key, { key }]))],
  ['set', (keys) => new CuckooSet(keys)],
  ['cache', cacheOf],
])('a %s', (_, make) => {
  test('is deeply equal to one with the same contents, whatever the seed and order', () => {
    expectSame(make([1, 'a', [2]]), make([[2], 'a', 1]));
  });

  test('is not deeply equal to one with other contents', () => {
    for (const keys of [[1, 3], [1], []]) expectDifferent(make([1, 2]), make(keys));
    if (make([]).set) expectDifferent(make([1]), make([1]).set(1, 'other'));
  });
});

test('tables are deeply equal with the same items in the same slots', () => {
  expectSame(tableOf([1, 5]), tableOf([1, 5]));
  expectDifferent(tableOf([1, 5]), tableOf([1, 6]));
  const moved = tableOf([0, 0], [1, 5]);
  moved.remove({ id: 0, bucket1: 0, bucket2: 1 });
  expectDifferent(tableOf([1, 5]), moved);
});

test('snapshot tests show the entries', () => {
  expect(new CuckooMap([['a', 1]])).toMatchInlineSnapshot(`
    Map {
      "a" => 1,
    }
  `);
  expect(new CuckooSet(['a'])).toMatchInlineSnapshot(`
    Set {
      "a",
    }
  `);
  expect(cacheOf(['a'])).toMatchInlineSnapshot(`
    CuckooCache {
      Symbol(entries): Map {
        "a" => {
          "key": "a",
        },
      },
    }
  `);
  expect(tableOf([1, 5])).toMatchInlineSnapshot(`
    CuckooTable {
      "slots": Map {
        "0.0" => {
          "bucket1": 0,
          "bucket2": 1,
          "data": Uint8Array [
            5,
          ],
          "id": 1n,
        },
      },
    }
  `);
});

test.each([2, 100])('a map of %i is a Map to a matcher, and a failure shows the entry', (size) => {
  const pairs = range(size).map((i) => [i, i]);
  const [ours, other] = [pairs, [...pairs, [1, 'other']]].map((each) => new CuckooMap(each));
  expect(ours).toStrictEqual(new Map(pairs));
  expect(ours).toHaveLength(size);
  expect(() => expect(ours).toEqual(other)).toThrow(/1 => 1.* to deeply equal .*1 => 'other'/);
  const { message } = errorOf(() => assert.deepStrictEqual(ours, other));
  expect(stripVTControlCharacters(message).match(/^[+-] .*=>.*[^,\n]/gm)).toEqual([
    '+   1 => 1',
    "-   1 => 'other'",
  ]);
});

test.each([0, 3, 100, 101, 250])('%i entries print as they do in the built-ins', (count) => {
  const pairs = range(count).map((i) => [`k${i}`, { nested: { deep: { deeper: i } } }]);
  for (const options of [{}, { depth: 0 }, { maxArrayLength: 2 }, { maxArrayLength: 0 }]) {
    const words = (value) => inspect([value], options).replace('Cuckoo', '').replace(/\s+/g, ' ');
    expect(words(new CuckooMap(pairs))).toBe(words(new Map(pairs)));
    expect(words(new CuckooSet(range(count)))).toBe(words(new Set(range(count))));
  }
});

test('printing copes with cycles, subclasses and prototypes', () => {
  class Registry extends CuckooMap {}
  const map = new Registry();
  expect(inspect(map.set('self', map), { depth: null })).toBe(
    "Registry(1) { 'self' => [Circular] }",
  );
  expect(inspect(CuckooMap.prototype)).toContain('Map');
});

test('JSON.stringify gives an empty object, as for a Map', () => {
  expect(JSON.stringify(new CuckooMap([[1, 2]]))).toBe('{}');
});

test('expired entries never make different caches equal, nor show in print', () => {
  let time = 0;
  const make = () => new CuckooCache({ max: 9, now: () => time });
  const [expired, alsoExpired, other] = [
    make().set('a', 1, 5),
    make().set('c', 3, 5),
    make().set('b', 2),
  ];
  const mixed = make().set('a', 1, 5).set('b', 2);
  time = 6;
  for (const [a, b] of [
    [expired, other],
    [mixed, make().set('b', 2).set('c', 3)],
  ]) {
    expectDifferent(a, b);
    expectDifferent(b, a);
  }
  expectSame(expired, alsoExpired);
  expect(inspect(mixed, { maxArrayLength: 1 })).toBe("CuckooCache(1) { 'b' => 2 }");
});
