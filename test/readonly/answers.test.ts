import { inspect } from 'node:util';
import {
  CuckooMap,
  CuckooSet,
  codecs,
  ReadonlyCuckooMap,
  ReadonlyCuckooSet,
} from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { classOf } from '../support/class-of.cjs';
import { CODINGS, wrapEach } from '../support/codings';
import { OBJECTS, ODD_PRIMITIVES, primitives, range, SEED, sameList } from '../support/values';

const CLOSED = expect.objectContaining({ code: 'ERR_CUCKOO_CLOSED' });

function expectSameAnswers(table, model, others) {
  const keys = [...model.keys(), ...others];
  const visited = (collection) => {
    const calls = [];
    collection.forEach(function (value, key, self) {
      calls.push(value, key, self === collection, this);
    }, calls.push);
    return calls;
  };
  const answers = (collection) => [
    collection.size,
    ...collection.keys(),
    ...collection.values(),
    ...[...collection.entries(), ...collection].flat(),
    ...visited(collection),
    ...keys.flatMap((key) => [collection.has(key), collection.get?.(key)]),
  ];
  expect(sameList(answers(table), answers(model))).toBe(true);
  expect([...table.hasBatch(keys)]).toEqual(keys.map((key) => Number(model.has(key))));
  if (model.get)
    expect(
      sameList(
        table.getBatch(keys),
        keys.map((key) => model.get(key)),
      ),
    ).toBe(true);
  expect(table.equals(model)).toBe(true);
}

test('they answer as Map and Set do, repeated keys included', () => {
  const lists = fc.array(fc.tuple(primitives, primitives), { maxLength: 150, size: 'max' });
  const property = fc.property(lists, fc.array(primitives), fc.nat(), (entries, others, seed) => {
    const keys = entries.map(([key]) => key);
    expectSameAnswers(new ReadonlyCuckooMap(entries, { seed }), new Map(entries), others);
    expectSameAnswers(new ReadonlyCuckooSet(keys, { seed }), new Set(keys), others);
  });
  fc.assert(property, { seed: SEED, numRuns: 300, examples: [[[], [undefined, 0, ''], 0]] });
});

test('every kind of key goes with every kind of value, and objects are absent', () => {
  for (const value of [-0, ...ODD_PRIMITIVES]) {
    const entries = ODD_PRIMITIVES.map((key) => [key, value]);
    expectSameAnswers(new ReadonlyCuckooMap(entries), new Map(entries), [-0, ...OBJECTS]);
  }
});

test('strings of every length around the sizes of buckets, and of megabytes', () => {
  const lengths = [...range(300), 70_000, 3_000_000];
  const strings = lengths.flatMap((length) => ['é'.repeat(length), `${'a'.repeat(length)}€`]);
  const entries = strings.map((key, i) => [key, strings[(i * 7) % strings.length]]);
  expectSameAnswers(new ReadonlyCuckooMap(entries), new Map(entries), ['b']);
});

test('a table of nothing', () => {
  for (const table of [new ReadonlyCuckooMap(), new ReadonlyCuckooSet(null)]) {
    const copy = classOf(table).restore(table.snapshot());
    expect([copy.size, [...copy], copy.has(undefined)]).toEqual([0, [], false]);
    expect(copy.stats()).toMatchObject({ size: 0, capacity: 0, loadFactor: 0 });
  }
});

test('getBatch fills a Float64Array', () => {
  const table = new ReadonlyCuckooMap(range(200).map((i) => [i, i / 2]));
  const out = table.getBatch(Int32Array.from(range(300)), new Float64Array(300));
  expect([...out]).toEqual(range(300).map((i) => (i < 200 ? i / 2 : Number.NaN)));
});

test.each(CODINGS)('with $name, keys go by content and each read is a copy', (coding) => {
  const { codec, wrap, unwrap } = coding;
  const options = { keyCodec: codec, valueCodec: codec };
  function* entries() {
    for (const n of range(150)) yield [wrap(n % 100), wrap(n, false, 1)];
  }
  const table = ReadonlyCuckooMap.restore(
    new ReadonlyCuckooMap(entries(), options).snapshot(),
    options,
  );
  const expected = range(100).map((n) => [n, n < 50 ? n + 100 : n]);
  expect([...table].map((entry) => entry.map(unwrap))).toEqual(expected);
  expect(range(100).map((n) => [n, unwrap(table.get(wrap(n)))])).toEqual(expected);
  expect(table.getBatch([wrap(1, true), wrap(101, true)]).map((v) => v && unwrap(v))).toEqual([
    101,
    undefined,
  ]);
  expect(new CuckooMap(table, options).equals(table)).toBe(true);
});

