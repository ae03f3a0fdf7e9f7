// The observable steps of ECMA-262 beyond storing and iterating.
import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import { describe, expect, test, vi } from 'vitest';
import { nodeBinary } from '../../out/scripts/runtimes.mjs';
import { inChild, isLinuxX64 } from '../support/child';

const attributes = (object, key) => {
  const { value, get, set, ...flags } = Object.getOwnPropertyDescriptor(object, key);
  const method = get ?? value;
  return {
    ...flags,
    set,
    name: method.name,
    length: typeof method === 'function' ? method.length : undefined,
  };
};

function closable(items) {
  const iterator = items.values();
  const close = vi.fn(() => ({}));
  return { close, [Symbol.iterator]: () => ({ next: () => iterator.next(), return: close }) };
}

describe.each([
  [CuckooMap, Map, 'set', CuckooSet],
  [CuckooSet, Set, 'add', CuckooMap],
])('%o', (Ours, BuiltIn, adder, Other) => {
  test("has the built-in's members, with their names, lengths and attributes", () => {
    for (const key of Reflect.ownKeys(BuiltIn.prototype).filter((name) => name !== 'constructor')) {
      expect(attributes(Ours.prototype, key)).toEqual(attributes(BuiltIn.prototype, key));
    }
    expect(attributes(Ours, Symbol.species)).toEqual(attributes(BuiltIn, Symbol.species));
    expect(Ours.length).toBe(0);
    expect(Ours.prototype[Symbol.iterator]).toBe(
      Ours === CuckooMap ? Ours.prototype.entries : Ours.prototype.keys,
    );
    expect(Object.keys(new Ours([[1, 2]]))).toEqual([]);
    expect(() => Ours()).toThrow(TypeError);
  });

  test('refuses every wrong receiver', async () => {
    const receivers = [
      undefined,
      null,
      1,
      {},
      new BuiltIn(),
      new Other(),
      Ours.prototype,
      new Proxy(new Ours(), {}),
    ];
    const members = Reflect.ownKeys(Ours.prototype).filter(
      (key) => typeof key === 'string' && key !== 'constructor',
    );
    for (const key of members) {
      const { value, get } = Object.getOwnPropertyDescriptor(Ours.prototype, key);
      for (const receiver of receivers) {
        await expect(async () => (get ?? value).call(receiver, 'x')).rejects.toThrow(
          /^The receiver of/,
        );
      }
    }
  });

  test("has iterators shaped like the built-in's", () => {
    const [ours, theirs] = [new Ours(), new BuiltIn()].map((target) =>
      Object.getPrototypeOf(target.keys()),
    );
    expect(new Set(Reflect.ownKeys(ours))).toEqual(new Set(Reflect.ownKeys(theirs)));
    expect(attributes(ours, 'next')).toEqual(attributes(theirs, 'next'));
    expect(Object.getPrototypeOf(ours)).toBe(Object.getPrototypeOf(theirs));
    expect(Reflect.ownKeys(new Ours().keys())).toEqual([]);
    for (const receiver of [undefined, 1, {}, new Other().keys()])
      expect(() => ours.next.call(receiver)).toThrow(TypeError);
  });

  test("constructs through a subclass's adder, and closes the iterator if that throws", () => {
    class Picky extends Ours {
      [adder](...args) {
        if (this.size === 1) throw new RangeError('enough');
        return super[adder](...args);
      }
    }
    expect(new Picky([[1, 1]]).size).toBe(1);
    expect(Picky[Symbol.species]).toBe(Picky);
    const source = closable([
      [1, 1],
      [2, 2],
      [3, 3],
    ]);
    expect(() => new Picky(source)).toThrow('enough');
    expect(source.close).toHaveBeenCalledTimes(1);
  });

  test('needs a callable adder only when given an iterable', () => {
    class Broken extends Ours {}
    Broken.prototype[adder] = null;
    expect(new Broken(null).size).toBe(0);
    expect(() => new Broken([])).toThrow(TypeError);
    expect(() => new Ours(5)).toThrow(TypeError);
  });

  test('passes forEach its thisArg and the collection, even when frozen', () => {
    const target = Object.freeze(new Ours());
    target[adder](-0, 0);
    const callback = vi.fn();
    target.forEach(callback, 'this');
    expect(callback.mock.contexts).toEqual(['this']);
    expect(callback.mock.calls[0].slice(0, 2)).toEqual([0, 0]);
    expect(callback.mock.calls[0][2]).toBe(target);
    expect(() => new Ours().forEach(null)).toThrow(TypeError);
  });
});

test('a map closes the iterator at an entry that is not an object', () => {
  const source = closable([[1, 1], 'ab']);
  expect(() => new CuckooMap(source)).toThrow(TypeError);
  expect(source.close).toHaveBeenCalledTimes(1);
});

