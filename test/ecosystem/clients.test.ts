// Libraries that people put a cache behind.
import { KeyvAdapter } from '@apollo/utils.keyvadapter';
import { PrefixingKeyValueCache } from '@apollo/utils.keyvaluecache';
import { cachified, totalTtl } from '@epic-web/cachified';
import { createCache } from 'cache-manager';
import { CuckooCache, codecs } from 'cuckoo-collections';
import DataLoader from 'dataloader';
import { Keyv } from 'keyv';
import { expect, test, vi } from 'vitest';
import { useFakeTimers } from '../support/peer';
import { range } from '../support/values';

useFakeTimers();

function counter() {
  let loads = 0;
  return async () => ({ version: ++loads });
}

/** The calls that the lru-cache adapter in cachified's README makes. */
function adapted(cache) {
  return {
    set(key, entry) {
      const ttl = totalTtl(entry?.metadata);
      const start = entry?.metadata?.createdTime;
      return cache.set(key, entry, {
        ttl: ttl === Number.POSITIVE_INFINITY ? undefined : ttl,
        start,
      });
    },
    get: (key) => cache.get(key),
    delete: (key) => cache.delete(key),
  };
}

test.each([{ max: 9 }, { maxBytes: 1e4, valueCodec: codecs.v8 }])(
  'cachified caches, revalidates and expires with %o',
  async (options) => {
    const cache = new CuckooCache(options);
    const request = {
      key: 'a',
      cache: adapted(cache),
      getFreshValue: counter(),
      ttl: 100,
      swr: 50,
    };
    const versions = [];
    for (const wait of [0, 100, 20, 1, 151]) {
      await vi.advanceTimersByTimeAsync(wait);
      versions.push((await cachified(request)).version);
    }
    expect([versions, cache.getRemainingTTL('a')]).toEqual([[1, 1, 1, 2, 3], 150]);
    await cachified({ ...request, key: 'b', ttl: undefined });
    expect(cache.getRemainingTTL('b')).toBe(Number.POSITIVE_INFINITY);
  },
);

test("it bounds DataLoader's cache of promises", async () => {
  vi.useRealTimers();
  const batches = [];
  const cacheMap = new CuckooCache({ max: 50 });
  const loader = new DataLoader(async (ids) => batches.push(ids) && ids.map((id) => ({ id })), {
    cacheMap,
  });
  const [first, , again] = await Promise.all([1, 2, 1].map((id) => loader.load(id)));
  expect([again, await loader.load(1)].map((user) => user === first)).toEqual([true, true]);
  expect(await loader.prime(3, 'primed').clear(2).loadMany([2, 3])).toEqual([{ id: 2 }, 'primed']);
  expect(batches).toEqual([[1, 2], [2]]);
  await loader.loadMany(range(500));
  expect(cacheMap.size).toBe(50);
  loader.clearAll();
  expect(cacheMap.size).toBe(0);
});

test('cache-manager wraps, expires and deletes through it', async () => {
  const store = new CuckooCache({ maxBytes: 1e4 });
  const manager = createCache({ stores: [new Keyv({ store })], ttl: 100 });
  const load = counter();
  const versions = [];
  for (const wait of [0, 50, 51]) {
    vi.advanceTimersByTime(wait);
    versions.push((await manager.wrap('a', load)).version);
  }
  expect([versions, store.getRemainingTTL('keyv:a')]).toEqual([[1, 1, 2], 100]);
  await manager.mset(range(500).map((i) => ({ key: `k${i}`, value: i })));
  await manager.del('k498');
  expect(await manager.mget(['k0', 'k498', 'k499'])).toEqual([undefined, undefined, 499]);
  await manager.clear();
  expect(store.size).toBe(0);
});

test("Apollo's cache reads in batches through Keyv, with TTLs in seconds", async () => {
  const store = new CuckooCache({ maxBytes: 1e4 });
  const cache = new PrefixingKeyValueCache(new KeyvAdapter(new Keyv({ store })), 'apq:');
  const readAll = () => Promise.all(['a', 'b', 'c'].map((key) => cache.get(key)));
  await cache.set('a', '{ me }', { ttl: 2 });
  await cache.set('b', '{ you }', { ttl: null });
  expect(await readAll()).toEqual(['{ me }', '{ you }', undefined]);
  expect(store.getRemainingTTL('keyv:apq:a')).toBe(2000);
  vi.advanceTimersByTime(2001);
  expect(await readAll()).toEqual([undefined, '{ you }', undefined]);
  expect([await cache.delete('b'), store.size]).toEqual([true, 0]);
});
