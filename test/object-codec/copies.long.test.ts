import { runInNewContext } from 'node:vm';
import { codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inChild } from '../support/child';
import { range, SEED } from '../support/values';
import { copyOf, expectCopy, HARD_KEYS, objectOf, values, WARM } from './values';

const { encode, decode } = codecs.object;

test('any plain data comes back the same and in order, and encodes the same again', () => {
  fc.assert(
    fc.property(values, (value) => {
      const encoding = encode(value);
      expect(encoding).not.toMatch(/[\u0100-\uffff]/);
      expectCopy(decode(encoding), value);
      expect(encode(decode(encoding))).toBe(encoding);
    }),
    { seed: SEED, numRuns: 5000 },
  );
});

test('and so it does once its shapes are compiled', () => {
  fc.assert(
    fc.property(values, (value) => {
      const encoding = encode(value);
      for (let i = 0; i < WARM; i++) decode(encoding);
      expectCopy(decode(encoding), value);
    }),
    { seed: SEED, numRuns: 400 },
  );
});

test.each([Object.prototype, null])('keys are only data, with the prototype %o', (prototype) => {
  const before = Reflect.ownKeys(Object.prototype);
  const lists = [HARD_KEYS, ...HARD_KEYS.map((key) => [key])];
  for (const keys of lists) {
    const value = objectOf(
      keys.map((key) => [key, { polluted: key }]),
      prototype,
    );
    const encoding = encode(value);
    for (let i = 0; i < WARM; i++) {
      const copy = decode(encoding);
      expect(Object.getPrototypeOf(copy)).toBe(prototype);
      if (i % 20 === 0) expectCopy(copy, value);
    }
  }
  expect([Reflect.ownKeys(Object.prototype), globalThis.ran]).toEqual([before, undefined]);
});

test.each([
  [[], true],
  [['--disallow-code-generation-from-strings'], false],
  [['--frozen-intrinsics', '--disable-proto=throw'], undefined],
])('under %j it copies, and compiles if it may', (flags, compiles) => {
  const program = ({ codecs }, [keys, warm, spies]) => {
    let compiled = false;
    if (spies) {
      globalThis.Function = new Proxy(Function, {
        construct(target, args) {
          const made = new target(...args);
          compiled = true;
          return made;
        },
      });
    }
    const value = Object.fromEntries(keys.map((key) => [key, { toString: key }]));
    for (let i = 0; i < warm; i++)
      require('node:assert').deepStrictEqual(
        codecs.object.decode(codecs.object.encode(value)),
        value,
      );
    return compiled;
  };
  expect(inChild(program, { flags, input: [HARD_KEYS, WARM, compiles !== undefined] })).toBe(
    compiles ?? false,
  );
});

test('a setter on Object.prototype is never called', () => {
  const program = ({ codecs: { object } }, warm) => {
    let calls = 0;
    const encoding = object.encode([{ trap: 1 }, Object.assign([], { trap: 2 })]);
    Object.defineProperty(Object.prototype, 'trap', { set: () => calls++ });
    const copies = Array.from({ length: warm }, () => object.decode(encoding));
    return [calls, copies.every(([a, b]) => a.trap === 1 && b.trap === 2)];
  };
  expect(inChild(program, { input: WARM })).toEqual([0, true]);
});

test('key lists that are alike are never taken for each other', () => {
  const rows = range(3000).map((i) => ({
    [`${'a'.repeat(i % 50)}${i % 60}`.padEnd(60, 'a')]: i,
    id: i,
  }));
  const encodings = rows.map(encode);
  for (let pass = 0; pass < 20; pass++)
    expect(JSON.stringify(encodings.map(decode))).toBe(JSON.stringify(rows));
  expect(rows.map(encode)).toEqual(encodings);
});

test('holes and other properties of an array are kept, at no cost for its length', () => {
  const matched = /(?<year>\d+)/.exec('in 2026');
  const holeAndProperty = Object.assign(new Array(2), { 0: 'a', note: 'b' });
  const huge = Object.assign(new Array(2 ** 32 - 1), { 7: 'a' });
  for (const array of [matched, holeAndProperty, new Array(3)]) expectCopy(copyOf(array), array);
  expect([copyOf(huge).length, Object.entries(copyOf(huge))]).toEqual([2 ** 32 - 1, [['7', 'a']]]);
});

