// What follows from extending Map and Set.
import {
  CuckooMap,
  CuckooSet,
  codecs,
  ReadonlyCuckooMap,
  ReadonlyCuckooSet,
} from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { inChild } from '../support/child';
import { range } from '../support/values';

describe.each([
  [CuckooMap, Map],
  [CuckooSet, Set],
  [ReadonlyCuckooMap, Map],
  [ReadonlyCuckooSet, Set],
])('%o', (Ours, BuiltIn) => {
  const itemsOf = (size) => range(size).map((i) => (BuiltIn === Map ? [i, `${i}`] : i));

  test('extends the built-in, with its tag and constructor, and a subclass has its own', () => {
    class Mine extends Ours {}
    const [ours, mine] = [new Ours(), new Mine()];
    expect(Object.getPrototypeOf(Ours)).toBe(BuiltIn);
    expect(Object.getPrototypeOf(Ours.prototype)).toBe(BuiltIn.prototype);
    expect([String(ours), ours.constructor, mine.constructor]).toEqual([
      `[object ${BuiltIn.name}]`,
      BuiltIn,
      Mine,
    ]);
    expect([ours instanceof Ours, new BuiltIn() instanceof Ours, Reflect.ownKeys(ours)]).toEqual([
      true,
      false,
      [],
    ]);
  });

  test.each([1, 3, 16, 100])("the built-in's own methods find none of %i entries", (size) => {
    const ours = new Ours(itemsOf(size));
    expect(range(size).filter((key) => BuiltIn.prototype.has.call(ours, key))).toEqual([]);
  });

  test.each([0, 3, 100])('of %i is stored by codecs.object as a built-in is', (size) => {
    const [ours, theirs] = [Ours, BuiltIn].map((Class) => ({ it: new Class(itemsOf(size)) }));
    expect(codecs.object.encode(ours)).toBe(codecs.object.encode(theirs));
    expect(() => codecs.v8.encode(ours)).toThrow('Pass new Map(it)');
    expect(() => codecs.json.encode(ours.it)).toThrow(`cannot store this ${BuiltIn.name}`);
    expect(() => new CuckooMap([[1, ours]]).snapshot()).toThrow('such as codecs.object');
  });
});

test.each([
  [
    new ReadonlyCuckooMap([[1, 2]]),
    ['set', 'getOrInsert', 'getOrInsertComputed', 'delete', 'clear'],
  ],
  [new ReadonlyCuckooSet([1]), ['add', 'delete', 'clear']],
])('%o refuses every change', (table, mutators) => {
  for (const name of mutators) {
    expect(() => table[name](1, () => 3)).toThrow(TypeError);
    expect(() => table[name](1, () => 3)).toThrow(`Cannot call ${name} on a ReadonlyCuckoo`);
  }
  expect([...table.keys()]).toEqual([1]);
});

test('a method that the built-ins have and we lack is hidden', () => {
  const program = () => {
    for (const { prototype } of [Map, Set]) prototype.future = prototype.has;
    const library = reload();
    const names = ['CuckooMap', 'CuckooSet', 'ReadonlyCuckooMap', 'ReadonlyCuckooSet'];
    return names.map((name) => typeof new library[name]().future);
  };
  expect(inChild(program)).toEqual(Array(4).fill('undefined'));
});

test('our classes can take the place of the global ones, before or after a copy is loaded', () => {
  const program = async (first) => {
    Object.assign(globalThis, { Map: first.CuckooMap, Set: first.CuckooSet });
    const results = [];
    for (const { CuckooMap, CuckooCache, codecs } of [first, reload()]) {
      const keys = Array.from({ length: 100_000 }, () => ({}));
      const map = new CuckooMap(keys.map((key, i) => [key, { i }]));
      for (const key of keys.slice(1)) map.delete(key);
      const cache = new CuckooCache({ max: 9, valueCodec: codecs.object, fetchMethod: () => map });
      const copy = await cache.fetch(keys[0], { signal: new AbortController().signal });
      results.push(map.clone().get(keys[0]), util.inspect(map), [...copy]);
    }
    return results;
  };
  const each = [{ i: 0 }, 'CuckooMap(1) { {} => { i: 0 } }', [[{}, { i: 0 }]]];
  expect(inChild(program)).toEqual([...each, ...each]);
});

describe.each([CuckooMap, ReadonlyCuckooMap])('equals of %o', (Class) => {
  const equal = (valueCodec, a, b) =>
    [Class, Map].map((Other) =>
      new Class([['k', a]], { valueCodec }).equals(new Other([['k', b]], { valueCodec })),
    );

  test.each(['object', 'json', 'v8'])('ignores the order of properties under codecs.%s', (name) => {
    const value = { x: 1, y: [{ a: 1, b: 2 }] };
    expect(equal(codecs[name], value, { y: [{ b: 2, a: 1 }], x: 1 })).toEqual([true, true]);
    expect(equal(codecs[name], value, { y: [{ b: 1, a: 2 }], x: 1 })).toEqual([false, false]);
  });

  test("tells instances of the user's types apart by what they store", () => {
    class Id {
      #parts;
      constructor(parts) {
        this.#parts = parts;
      }
      static type = { class: Id, encode: (id) => id.#parts, decode: (parts) => new Id(parts) };
    }
    const codec = codecs.object.extend({ Id: Id.type });
    expect(equal(codec, new Id({ a: 1, b: 2 }), new Id({ b: 2, a: 1 }))).toEqual([true, true]);
    expect(equal(codec, new Id({ a: 1 }), new Id({ a: 2 }))).toEqual([false, false]);
  });
});
