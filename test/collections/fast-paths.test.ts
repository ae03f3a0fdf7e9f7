// Each way that skips the standard's steps, beside those steps.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { CuckooMap, CuckooSet, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/child';
import { DEPTHS, OBJECTS, ODD_PRIMITIVES, range, SEED, sameList } from '../support/values';

const METHODS = [
  ...['union', 'intersection', 'difference', 'symmetricDifference'],
  ...['formUnion', 'formIntersection', 'subtract', 'formSymmetricDifference'],
  ...['isSubsetOf', 'isSupersetOf', 'isDisjointFrom'],
  ...['isStrictSubsetOf', 'isStrictSupersetOf', 'equals'],
];

function* oneByOne(items) {
  for (const item of items) yield item;
}

/** The same contents, behind methods that the library knows nothing of. */
const disguised = (other) => ({
  size: other.size,
  has: (key) => other.has(key),
  get: (key) => other.get(key),
  keys: () => oneByOne(other.keys()),
  entries: () => oneByOne(other.entries()),
});

const bytesOf = (n) => Buffer.from(`${n}`.repeat(n % 7 === 0 ? 90 : 1));
const MIXED = [-0, ...ODD_PRIMITIVES];
const SHAPES = [
  { item: (n) => n },
  { item: (n) => `key${n}` },
  { item: (n) => MIXED[n] ?? n },
  { item: (n) => (n % 70 === 3 ? OBJECTS[(n - 3) / 70] : n) },
  { item: bytesOf, codec: codecs.bytes },
  { item: bytesOf, codec: codecs.buffer },
  { item: (n) => [n], codec: codecs.json },
];
const shapes = fc.constantFrom(...SHAPES);
const placements = fc.record({
  seed: fc.nat(1),
  bucketDepth: fc.constantFrom(...DEPTHS),
  // With none, the hash is soon switched.
  maxEvictions: fc.constantFrom(500, 500, 0),
});
// Runs, so that one list often contains another, and ends at or near the end of a batch.
const numberLists = fc
  .tuple(fc.constantFrom(0, 1, 64, 200), fc.constantFrom(0, 1, 63, 64, 65, 128, 300), fc.boolean())
  .map(([from, count, reversed]) => (reversed ? range(count, from).reverse() : range(count, from)));

/** Compares digests, or where objects rule those out, the entries in order. */
function expectAlike(actual, expected, message?) {
  if (typeof expected !== 'object') return expect(actual, message).toBe(expected);
  const items = (collection) => [...collection.entries()].flat();
  const identify = (item) => (OBJECTS.includes(item) ? { id: OBJECTS.indexOf(item) } : item);
  if (items(expected).some((item) => OBJECTS.includes(item)))
    expect(items(actual).map(identify), message).toEqual(items(expected).map(identify));
  else expect(actual.digest(), message).toBe(expected.digest());
}

