// increment, insert and their batches, beside the calls that they stand for.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooMap, CuckooSet, codecs, ReadonlyCuckooMap } from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/child';
import { CODINGS } from '../support/codings';
import { step } from '../support/peer';
import { errorOf } from '../support/shared';
import { anything, primitives, range, SEED, sameList } from '../support/values';

function getAndSet(map, key, by = 1) {
  const old = map.has(key) ? map.get(key) : 0;
  if (typeof old !== 'number') throw new TypeError('no number');
  map.set(key, old + by);
  return old + by;
}

const hasAndAdd = (set, key) => [!set.has(key), set.add(key)][0];

/** For each step, what ours does and what the model does. Both return a list of what they saw. */
const PAIRS = {
  increment: [
    ({ map }, key, by) => [map.increment(key, by)],
    ({ map }, key, by) => [getAndSet(map, key, by)],
  ],
  incrementBatch: [
    ({ map }, pairs, by) => [
      map.incrementBatch(
        pairs.map(([key]) => key),
        by === null ? pairs.map(([, each]) => each) : by,
      ) === map,
    ],
    ({ map }, pairs, by) => [
      pairs.every(
        ([key, each]) => typeof getAndSet(map, key, by === null ? each : by) === 'number',
      ),
    ],
  ],
  insert: [({ set }, key) => [set.insert(key)], ({ set }, key) => [hasAndAdd(set, key)]],
  insertBatch: [
    ({ set }, keys) => [...set.insertBatch(keys)],
    ({ set }, keys) => keys.map((key) => Number(hasAndAdd(set, key))),
  ],
};
const COMMON = {
  set: ({ map }, key, value) => [map.set(key, value) === map],
  delete: ({ map, set }, key) => [map.delete(key), set.delete(key)],
  advance(side, count) {
    side.iterators ??= [side.map.values(), side.set.values()];
    return range(count).flatMap(() => {
      const [value, key] = side.iterators.map((iterator) => iterator.next());
      if (value.done) side.iterators = [side.map.values(), side.set.values()];
      return [value.value, key.done];
    });
  },
};

const amounts = fc.oneof(
  { arbitrary: fc.integer({ min: -3, max: 9 }), weight: 4 },
  fc.constantFrom(
    2 ** 30,
    -(2 ** 30),
    2 ** 31 - 1,
    0.5,
    -0.5,
    -0,
    2 ** 53,
    Number.POSITIVE_INFINITY,
    Number.NaN,
  ),
);
const longKeys = fc.constantFrom('k'.repeat(300), 'я'.repeat(100_000));

function programsOf(keys, otherValues) {
  const listOf = (item) => fc.array(item, { maxLength: 150, size: 'max' });
  const steps = fc.oneof(
    step(6, 'increment', keys, fc.option(amounts, { nil: undefined })),
    step(
      4,
      'incrementBatch',
      listOf(fc.tuple(keys, amounts)),
      fc.oneof(amounts, fc.constantFrom(null, undefined)),
    ),
    step(4, 'insert', keys),
    step(2, 'insertBatch', listOf(keys)),
    step(1, 'set', keys, otherValues),
    step(4, 'delete', keys),
    step(3, 'advance', fc.nat(30)),
  );
  return fc.array(steps, { maxLength: 30, size: 'max' });
}

const textCodec = {
  encode: (value) => (Object.is(value, -0) ? '-0' : String(value)),
  decode: Number,
};

