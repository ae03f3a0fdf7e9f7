// Whatever a program replaces is still called, as often and in the same order.
import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { startProgram } from '../support/child';
import { range } from '../support/values';

/** For each change to the surroundings, a log of calls and results. It needs a process to itself. */
function traceEachChange({ CuckooMap, CuckooSet }) {
  const { defineProperty, getOwnPropertyDescriptor, getPrototypeOf, setPrototypeOf } = Object;
  let log = [];
  const undo = [];
  const define = (holder, key, descriptor) => {
    const old = getOwnPropertyDescriptor(holder, key);
    undo.push(() => (old ? defineProperty(holder, key, old) : delete holder[key]));
    defineProperty(holder, key, { configurable: true, ...descriptor });
  };
  const spy = (holder, key, method = holder[key]) =>
    define(holder, key, {
      value(...args) {
        log.push(`call ${String(key)} ${args}`);
        return method.apply(this, args);
      },
    });
  const getter = (holder, key, value = holder[key]) =>
    define(holder, key, { get: () => log.push(`call get ${String(key)}`) && value });
  const proxyAbove = (object) => {
    const above = getPrototypeOf(object);
    const get = (target, key, receiver) =>
      log.push(`call proxy ${String(key)}`) && Reflect.get(target, key, receiver);
    const other = (trap) => (target, key) => log.push(`call ${trap}`) && Reflect[trap](target, key);
    const traps = ['has', 'getOwnPropertyDescriptor', 'getPrototypeOf'].map((t) => [t, other(t)]);
    undo.push(() => setPrototypeOf(object, above));
    setPrototypeOf(object, new Proxy(above, { get, ...Object.fromEntries(traps) }));
  };

  const iteratorsOf = (operand) => getPrototypeOf(operand.keys());
  const allIterators = getPrototypeOf(iteratorsOf([]));
  const changes = {
    nothing: () => {},
    'size on the operand': (operand) => getter(operand, 'size', 19),
    'a proxy above the operand': proxyAbove,
    next: (operand) => spy(iteratorsOf(operand), 'next'),
    'a getter of next': (operand) => getter(iteratorsOf(operand), 'next'),
    return: (operand) => spy(iteratorsOf(operand), 'return', () => ({})),
    'return of all iterators': () => spy(allIterators, 'return', () => ({})),
    add: () => spy(CuckooSet.prototype, 'add'),
    set: () => spy(CuckooMap.prototype, 'set'),
  };
  for (const key of ['has', 'keys', 'entries', Symbol.iterator]) {
    changes[`${String(key)} on the operand`] = (operand) => spy(operand, key);
    changes[`${String(key)} on its class`] = (operand) => spy(getPrototypeOf(operand), key);
    changes[`a getter of ${String(key)}`] = (operand) => getter(operand, key);
  }

  const pairs = (numbers) => numbers.map((n) => [n, n]);
  // There are no shortcuts for a collection on the heap.
  const native = { capacity: 1 };
  const makers = {
    CuckooSet: (numbers) => new CuckooSet(numbers, native),
    CuckooMap: (numbers) => new CuckooMap(pairs(numbers), native),
    Set: (numbers) => new Set(numbers),
    Map: (numbers) => new Map(pairs(numbers)),
  };
  const methods = Object.getOwnPropertyNames(CuckooSet.prototype).filter((name) =>
    /^(is|form)|union|intersection|ifference|subtract|equals/.test(name),
  );
  const uses = [
    ...methods.map((method) => (set, _, operand) => set[method](operand)),
    (_, map, operand) => map.equals(operand),
    (_set, _map, operand) => new CuckooSet(operand, { seed: 1 }),
    (_set, _map, operand) => new CuckooMap(operand, { seed: 1 }),
  ];

  // Enough keys for the shortcuts to be worth taking. The operands are smaller, equal and larger.
  const upTo = (count) => Array.from({ length: count }, (_, i) => i);
  const operands = [[99, ...upTo(17)], upTo(20).reverse(), [...upTo(19), 99], upTo(25)];
  const logs = {};
  for (const [name, change] of Object.entries(changes)) {
    for (const [kind, make] of Object.entries(makers)) {
      const whole = [];
      for (const numbers of operands) {
        for (const use of uses) {
          const set = new CuckooSet(upTo(20), { seed: 1 });
          const map = new CuckooMap(pairs(upTo(20)), { seed: 1 });
          const operand = make(numbers);
          let result: unknown;
          change(operand);
          log = whole;
          try {
            result = use(set, map, operand);
          } catch (error) {
            result = error.message;
          }
          log = [];
          while (undo.length > 0) undo.pop()();
          whole.push(typeof result === 'object' ? `[${[...result].join(' ')}]` : `${result}`);
        }
      }
      logs[`${name}, ${kind}`] = whole;
    }
  }
  return logs;
}

test('every replaced member is called, and changes no result', async () => {
  const logs = await startProgram(traceEachChange).next();
  const results = (log) => log.filter((line) => !line.startsWith('call'));
  for (const [title, log] of Object.entries(logs)) {
    const [change, kind] = title.split(', ');
    // A map compares itself with no set, and a set's values are no entries.
    const unused = change === 'nothing' || (kind.endsWith('Set') && /entries|^set/.test(change));
    expect(results(log).length < log.length, title).toBe(!unused);
    if (!change.startsWith('size')) expect(results(log), title).toEqual(logs[`nothing, ${kind}`]);
  }
});

test("the calls and results are those of the standard's steps", async () => {
  // After this change the library can take no shortcut.
  const withoutShortcuts = `(library) => {
    const allIterators = Object.getPrototypeOf(Object.getPrototypeOf([].keys()));
    allIterators[Symbol.iterator] = function () { return this; };
    return (${traceEachChange})(library);
  }`;
  const [quick, stepByStep] = await Promise.all(
    [traceEachChange, withoutShortcuts].map((body) => startProgram(body).next()),
  );
  expect(quick).toEqual(stepByStep);
});

test.each([
  [CuckooSet, 'add'],
  [CuckooMap, 'set'],
])('a getter that hands out a new collection sees each item go in', (Class, adder) => {
  let collection = new Set();
  class Leaky extends Class {
    get [adder]() {
      collection = this;
      return Class.prototype[adder];
    }
  }
  const sizes = [];
  function* items() {
    for (const n of range(100)) {
      sizes.push(collection.size);
      yield [n, n];
    }
  }
  expect([new Leaky(items()).size, sizes]).toEqual([100, range(100)]);
});

test('a constructor names an argument that is not iterable, and closes one with a bad entry', () => {
  expect(() => new CuckooSet(5)).toThrow('values is not iterable');
  expect(() => new CuckooMap(5)).toThrow('entries is not iterable');
  const entries = (function* () {
    yield* [[1, 1], 2, [3, 3]];
  })();
  expect(() => new CuckooMap(entries)).toThrow('a [key, value] pair');
  expect(entries.next().done).toBe(true);
});