test.each(OBJECTS.map((object) => [object]))('%o without a codec is a TypeError', (object) => {
  const refusal = (pattern) =>
    expect.objectContaining({ name: 'TypeError', message: expect.stringMatching(pattern) });
  expect(() => new ReadonlyCuckooMap([['a', object]])).toThrow(
    refusal(/"a".*read-only table.*valueCodec/),
  );
  expect(() => new ReadonlyCuckooMap([[object, 1]])).toThrow(refusal(/keyCodec/));
  expect(() => new ReadonlyCuckooSet(new CuckooSet([...range(20), object]))).toThrow(
    refusal(/keyCodec/),
  );
});

test('bad arguments and receivers are refused, and an iterator is closed', () => {
  expect(() => new ReadonlyCuckooMap(5)).toThrow(TypeError);
  expect(() => new ReadonlyCuckooMap([], { capacity: 1 })).toThrow('Unknown option "capacity"');
  expect(() => new ReadonlyCuckooSet([], { valueCodec: codecs.json })).toThrow('Unknown option');
  expect(() => new ReadonlyCuckooSet([], { seed: -1 })).toThrow(RangeError);
  expect(() => ReadonlyCuckooMap.prototype.get.call(new CuckooMap(), 1)).toThrow('receiver');
  expect(() => ReadonlyCuckooSet.prototype.union.call(new Set(), new Set())).toThrow(
    'prototype.union',
  );
  expect(() => CuckooMap.prototype.set.call(new ReadonlyCuckooMap(), 1, 1)).toThrow('receiver');
  const items = (function* () {
    yield* [[1, 2], 3, [4, 5]];
  })();
  expect(() => new ReadonlyCuckooMap(items)).toThrow('pair');
  expect(items.next().done).toBe(true);
});

const MUTATORS = ['add', 'set', 'getOrInsert', 'getOrInsertComputed', 'delete', 'clear'];

test('they have no member that changes them, but for those that refuse to', () => {
  const names = (Class) =>
    Object.getOwnPropertyNames(Class.prototype)
      .filter((name) => /^\w+$/.test(name) && !MUTATORS.includes(name))
      .sort()
      .join(' ');
  expect(names(ReadonlyCuckooMap)).toBe(
    'close constructor digest entries equals forEach get getBatch has hasBatch keys save size snapshot sorted stats values verify verifyAsync',
  );
  expect(names(ReadonlyCuckooSet)).toBe(
    'close constructor difference digest entries equals forEach has hasBatch intersection isDisjointFrom isSubsetOf isSupersetOf keys save size snapshot sorted stats symmetricDifference union values verify verifyAsync',
  );
});

test('consoles and test tools see the entries', () => {
  expect(inspect(new ReadonlyCuckooMap([['a', 1]]))).toBe("ReadonlyCuckooMap(1) { 'a' => 1 }");
  expect(new ReadonlyCuckooSet([1, 2])).toEqual(new ReadonlyCuckooSet([2, 1]));
  expect(new ReadonlyCuckooMap([[1, 2]])).not.toEqual(new ReadonlyCuckooMap([[1, 3]]));
});

