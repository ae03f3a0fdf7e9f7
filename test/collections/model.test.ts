import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { anything, DEPTHS, range, SEED, sameList } from '../support/values';

const put = (target, key, value) => (target.add ? target.add(key) : target.set(key, value));
const step = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const small = fc.nat(300);
const steps = fc.array(
  fc.oneof(
    { arbitrary: step('put', anything, anything), weight: 8 },
    { arbitrary: step('delete', anything), weight: 4 },
    { arbitrary: step('read', anything), weight: 3 },
    { arbitrary: step('advance', fc.nat(2), fc.nat(20)), weight: 5 },
    step('open', fc.nat(2), fc.constantFrom('keys', 'values', 'entries')),
    step('putRun', small, small, fc.nat(40)),
    step('deleteRun', small, small),
    step('forEach', anything, anything),
    step('rare', fc.constantFrom('clear', 'shrinkToFit', 'reserve')),
  ),
  { maxLength: 120, size: 'max' },
);

/** Each returns what it observed, which must be the same for the built-in. */
const ACTIONS = {
  put: ({ target }, key, value) => [put(target, key, value) === target],
  delete: ({ target }, key) => [target.delete(key)],
  read: ({ target }, key) => [target.has(key), target.get?.(key)],
  putRun: ({ target }, from, count, length) =>
    range(count, from).map((i) => put(target, `key${i}`, 'v'.repeat(length)).size),
  deleteRun: ({ target }, from, count) => range(count, from).map((i) => target.delete(`key${i}`)),
  open(state, which, method) {
    state.iterators[which] = { method, iterator: state.target[method]() };
    return [];
  },
  advance({ iterators }, which, count) {
    const { method, iterator } = iterators[which];
    return range(count).flatMap(() => {
      const { done, value } = iterator.next();
      return method === 'entries' && !done ? value : [done, value];
    });
  },
  forEach({ target }, added, deleted) {
    const seen = [];
    target.forEach((value, key) => {
      seen.push(key, value);
      if (seen.length === 6) put(target, added, 'added');
      if (seen.length === 14) target.delete(deleted);
      if (seen.length % 10 === 0) target.delete(key);
    });
    return seen;
  },
  rare: ({ target }, method) => [target[method]?.(500)],
};

describe.each([
  [CuckooMap, Map],
  [CuckooSet, Set],
])('%o', (Ours, BuiltIn) => {
  test.each(DEPTHS)('behaves as the built-in does at depth %i', (bucketDepth) => {
    const property = fc.property(steps, fc.nat(), (program, seed) => {
      const [ours, theirs] = [new Ours(null, { bucketDepth, seed }), new BuiltIn()].map(
        (target) => ({
          target,
          iterators: range(3).map(() => ({ method: 'entries', iterator: target.entries() })),
        }),
      );
      for (const [name, ...args] of program) {
        expect(sameList(ACTIONS[name](ours, ...args), ACTIONS[name](theirs, ...args)), name).toBe(
          true,
        );
        expect(ours.target.size).toBe(theirs.target.size);
      }
      for (const target of [ours.target, ours.target.clone()]) {
        expect(sameList([...target.entries()].flat(1), [...theirs.target.entries()].flat(1))).toBe(
          true,
        );
      }
    });
    fc.assert(property, { seed: SEED + bucketDepth, numRuns: 100 });
  });
});
