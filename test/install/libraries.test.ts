// Other libraries make of our maps and sets what they make of the built-ins, or fail loudly.
import { isDeepStrictEqual } from 'node:util';
import { CuckooMap, CuckooSet, ReadonlyCuckooMap, ReadonlyCuckooSet } from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { range } from '../support/values';
import { COMPARISONS, USES } from './library-uses';

const REFUSED = /Pass new Map\(it\) or new Set\(it\)/;
/** These copy the built-in's own table. */
const THROWING = {
  structuredClone: REFUSED,
  'v8.serialize': REFUSED,
  'serialize-javascript': REFUSED,
};
/** These call the built-in's own methods on our instance, which is the case that the manual names. */
const CALL_THE_BUILT_IN = ['sinon', 'deep-equal'];

describe.each([
  [CuckooMap, Map],
  [CuckooSet, Set],
  [ReadonlyCuckooMap, Map],
  [ReadonlyCuckooSet, Set],
])('%o', (Ours, BuiltIn) => {
  const isReadonly = Ours.name.startsWith('Readonly');
  const itemsOf = (size, from = 0) =>
    range(size, from).map((i) => (BuiltIn === Map ? [`key ${i}`, i] : `key ${i}`));

  describe.each([0, 1, 3, 12, 100])('of %i', (size) => {
    test.each(Object.entries(USES))('%s', (name, use) => {
      const run = (Class) => {
        const it = new Class(itemsOf(size));
        try {
          return { result: use(it), after: [...it] };
        } catch (error) {
          return { error: error.message };
        }
      };
      const [ours, theirs] = [run(Ours), run(BuiltIn)];
      const refusal = isReadonly && name === 'Vue: reacting' ? /Readonly/ : THROWING[name];
      expect(ours).toStrictEqual(refusal ? { error: expect.stringMatching(refusal) } : theirs);
    });

    test.each(Object.entries(COMPARISONS))('%s tells equal from different', (name, equal) => {
      const others = [itemsOf(size).reverse(), itemsOf(size + 1), itemsOf(size || 1, 1)];
      if (BuiltIn === Map && size !== 0) others.push([...itemsOf(size), ['key 0', -1]]);
      const answers = (First, Second) =>
        others.map((items) => equal(new First(itemsOf(size)), new Second(items)));
      const right = answers(BuiltIn, BuiltIn);
      const never = others.map(() => false);
      expect(right.slice(1, 3)).toContain(false);
      if (name === 'deep-equal' && size === 0) {
        // It takes the size from the built-in, and then finds nothing to look up.
        expect(answers(Ours, Ours)).toEqual(others.map(() => true));
        return;
      }
      expect(answers(Ours, Ours)).toEqual(CALL_THE_BUILT_IN.includes(name) ? never : right);
      // A library may tell a subclass from its base, but must never take different entries for equal.
      for (const mixed of [answers(Ours, BuiltIn), answers(BuiltIn, Ours)])
        expect([right, never].some((each) => isDeepStrictEqual(each, mixed))).toBe(true);
    });
  });
});