describe('beside other collections', () => {
  const OPERATIONS = [
    'union',
    'intersection',
    'difference',
    'symmetricDifference',
    'isSubsetOf',
    'isSupersetOf',
    'isDisjointFrom',
    'equals',
  ];
  const IN_PLACE = ['formUnion', 'formIntersection', 'formSymmetricDifference', 'subtract'];
  // Below 16 keys the standard's steps are taken, and from 64 on more than one batch.
  const lists = fc
    .tuple(fc.nat(40), fc.constantFrom(0, 3, 20, 90, 150), fc.boolean())
    .map(([first, count, reversed]) =>
      reversed ? range(count, first).reverse() : range(count, first),
    );
  const resultOf = (result, unwrap) =>
    typeof result === 'boolean' ? result : [classOf(result), [...result].map(unwrap)];
  const plain = { name: 'no codec', wrap: (n) => (n % 2 ? n : `${n}`.padEnd(n)), unwrap: Number };

  test.each([plain, ...CODINGS])(
    'set algebra agrees with CuckooSet, with $name',
    ({ codec, wrap, unwrap }) => {
      const make = (Class, list) =>
        new Class(
          wrapEach(list, (n) => wrap(n, true)),
          { keyCodec: codec },
        );
      const property = fc.property(lists, lists, (a, b) => {
        const receiver = make(ReadonlyCuckooSet, a);
        const [ordinary, readonly, builtIn] = [CuckooSet, ReadonlyCuckooSet, Set].map((Class) =>
          make(Class, b),
        );
        for (const name of [...OPERATIONS, ...IN_PLACE]) {
          const expected = resultOf(make(CuckooSet, a)[name](ordinary), unwrap);
          const pairs = [[make(CuckooSet, a), readonly]];
          if (name in receiver)
            pairs.push([receiver, ordinary], [receiver, readonly], [receiver, builtIn]);
          for (const [left, right] of pairs)
            expect(resultOf(left[name](right), unwrap), name).toEqual(expected);
        }
      });
      fc.assert(property, { seed: SEED, numRuns: codec ? 20 : 150 });
    },
  );

  test('a result has a random seed where the table has the default, which is no secret', () => {
    const set = new ReadonlyCuckooSet(range(50));
    const methods = ['union', 'intersection', 'difference', 'symmetricDifference'];
    const seeds = methods.flatMap((name) => [1, 99].map((n) => set[name](new Set(range(n))).seed));
    expect(seeds).not.toContain(0);
    expect(new Set(seeds).size).toBeGreaterThan(4);
  });

  test('a result has the seed and can be changed, and an operand may hold objects or be the receiver', () => {
    const set = new ReadonlyCuckooSet(range(50), { seed: 9 });
    const union = set.union(new CuckooSet([...range(30, 40), OBJECTS[0]]));
    expect([union.seed, union.add(-1).size, union.has(OBJECTS[0]), set.size]).toEqual([
      9n,
      72,
      true,
      50,
    ]);
    expect([set.isSubsetOf(union), set.isSupersetOf(union), set.difference(set).size]).toEqual([
      true,
      false,
      0,
    ]);
  });

  test('maps are copied and compared with their values', () => {
    const entries = range(200).map((i) => [`key${i}`, i % 2 ? i : 'v'.repeat(i)]);
    const changed = entries.with(150, ['key150', 0]);
    const classes = [ReadonlyCuckooMap, CuckooMap];
    for (const Left of classes) {
      for (const Right of [...classes, Map]) {
        expect([...new Left(new Right(entries))]).toEqual(entries);
        expect(new Left(entries).equals(new Right(entries.toReversed()))).toBe(true);
        expect(new Left(entries).equals(new Right(changed))).toBe(false);
      }
    }
    expect(new CuckooSet(['key1']).isSubsetOf(new ReadonlyCuckooMap(entries))).toBe(true);
  });
});

describe('once closed', () => {
  test.each([ReadonlyCuckooMap, ReadonlyCuckooSet])(
    'every use of a $name throws',
    async (Class) => {
      const table = new Class(
        Class === ReadonlyCuckooMap ? range(99).map((i) => [i, i]) : range(99),
      );
      const [fresh, started] = [table.keys(), table.keys()];
      for (let i = 0; i < 10; i++) started.next();
      table[Symbol.dispose]();
      table.close();
      const argument = { forEach: () => 0, getBatch: [], hasBatch: [], equals: new Map() };
      for (const name of Object.getOwnPropertyNames(Class.prototype)) {
        if (['constructor', 'close', 'save', 'verifyAsync', ...MUTATORS].includes(name)) continue;
        expect(() => table[name](argument[name] ?? new Set()), name).toThrow(CLOSED);
      }
      await expect(table.save('unwritten')).rejects.toThrow(CLOSED);
      await expect(table.verifyAsync()).rejects.toThrow(CLOSED);
      for (const iterator of [fresh, started]) expect(() => iterator.next()).toThrow(CLOSED);
      expect(() => new CuckooSet(range(20)).union(table)).toThrow(CLOSED);
      expect(() => new CuckooSet(table)).toThrow(CLOSED);
      expect(inspect(table)).toBe(`${Class.name}(0) {}`);
    },
  );

  test('by user code in the middle of a call, the call throws', () => {
    let close = () => undefined;
    const keyCodec = {
      encode(key) {
        close();
        return String(key);
      },
      decode: Number,
    };
    const uses = [
      (set) => set.has(1),
      (set) => set.hasBatch([1]),
      (set) => set.forEach(close),
      (set) => set.union(new Set([1])),
      (set) => set.isSupersetOf(new Set([1])),
    ];
    for (const use of uses) {
      close = () => undefined;
      const set = new ReadonlyCuckooSet(range(99), { keyCodec });
      close = () => set.close();
      expect(() => use(set), String(use)).toThrow(CLOSED);
    }
  });
});