test('getOrInsert keeps what is there, undefined included', () => {
  const map = new CuckooMap([['a', undefined]]);
  expect([map.getOrInsert('a', 1), map.getOrInsert('b', 2), map.getOrInsert('b', 3)]).toEqual([
    undefined,
    2,
    2,
  ]);
});

test('getOrInsertComputed checks first, passes the canonical key, and overwrites its callback', () => {
  const map = new CuckooMap([['a', 1]]);
  expect(() => map.getOrInsertComputed('a', 1)).toThrow(TypeError);
  const callback = vi.fn((key) => map.set(key, 'inner').set('z', 0) && 'outer');
  expect(map.getOrInsertComputed(-0, callback)).toBe('outer');
  expect(callback.mock.calls).toEqual([[0]]);
  expect([...map]).toEqual([
    ['a', 1],
    [0, 'outer'],
    ['z', 0],
  ]);
  expect(() => map.getOrInsertComputed('q', () => JSON.parse('{'))).toThrow(SyntaxError);
  expect(map.has('q')).toBe(false);
});

test('groupBy groups in order, and closes the iterator if the callback throws', () => {
  expect([...CuckooMap.groupBy('abc', (_, i) => (i === 1 ? 'x' : -0))]).toEqual([
    [0, ['a', 'c']],
    ['x', ['b']],
  ]);
  const source = closable([1]);
  expect(() => CuckooMap.groupBy(source, () => JSON.parse('{'))).toThrow(SyntaxError);
  expect(source.close).toHaveBeenCalledTimes(1);
  expect(() => CuckooMap.groupBy(null, String)).toThrow(TypeError);
  expect(() => CuckooMap.groupBy([], null)).toThrow(TypeError);
});

/** Every read and call that the set methods make on a set-like that misbehaves in seeded ways. */
function traceAgainstBuiltIns({ CuckooMap, CuckooSet }) {
  const methods = [
    'union',
    'intersection',
    'difference',
    'symmetricDifference',
    'isSubsetOf',
    'isSupersetOf',
    'isDisjointFrom',
  ];
  const trace = (Class, method, seed) => {
    let state = seed;
    const random = (bound) => {
      state = (Math.imul(state, 1103515245) + 12345) >>> 0;
      return (state >>> 12) % bound;
    };
    const set = new Class(Array.from({ length: random(7) }, () => random(8)));
    const log = [];
    const spy = (object) =>
      new Proxy(object, { get: (_, key) => log.push(`get ${String(key)}`) && object[key] });
    const meddle = () =>
      log.length < 40 &&
      [() => set.add(random(9)), () => set.delete(random(9)), () => 0, () => 0][random(4)]();
    const items = Array.from({ length: random(6) }, () => [-0, 1, 2, 3, 4, 9][random(6)]);
    const sizes = [0, 2, 4, 4, 9, Number.POSITIVE_INFINITY, '3', 2.9, -0.5, -1, undefined, 1n];
    const next = () => {
      meddle();
      return spy({ done: items.length === 0, value: items.shift() });
    };
    const other = spy({
      size: sizes[random(sizes.length)],
      has(value) {
        log.push(`has ${value}`);
        meddle();
        return random(3);
      },
      keys() {
        meddle();
        return spy({
          next,
          return: [() => log.push('closed') && {}, undefined, () => 1][random(3)],
        });
      },
    });
    try {
      const result = set[method](other);
      log.push(
        typeof result === 'boolean'
          ? result
          : [...result].map((item) => (Object.is(item, -0) ? '-0' : item)),
      );
    } catch (error) {
      log.push(error.name);
    }
    return `${method} ${seed}: ${JSON.stringify([log, [...set]])}`;
  };
  const shape = (object, keys) => keys.map((key) => `${object[key].name}/${object[key].length}`);
  return [
    [CuckooSet, CuckooMap],
    [Set, Map],
  ].map(([SetClass, MapClass]) => [
    ...shape(SetClass.prototype, methods),
    ...shape(MapClass.prototype, ['getOrInsert', 'getOrInsertComputed']),
    ...shape(MapClass, ['groupBy']),
    ...methods.flatMap((method) =>
      Array.from({ length: 1500 }, (_, seed) => trace(SetClass, method, seed)),
    ),
  ]);
}

test("the newer methods take the same steps as Node 26's own", ({ skip }) => {
  skip(!isLinuxX64, 'Node 26 is fetched for linux-x64 only');
  const [ours, theirs] = inChild(traceAgainstBuiltIns, { node: nodeBinary(26) });
  expect(ours).toHaveLength(10510);
  expect(
    ours.flatMap((line, i) => (line === theirs[i] ? [] : [line, theirs[i]])).slice(0, 6),
  ).toEqual([]);
});
