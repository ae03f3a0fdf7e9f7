import { CuckooCache } from 'cuckoo-collections';
import { expect, test } from 'vitest';

const NAMES = ['max', 'maxBytes', 'maxSize', 'ttl', 'calculatedSize', 'policy'];
const read = (cache) => NAMES.map((name) => cache[name]);

test('the properties tell the options, those of a snapshot too', () => {
  const cache = new CuckooCache({ max: 3, maxSize: 9, ttl: 5, policy: 'lru' });
  cache.set('a', 1, { size: 4 });
  expect(read(CuckooCache.restore(cache.snapshot(), { max: 2 }))).toEqual([2, 0, 9, 5, 4, 'lru']);
  expect(read(new CuckooCache({ max: 1 }).set('a', 1))).toEqual([1, 0, 0, 0, 0, 'adaptive']);
  expect(Object.keys(cache)).toEqual([]);
});

test.each(NAMES)('%s cannot be assigned, in strict mode or out of it', (name) => {
  const cache = new CuckooCache({ max: 2 });
  const before = read(cache);
  for (const mode of ['', '"use strict";']) {
    const assign = new Function('cache', `${mode} cache.${name} = 5000`);
    expect(() => assign(cache)).toThrow(TypeError);
    expect(() => assign(cache)).toThrow(`${name} cannot be assigned`);
  }
  expect(read(cache)).toEqual(before);
});

test("a seed does not change the policy, so a seeded test has production's hit ratio", () => {
  const hitsWith = (more) => {
    const cache = new CuckooCache({ max: 1000, ...more });
    for (let i = 0; i < 50_000; i++) cache.set(i, i).get(i - 450);
    return [cache.policy, cache.stats().hits > 45_000];
  };
  expect([{}, { seed: 1 }].map(hitsWith)).toEqual(Array(2).fill(['adaptive', true]));
});

test('oversized counts the writes that were too large, and no snapshot keeps it', async () => {
  const large = 'v'.repeat(200);
  const cache = new CuckooCache({ maxBytes: 200, fetchMethod: () => large });
  await cache.set('a', large).set('b', 'fits').set('c', 'expired', -1).fetch('d');
  const counts = [cache, CuckooCache.restore(cache.snapshot())].map((c) => c.stats().oversized);
  expect(counts).toEqual([2, 0]);
});

test.each([undefined, (key) => key])(
  'the readers ignore junk after the key',
  async (fetchMethod) => {
    const cache = new CuckooCache({ max: 9, fetchMethod }).set('a', 1);
    const junk = [0, 1, 'allowStale', null, true, 1n, Symbol(), [], () => 1, { other: 1 }, cache];
    for (const given of [...junk, { allowStale: 'yes', signal: null, ttl: null }]) {
      const results = ['get', 'peek', 'has', 'fetch'].map((name) => cache[name]('a', given));
      expect(await Promise.all(results)).toEqual([1, 1, true, 1]);
    }
    expect(['a', 'b', 'a'].map(cache.get, cache)).toEqual([1, undefined, 1]);
  },
);

test('fetch refuses a bad ttl or signal before it does anything', async () => {
  const cache = new CuckooCache({ max: 9, fetchMethod: () => 1 });
  const digest = cache.digest();
  await expect(cache.fetch('a', { ttl: '5m' })).rejects.toThrow(/^ttl must be/);
  await expect(cache.fetch('a', { signal: new AbortController() })).rejects.toThrow('AbortSignal');
  expect(cache.digest()).toBe(digest);
});