test('a decimal is written with its fewest places', () => {
  const digits = fc.integer({ min: 1 - 2 ** 29, max: 2 ** 29 - 1 }).filter((n) => n % 10 !== 0);
  fc.assert(
    fc.property(digits, fc.integer({ min: 1, max: 6 }), (whole, places) => {
      const number = Number(`${whole}e-${places}`);
      expect([encode(number).charCodeAt(2) - 0xe0, copyOf(number)]).toEqual([places, number]);
    }),
    { seed: SEED, numRuns: 20_000 },
  );
});

test('an invalid date stays one, and every NaN has one encoding', () => {
  expect(copyOf(new Date(Number.NaN)).getTime()).toBeNaN();
  const [odd] = new Float64Array(BigUint64Array.of(0xfff8_0000_dead_beefn).buffer);
  expect(encode(odd)).toBe(encode(Number.NaN));
});

test('a copy shares nothing, and an object that occurs twice comes back as two', () => {
  const shared = { bytes: Uint8Array.of(0, 1, 2, 3).subarray(1, 3) };
  const encoding = encode([shared, shared]);
  const [first, second] = decode(encoding);
  first.bytes.fill(9);
  expect([...second.bytes, ...decode(encoding)[0].bytes]).toEqual([1, 2, 1, 2]);
  expect(second.bytes.buffer.byteLength).toBe(2);
});

test('an instance of a class with no methods becomes its own enumerable properties', () => {
  class Point {
    x = 1;
  }
  class Named extends Point {}
  Object.defineProperty(Named.prototype, Symbol.toStringTag, { value: 'Named' });
  expectCopy(copyOf([new Point(), new Named()]), [{ x: 1 }, { x: 1 }]);
  const hidden = Object.defineProperties({}, { a: { value: 1 }, [Symbol('b')]: { value: 2 } });
  expectCopy(copyOf(hidden), {});
  expectCopy(copyOf(Object.assign(Object.create({ inherited: 1 }), { own: 2 })), { own: 2 });
});

test('a subclass of a built-in is that built-in, unless it has methods of its own', () => {
  for (const [Base, argument] of [
    [Date, 5],
    [Map, [[1, 2]]],
    [Set, [1]],
    [Array, 'a'],
    [Uint8Array, [1]],
  ]) {
    class Plain extends Base {}
    class Custom extends Plain {
      toJSON() {
        return 'custom';
      }
    }
    expectCopy(copyOf(new Plain(argument)), new Base(argument));
    expect(() => encode(new Custom(argument))).toThrow('it would lose its methods');
  }
});

test('values of another realm, or behind a proxy, have the same encoding', () => {
  const make = () => ({ a: [new Date(5), new Map([[1, new Set([{}])]]), Uint8Array.of(1)] });
  expect(encode(runInNewContext(`(${make})()`))).toBe(encode(make()));
  expect(encode(new Proxy({ a: new Proxy([1], {}) }, {}))).toBe(encode({ a: [1] }));
});

test('a getter runs once, and may use the codec', () => {
  let calls = 0;
  const inner = (n) => copyOf({ n, text: 'я'.repeat(n * 50_000), calls: ++calls }).calls;
  const getter = { get: () => inner(1), enumerable: true };
  const value = Object.defineProperty(
    {
      first: 'text',
      list: Object.defineProperty([], 0, getter),
      get late() {
        return inner(2);
      },
    },
    'last',
    getter,
  );
  expectCopy(copyOf(value), { first: 'text', list: [1], late: 2, last: 3 });
});

test('a getter that changes what is being encoded leaves an encoding that can be read', () => {
  const array = [0, 1, 2];
  const map = new Map([[1, 1]]);
  const object = { a: 0, b: 1, c: 2 };
  const running = (change) =>
    Object.defineProperty({}, 'x', { get: () => void change(), enumerable: true });
  array[0] = running(() => array.pop());
  map.set(
    1,
    running(() => map.set(2, 2)),
  );
  object.a = running(() => delete object.b);
  const x = { x: undefined };
  expectCopy(copyOf([array, map, object]), [
    [x, 1, 2],
    new Map([[1, x]]),
    { a: x, b: undefined, c: 2 },
  ]);
});