describe('algebra', () => {
  const operands = fc.constantFrom(
    (items, options) => new CuckooSet(items, options),
    (items, options) =>
      new CuckooMap(
        items.map((item, i) => [item, i % 2 ? i : {}]),
        options,
      ),
    (items) => new Set(items),
    (items) => new Map(items.map((item) => [item, 1])),
  );

  test('gives the same order and placement as with an operand that must be asked', () => {
    const sides = fc.tuple(numberLists, placements);
    const property = fc.property(shapes, sides, sides, operands, (shape, left, right, make) => {
      const keyCodec = shape.codec;
      const set = new CuckooSet(left[0].map(shape.item), { ...left[1], keyCodec });
      const other = make(right[0].map(shape.item), { ...right[1], keyCodec });
      for (const method of METHODS) {
        const [fast, plain] = [set.clone(), set.clone()];
        expectAlike(fast[method](other), plain[method](disguised(other)), method);
        expectAlike(fast, plain, method);
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 400 });
  });

  test('takes the receiver as its own operand', () => {
    const property = fc.property(shapes, numberLists, placements, (shape, numbers, placement) => {
      const set = new CuckooSet(numbers.map(shape.item), { ...placement, keyCodec: shape.codec });
      for (const method of METHODS) {
        const [fast, plain] = [set.clone(), set.clone()];
        expectAlike(fast[method](fast), plain[method](disguised(set)), method);
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 150 });
  });

  test('decodes and encodes between different codecs', () => {
    const listsOf = (numbers) => numbers.map((n) => [n]);
    const lists = new CuckooSet(listsOf(range(100)), { keyCodec: codecs.json });
    const others = new CuckooSet(listsOf(range(100, 50)), { keyCodec: codecs.v8 });
    expect([...lists.intersection(others)]).toEqual(listsOf(range(50, 50)));
    // The raw keys of `lists` are these very strings.
    expect(new CuckooSet(range(200).map((n) => `[${n}]`)).isDisjointFrom(lists)).toBe(true);
    expect([...new CuckooSet(lists, { keyCodec: codecs.v8 })]).toEqual([...lists]);
  });

  test('in place, it is seen by an open iterator and not by a save', async () => {
    const path = join(temporaryFolder(), 'set');
    const set = new CuckooSet(range(200_000));
    const [before, model] = [set.snapshot(), new Set(set)];
    const iterators = [set.values(), model.values()];
    for (const iterator of iterators) for (let i = 0; i < 10; i++) iterator.next();
    const saved = set.save(path);
    set.formSymmetricDifference(new CuckooSet(range(300_000, 12)));
    for (const n of range(300_000, 12)) if (!model.delete(n)) model.add(n);
    await saved;
    expect(readFileSync(path).equals(before)).toBe(true);
    expect(sameList([...iterators[0]], [...iterators[1]])).toBe(true);
  });
});

describe('whole maps', () => {
  const maps = fc
    .tuple(shapes, shapes, numberLists, placements)
    .map(([keys, values, numbers, placement]) => {
      const options = { ...placement, keyCodec: keys.codec, valueCodec: values.codec };
      const entries = numbers.map((n) => [keys.item(n), values.item(n)]);
      return { options, entries, other: values.item(1000) };
    });

  test('a copy is as if made entry by entry', () => {
    const property = fc.property(maps, placements, ({ options, entries }, placement) => {
      const source = new CuckooMap(entries, options);
      const wanted = { ...options, ...placement };
      const plain = new CuckooMap(null, wanted);
      for (const [key, value] of entries) plain.set(key, value);
      expectAlike(new CuckooMap(source, wanted), plain);
      expectAlike(new CuckooMap([...entries, ...entries], wanted), plain);
      const ofKeys = { ...placement, keyCodec: options.keyCodec };
      const keys = new CuckooSet(null, ofKeys);
      for (const key of source.keys()) keys.add(key);
      expectAlike(new CuckooSet(new CuckooSet(source.keys(), ofKeys), ofKeys), keys);
      expectAlike(new CuckooSet([...source.keys(), ...source.keys()], ofKeys), keys);
    });
    fc.assert(property, { seed: SEED, numRuns: 300 });
  });

  test('a set of a map has its entries, and a map of a set its pairs', () => {
    const pairs = range(100).map((n) => [n, -1]);
    expect([...new CuckooSet(new CuckooMap(pairs))]).toEqual(pairs);
    expect([...new CuckooMap(new CuckooSet(pairs))]).toEqual(pairs);
    expect(() => new CuckooMap(new CuckooSet(range(100)))).toThrow(TypeError);
  });

  test('equals finds the one entry that differs', () => {
    const property = fc.property(maps, fc.nat(), ({ options, entries, other }, index) => {
      const map = new CuckooMap(entries, options);
      const twin = new CuckooMap([...map].reverse(), { ...options, seed: 5 });
      expect([map.equals(twin), map.equals(map)]).toEqual([true, true]);
      fc.pre(entries.length > 0);
      twin.set(entries[index % entries.length][0], other);
      expect([map.equals(twin), twin.equals(map)]).toEqual([false, false]);
    });
    fc.assert(property, { seed: SEED, numRuns: 300 });
  });

  test('equals compares values as keys', () => {
    const mapWith = (value) => new CuckooMap(range(64).map((n) => [n, n === 9 ? value : n]));
    const same = (a, b) => mapWith(a).equals(mapWith(b));
    for (const a of [...MIXED, -Number.NaN, new Float64Array(new BigInt64Array([-1n]).buffer)[0]])
      for (const b of MIXED) expect(same(a, b), inspect([a, b])).toBe(new Set([a]).has(b));
  });
});

describe('after a run of sets in a large map, which may wait', () => {
  const LARGE = 40_000;
  const base = new CuckooMap(
    range(LARGE).map((n) => [n, n]),
    { seed: 1 },
  );
  const run = [...range(20, LARGE).map((n) => [n, `v${n}`]), [7, 'longer now'], [LARGE, null]];
  const last = LARGE + 19;
  const numbers = new CuckooSet(range(LARGE + 20));
  const whole = new CuckooMap([...base, ...run]);

  test.each(
    Object.entries({
      get: (map) => map.get(LARGE),
      has: (map) => map.has(last),
      size: (map) => map.size,
      delete: (map) => map.delete(last),
      clear: (map) => map.clear(),
      getOrInsert: (map) => map.getOrInsert(last, 0),
      'a long set': (map) => map.set(last, 'x'.repeat(5000)).get(last),
      'a set of an object': (map) => map.set(last, OBJECTS[0]).set(last, 1).get(last),
      getBatch: (map) => map.getBatch([7, last]),
      hasBatch: (map) => map.hasBatch([last]),
      setBatch: (map) => map.setBatch([last], [0]).get(last),
      deleteBatch: (map) => map.deleteBatch([last]),
      iteration: (map) => [...map].slice(-30),
      clone: (map) => map.clone().digest(),
      digest: (map) => map.digest(),
      stats: (map) => map.stats().loadFactor,
      reserve: (map) => map.reserve(4 * LARGE),
      shrinkToFit: (map) => map.shrinkToFit(),
      'a copy': (map) => new CuckooMap(map, { seed: 2 }).digest(),
      'equals, as receiver': (map) => map.equals(whole),
      'equals, as operand': (map) => whole.equals(map),
      'algebra, as operand': (map) => numbers.isSubsetOf(map),
    }),
  )('%s finds them done', (_, use) => {
    const [waiting, plain] = [base.clone(), base.clone()];
    for (const [key, value] of run) waiting.set(key, value);
    for (const [key, value] of run) plain.set(key, value).has(key);
    expect(use(waiting)).toEqual(use(plain));
    expect(waiting.digest()).toBe(plain.digest());
  });

  test('an open iterator sees them', () => {
    const map = base.clone();
    const values = map.values();
    for (let i = 0; i < 6; i++) values.next();
    for (const [key, value] of run) map.set(key, value);
    expect(sameList([...values], [...whole.values()].slice(6))).toBe(true);
  });

  test('a save has those before it, and none after', async () => {
    const path = join(temporaryFolder(), 'map');
    const map = base.clone();
    for (const [key, value] of run) map.set(key, value);
    let saving = true;
    const saved = map.save(path).finally(() => (saving = false));
    while (saving) {
      for (const n of range(50)) map.set(n * 700, 'later');
      await new Promise(setImmediate);
    }
    await saved;
    expect((await CuckooMap.load(path)).equals(whole)).toBe(true);
  });

  test('bytes are copied at once, and a refused set loses no other', () => {
    const map = new CuckooMap(null, { keyCodec: codecs.bytes, valueCodec: codecs.bytes });
    const bytes = Buffer.alloc(4);
    for (const n of range(LARGE)) {
      bytes.writeUInt32LE(n);
      map.set(bytes, bytes);
      if (n % 1000 === 999) expect(() => map.set(bytes, 5)).toThrow(TypeError);
    }
    const read = (each) => Buffer.from(each).readUInt32LE();
    expect(sameList([...map.keys()].map(read), range(LARGE))).toBe(true);
    expect(sameList([...map.values()].map(read), range(LARGE))).toBe(true);
  });
});
