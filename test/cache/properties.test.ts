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

test("an assigned property is its owner's, and changes nothing in the cache", () => {
  class Counting extends CuckooCache {
    policy = 'mine';
    constructor() {
      super({ max: 2 });
      for (const name of NAMES.slice(0, -1)) this[name] = 1;
      this.max++;
    }
  }
  const cache = new Counting().set('a', 1).set('b', 2);
  expect(read(cache)).toEqual([2, 1, 1, 1, 1, 'mine']);
  expect([cache.size, cache.getRemainingTTL('a')]).toEqual([2, Number.POSITIVE_INFINITY]);
  expect(new CuckooCache({ max: 7 }).max).toBe(7);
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
