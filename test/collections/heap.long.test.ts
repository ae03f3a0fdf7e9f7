// A small collection waits on the heap, which no program can tell but by time and memory.
import { createRequire } from 'node:module';
import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { step } from '../support/peer';
import { anything, DEPTHS, primitives, range, SEED, sameList } from '../support/values';

const { addon } = createRequire(import.meta.url)('../../dist/native/channel.js');

afterEach(() => vi.restoreAllMocks());

/** Returns a function that tells how many native stores have been made since. */
function countStores() {
  const spy = vi.spyOn(addon, 'createStore');
  return () => spy.mock.calls.length;
}

const put = (target, key, value) => (target.add ? target.add(key) : target.set(key, value));
const attempt = (action) => {
  try {
    return action();
  } catch (error) {
    return error.message;
  }
};

const ACTIONS = {
  put: ({ target }, key, value) => [put(target, key, value).size],
  read: ({ target }, key) => [target.has(key), target.get?.(key)],
  upsert: ({ target }, key, value) => [target.insert?.(key) ?? target.getOrInsert(key, value)],
  compute: ({ target }, key, other) => [
    target.getOrInsertComputed?.(key, (given) => target.set(other, 1) && given),
  ],
  increment: ({ target }, key, by) => [attempt(() => target.increment?.(key, by))],
  delete: ({ target }, key) => [target.delete(key)],
  clear: ({ target }) => [target.clear()],
  open: (state, method) => [void state.iterators.push(state.target[method]())],
  advance: ({ iterators }, back) => {
    const { done, value } = iterators.at(-1 - back)?.next() ?? {};
    return Array.isArray(value) && value.length === 2 ? value : [done, value];
  },
  forEach({ target }, key) {
    const seen = [];
    target.forEach((value, each) => {
      if (seen.push(each, value) === 4) put(target, key, 0);
    });
    return seen;
  },
};

const programsOf = (items) => {
  const keys = fc.oneof(items, fc.nat(5));
  return fc.array(
    fc.oneof(
      step(40, 'put', keys, fc.oneof(items, fc.nat())),
      step(10, 'read', keys),
      step(6, 'upsert', keys, items),
      step(3, 'compute', keys, keys),
      step(6, 'increment', keys, fc.constantFrom(1, -0, 0.5, '1')),
      step(2, 'delete', keys),
      step(1, 'clear'),
      step(5, 'open', fc.constantFrom('keys', 'values', 'entries')),
      step(30, 'advance', fc.nat(2)),
      step(2, 'forEach', keys),
    ),
    { maxLength: 90, size: 'max' },
  );
};

describe.each([CuckooMap, CuckooSet])('%o', (Class) => {
  const itemsOf = (keys) => (Class === CuckooMap ? keys.map((key) => [key, key]) : keys);

  test.each([
    ['primitives', primitives],
    ['objects too', anything],
  ])('of %s is the same as one that was native from the start', (_, items) => {
    const stores = countStores();
    const endings = new Set();
    const run = (first, program, seed, bucketDepth) => {
      const options = { seed, bucketDepth };
      const native = new Class(null, options);
      native.stats();
      for (const key of first) put(native, key, key);
      const before = stores();
      const sides = [new Class(itemsOf(first), options), native].map((target) => ({
        target,
        iterators: [target.entries()],
      }));
      for (const [name, ...args] of program)
        expect(sameList(...sides.map((side) => ACTIONS[name](side, ...args))), name).toBe(true);
      endings.add(stores() === before ? 'on the heap' : 'moved');
      const [ours, theirs] = sides.map(({ target, iterators }) => ({
        // Overwriting leaves dead space, which a replay does not.
        stats: { ...target.stats(), bytes: undefined },
        digest: attempt(() => target.digest()),
        layout: target.layout(),
        left: iterators.map((iterator) => [...iterator]),
      }));
      expect(ours).toStrictEqual(theirs);
    };
    const first = fc.oneof(
      ...[3, 40].map((maxLength) => fc.array(items, { maxLength, size: 'max' })),
    );
    fc.assert(fc.property(first, programsOf(items), fc.nat(), fc.constantFrom(...DEPTHS), run), {
      seed: SEED,
      numRuns: 1500,
    });
    expect(endings.size).toBe(2);
  });

  test("the standard's reads and inserts make no native store until there are 33 entries", () => {
    const stores = countStores();
    const target = new Class(itemsOf(range(5)), { seed: 1 });
    for (const key of range(32)) put(target, key, -key);
    target.forEach(vi.fn());
    expect([target.has(99), target.delete(99)]).toEqual([false, false]);
    new Class().clear();
    expect([[...new Class(target)].length, stores()]).toEqual([32, 0]);
    expect([put(target, 32, 0).size, stores()]).toEqual([33, 1]);
  });

  test('a long string goes off the heap at once', () => {
    const stores = countStores();
    expect([put(new Class(), 'k'.repeat(2000), 1).size, stores()]).toEqual([1, 1]);
  });

  test.each(['createStore', 'setBuffered', 'set'])(
    'a move that runs out of memory in %s loses nothing',
    (call) => {
      const keys = [...range(16), ...range(16).map(() => ({}))];
      const [target, twin] = range(2).map(() => new Class(itemsOf(keys), { seed: 1 }));
      const iterator = target.keys();
      iterator.next();
      const noMemory = new RangeError('Out of memory');
      const failing = vi.spyOn(addon, call).mockImplementation(() => {
        throw noMemory;
      });
      for (const change of [() => put(target, 'more', 1), () => target.delete(0)])
        expect(change).toThrow(noMemory);
      expect(sameList([...target.keys()], keys)).toBe(true);
      failing.mockRestore();
      expect(put(target, 'more', 1).layout()).toBe(put(twin, 'more', 1).layout());
      expect(sameList([...iterator], [...keys.slice(1), 'more'])).toBe(true);
    },
  );
});