test.each([
  ['primitives', {}, fc.oneof({ arbitrary: primitives, weight: 50 }, longKeys), primitives],
  ['small buckets', { bucketDepth: 1, maxEvictions: 0 }, fc.nat(3000), amounts],
  ['objects', {}, anything, anything],
  ...CODINGS.map(({ name, codec, wrap }) => [
    `keys under ${name}`,
    { keyCodec: codec },
    fc.nat(99).map((n) => wrap(n, true)),
    primitives,
  ]),
  ['values under object', { valueCodec: codecs.object }, primitives, primitives],
  ['values under a custom codec', { valueCodec: textCodec }, primitives, amounts],
])(
  'with %s, they answer and leave what the plain calls do',
  (name, { valueCodec, ...options }, keys, values) => {
    const errors = new Set();
    const property = fc.property(programsOf(keys, values), fc.nat(), (program, seed) => {
      const sides = range(2).map(() => ({
        map: new CuckooMap(null, { ...options, valueCodec, seed }),
        set: new CuckooSet(null, { ...options, seed }),
      }));
      for (const [action, ...args] of program) {
        const [ours, theirs] = sides.map((side, which) => {
          try {
            return (PAIRS[action]?.[which] ?? COMMON[action])(side, ...args);
          } catch (error) {
            errors.add(error.name);
            return [error.name];
          }
        });
        expect(sameList(ours, theirs), action).toBe(true);
      }
      for (const kind of ['map', 'set']) {
        const [ours, theirs] = sides.map((side) => side[kind]);
        if (name !== 'objects') expect(ours.digest()).toBe(theirs.digest());
        else
          expect([
            ours.layout(),
            sameList([...ours.entries()].flat(), [...theirs.entries()].flat()),
          ]).toEqual([theirs.layout(), true]);
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 60 });
    expect([...errors]).toEqual(values === amounts ? [] : ['TypeError']);
  },
);

test('they see the writes that wait, and a save under way does not see theirs', async () => {
  const keys = range(300_000).map((i) => `key ${i}`.padEnd(i % 120, '.'));
  const [ours, theirs] = range(2).map(() => ({
    map: new CuckooMap(null, { seed: 1 }),
    set: new CuckooSet(null, { seed: 1 }),
  }));
  const both = (action, ...args) => {
    const [got, expected] = [ours, theirs].map((side, which) =>
      PAIRS[action][which](side, ...args),
    );
    expect(got).toEqual(expected);
  };
  const write = (some) => {
    for (const { map, set } of [ours, theirs])
      for (const key of some) map.set(key, 7) && set.add(key);
  };
  write(keys);
  const folder = temporaryFolder();
  const before = ['map', 'set'].map((kind) => Buffer.from(ours[kind].snapshot()));
  let saving = true;
  const saved = Promise.all(
    ['map', 'set'].map((kind) => ours[kind].save(join(folder, kind))),
  ).finally(() => {
    saving = false;
  });
  for (let round = 0; round < 20 || saving; round++) {
    const fresh = (mark) => range(20).map((i) => `${mark} ${round} ${i}`);
    const old = range(2000).map((i) => keys[(i * 7919 + round) % keys.length]);
    write(fresh('a'));
    both('increment', fresh('a')[19], 1);
    both('insert', fresh('a')[19]);
    write(fresh('b'));
    both(
      'incrementBatch',
      [...fresh('b'), ...old].map((key, i) => [key, i % 9 === 0 ? 0.5 : 1]),
      null,
    );
    both('insertBatch', [...fresh('b'), ...fresh('c')]);
    await new Promise(setImmediate);
  }
  await saved;
  for (const [i, kind] of ['map', 'set'].entries()) {
    expect(Buffer.compare(readFileSync(join(folder, kind)), before[i])).toBe(0);
    expect(ours[kind].digest()).toBe(theirs[kind].digest());
  }
});

test('a batch survives a change of hash function in its middle', () => {
  const options = { seed: 1, bucketDepth: 1, maxEvictions: 0 };
  const keys = range(9000).map((i) => Math.floor(i / 3) - (i % 3) * 5);
  const [ours, theirs] = range(2).map(() => ({
    map: new CuckooMap(null, options),
    set: new CuckooSet(null, options),
  }));
  ours.map.incrementBatch(keys);
  for (const key of keys) getAndSet(theirs.map, key);
  expect([...ours.set.insertBatch(keys)]).toEqual(PAIRS.insertBatch[1](theirs, keys));
  for (const kind of ['map', 'set'])
    expect([ours[kind].stats().hash, ours[kind].digest()]).toEqual([
      'siphash',
      theirs[kind].digest(),
    ]);
});

test('keys and amounts may be typed arrays, even the same one', () => {
  const numbers = Int32Array.of(3, 1, 3);
  expect([...new CuckooMap().incrementBatch(numbers, numbers)]).toEqual([
    [3, 6],
    [1, 1],
  ]);
  expect(new CuckooSet().insertBatch(BigInt64Array.of(1n, 2n, 1n))).toEqual(Uint8Array.of(1, 1, 0));
});

test('a valueCodec that changes the lists changes nothing of the batch', () => {
  const [keys, by] = [Int32Array.of(1, 2), Float64Array.of(5, 6)];
  const encode = (value) => keys.fill(9) && by.fill(9) && String(value);
  const map = new CuckooMap(null, { valueCodec: { encode, decode: Number } });
  expect([...map.incrementBatch(keys, by)]).toEqual([
    [1, 5],
    [2, 6],
  ]);
});

describe.each([undefined, codecs.object])('with the valueCodec %#', (valueCodec) => {
  test('a bad amount or list changes nothing', () => {
    const map = new CuckooMap([[0, 1]], { valueCodec });
    const digest = map.digest();
    for (const by of ['1', 1n, null, {}, [1]])
      expect(() => map.increment(0, by)).toThrow(/^by must be a number; got/);
    const keys = range(200);
    for (const [by, Type, message] of [
      ['1', TypeError, 'by must be a number, an array or a typed array'],
      [null, TypeError, 'by must be'],
      [[...range(199), '1'], TypeError, 'by[199] must be a number; got "1"'],
      [Array(200), TypeError, 'by[0] must be a number'],
      [new BigInt64Array(200), TypeError, 'by[0] must be a number'],
      [range(199), RangeError, 'by.length must be equal to keys.length, 200; got 199'],
      [new Float64Array(201), RangeError, 'by.length'],
    ]) {
      const error = errorOf(() => map.incrementBatch(keys, by));
      expect([error.constructor, error.message]).toEqual([Type, expect.stringContaining(message)]);
    }
    expect(() => map.incrementBatch('ab')).toThrow('keys must be an array');
    expect(map.digest()).toBe(digest);
  });

  test.each(['7', 7n, undefined, null, [7]])(
    'a stored %o names its key, and ends a batch there',
    (value) => {
      const map = new CuckooMap([['bad', value]], { valueCodec });
      const message = /^The value of key "bad" must be a number, to be incremented; got/;
      expect(() => map.increment('bad')).toThrow(message);
      const error = errorOf(() => map.incrementBatch([...range(70), 'bad', 'later']));
      expect([error.name, error.message]).toEqual(['TypeError', expect.stringMatching(message)]);
      expect(error.message.endsWith('Only the keys before keys[70] were counted')).toBe(
        !valueCodec,
      );
      expect([...map]).toEqual([['bad', value], ...range(70).map((key) => [key, 1])]);
    },
  );
});

test('a key of several parts is named too', () => {
  const map = new CuckooMap([[['fr', 7], 'text']], { keyCodec: codecs.json });
  expect(() => map.incrementBatch([['fr', 7]])).toThrow("The value of key [ 'fr', 7 ] must");
});

test('a read-only table has none of them', () => {
  expect(() => CuckooMap.prototype.increment.call(new ReadonlyCuckooMap([]), 1)).toThrow(
    'The receiver',
  );
});

test("groupBy takes the constructor's options, but for valueCodec", () => {
  const cell = (n) => [n % 2, n % 3];
  const groups = CuckooMap.groupBy(range(8), cell, {
    keyCodec: codecs.json,
    seed: 5,
    bucketDepth: 2,
  });
  expect([groups.size, groups.get([1, 1]), groups.seed, groups.capacity % 2]).toEqual([
    6,
    [1, 7],
    5n,
    0,
  ]);
  const scratch = new Uint8Array(1);
  expect([
    ...CuckooMap.groupBy(range(3), (n) => scratch.fill(n % 2), { keyCodec: codecs.bytes }),
  ]).toEqual([
    [Uint8Array.of(0), [0, 2]],
    [Uint8Array.of(1), [1]],
  ]);
  expect(() => CuckooMap.groupBy([], cell, { valueCodec: codecs.json })).toThrow(
    'Unknown option "valueCodec"',
  );
  expect(CuckooMap.groupBy).toHaveLength(2);
});
