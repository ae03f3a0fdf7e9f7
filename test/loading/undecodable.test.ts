// Entries from before a deploy renamed their type.
import { CuckooCache, codecs } from 'cuckoo-collections';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { heldLoads, settle } from '../support/caches';
import { newOptions, open } from '../support/shared';
import { range } from '../support/values';
import { watchWarnings } from '../support/warnings';

class Price {
  constructor(cents) {
    this.cents = cents;
  }
}
const type = { class: Price, encode: ({ cents }) => cents, decode: (cents) => new Price(cents) };
const [before, after] = [{ Price: type }, { Cost: type }].map((types) => ({
  valueCodec: codecs.object.extend(types),
}));

function fill(cache) {
  for (const key of range(3)) cache.set(key, new Price(1));
  return cache.set('stale', new Price(1), { ttl: 1, start: Date.now() - 5 });
}

function deployPrivate(options) {
  const old = fill(new CuckooCache({ max: 4, maxStale: 1e6, ...before }));
  return CuckooCache.restore(old.snapshot(), { ...after, ...options });
}

function deployShared(options) {
  const place = newOptions({ maxStale: 1e6 });
  fill(open({ ...place, ...before }));
  return open({ ...place, ...after, ...options });
}

describe.each([
  ['CuckooCache', deployPrivate],
  ['SharedCuckooCache', deployShared],
])('%s', (_, deploy) => {
  test('each is a miss for fetch, and is replaced, with one warning', async () => {
    const [warnings, onFetchError] = [watchWarnings(), vi.fn()];
    const fetchMethod = vi.fn(async () => new Price(2));
    const cache = deploy({ fetchMethod, onFetchError });
    expect(() => cache.get(0)).toThrow('the unknown type "Price"');
    const { hits, misses } = cache.stats();
    const status = {};
    const results = [cache.fetch(0, { status }), cache.fetch(0), cache.fetch(1)];
    expect(await Promise.all(results)).toStrictEqual(Array(3).fill(new Price(2)));
    expect(cache.stats()).toMatchObject({ hits, misses: misses + 3 });
    expect([status, cache.get(0), onFetchError.mock.calls]).toEqual([
      { fetch: 'miss' },
      new Price(2),
      [],
    ]);
    expect(fetchMethod.mock.calls.map(([key, stale]) => [key, stale])).toEqual([
      [0, undefined],
      [1, undefined],
    ]);
    expect(warnings()).toMatchObject([
      { name: 'CuckooCacheWarning', message: expect.stringContaining('unknown type "Price"') },
    ]);
  });

  test.each([
    { allowStale: true },
    { forceRefresh: true },
    { forceRefresh: true, allowStale: true },
    { allowStaleOnFetchRejection: true },
  ])('with %j none is an old value', async (options) => {
    watchWarnings();
    const { loads, fetchMethod } = heldLoads();
    const cache = deploy({ fetchMethod });
    const results = [0, 'stale'].map((key) => cache.fetch(key, options));
    for (const { resolve } of loads) resolve(new Price(2));
    expect([await Promise.all(results), loads.map(({ stale }) => stale)]).toEqual([
      [new Price(2), new Price(2)],
      [undefined, undefined],
    ]);
    const failing = cache.fetch(1, options).catch((reason) => reason);
    loads[2].reject('down');
    expect(await failing).toBe(options.allowStaleOnFetchRejection ? undefined : 'down');
  });
});

test('dispose cannot be given one, which fails neither a load nor a purge', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [warnings, dispose] = [watchWarnings(), vi.fn()];
  const cache = deployPrivate({ dispose, fetchMethod: () => new Price(2) });
  for (const key of [0, 'new', 'newer']) expect(await cache.fetch(key)).toEqual(new Price(2));
  expect([cache.size, dispose.mock.calls, warnings().length]).toEqual([4, [], 1]);
  const purged = deployPrivate({ dispose, ttlAutopurge: true });
  vi.advanceTimersByTime(5);
  expect([purged.size, dispose.mock.calls, warnings().length]).toEqual([3, [], 2]);
});

test('a waiter that cannot decode what another instance has loaded loads for itself', async () => {
  watchWarnings();
  const { loads, fetchMethod } = heldLoads();
  const place = newOptions({ fetchMethod });
  const results = [before, after].map((codec) => open({ ...place, ...codec }).fetch('k'));
  loads[0].resolve(new Price(1));
  await settle();
  await vi.waitUntil(() => loads.length === 2, 30_000);
  loads[1].resolve(new Price(2));
  expect(await Promise.all(results)).toEqual([new Price(1), new Price(2)]);
});
