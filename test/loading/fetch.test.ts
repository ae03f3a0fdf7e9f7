import { CuckooCache, codecs } from 'cuckoo-collections';
import { describe, expect, test, vi } from 'vitest';
import { BOTH_CACHES, heldLoads } from '../support/caches';
import { useFakeTimers } from '../support/peer';
import { range } from '../support/values';

useFakeTimers();

describe.each(BOTH_CACHES)('%s', (_, make) => {
  function setUp(options = {}) {
    const { loads, fetchMethod } = heldLoads();
    return { loads, cache: make({ max: 2, fetchMethod, ...options }) };
  }

  test('waiters share one load, which is then cached with the TTL', async () => {
    const { cache, loads } = setUp({ keyCodec: codecs.json, ttl: 50 });
    const waiting = range(5).map(() => cache.fetch({ id: 1 }));
    loads[0].resolve('v');
    expect(await Promise.all([...waiting, cache.fetch({ id: 1 })])).toEqual(new Array(6).fill('v'));
    expect([await cache.fetch({ id: 1 }), loads.length, cache.getRemainingTTL({ id: 1 })]).toEqual([
      'v',
      1,
      50,
    ]);
  });

  test('a failure reaches every waiter and is not cached, nor is undefined', async () => {
    const { cache, loads } = setUp();
    const waiting = Promise.allSettled([cache.fetch('a'), cache.fetch('a')]);
    loads[0].reject('down');
    expect((await waiting).map((result) => result.reason)).toEqual(['down', 'down']);
    const retry = cache.fetch('a');
    loads[1].resolve(undefined);
    expect([await retry, cache.size]).toEqual([undefined, 0]);
  });

  test.each([
    ['set', (cache) => cache.set('a', 'newer'), 'newer'],
    ['delete', (cache) => cache.delete('a'), undefined],
    ['clear', (cache) => cache.clear(), undefined],
  ])('a %s during a load wins', async (_, change, expected) => {
    const { cache, loads } = setUp();
    const waiting = cache.fetch('a');
    change(cache);
    loads[0].resolve('stale');
    expect([await waiting, cache.get('a')]).toEqual(['stale', expected]);
  });

  test('a load begun after a delete is not disturbed by the one before', async () => {
    const { cache, loads } = setUp();
    const first = cache.fetch('a');
    cache.delete('a');
    const second = cache.fetch('a');
    loads[0].resolve('stale');
    await first;
    loads[1].resolve('fresh');
    expect([await second, cache.get('a')]).toEqual(['fresh', 'fresh']);
  });

  test('ten fetches in flight with max 2 all resolve', async () => {
    const { cache, loads } = setUp();
    const waiting = range(10).map((i) => cache.fetch(i));
    for (const { key, resolve } of loads) resolve(key * 2);
    expect(await Promise.all(waiting)).toEqual(range(10).map((i) => i * 2));
    expect(cache.size).toBe(2);
  });

  test('fetchMethod may throw at once, return at once, or set the key itself', async () => {
    const fetchMethod = vi.fn((key) =>
      key === 'bad' ? JSON.parse('{') : cache.set('own', 'set') && 'loaded',
    );
    const cache = make({ max: 5, fetchMethod });
    await expect(cache.fetch('bad')).rejects.toThrow(SyntaxError);
    expect([await cache.fetch('own'), cache.get('own')]).toEqual(['loaded', 'set']);
  });

  test('the bytes of a key may be reused while it loads', async () => {
    const { cache, loads } = setUp({ keyCodec: codecs.bytes });
    const key = Uint8Array.of(1);
    const waiting = cache.fetch(key);
    key[0] = 2;
    loads[0].resolve('v');
    await waiting;
    expect([...cache]).toEqual([[Uint8Array.of(1), 'v']]);
  });

  test('without a fetchMethod, fetch is get', async () => {
    const cache = make({ max: 1 }).set('a', 1);
    expect([await cache.fetch('a'), await cache.fetch('b')]).toEqual([1, undefined]);
  });

  test('with a codec each caller gets a decoded copy, on a miss as on a hit', async () => {
    const { cache, loads } = setUp({ valueCodec: codecs.json });
    const waiting = [cache.fetch('a'), cache.fetch('a'), cache.fetch('superseded')];
    cache.delete('superseded');
    for (const { resolve } of loads) resolve({ at: new Date(0) });
    const results = [...(await Promise.all(waiting)), await cache.fetch('a')];
    expect(results).toEqual(new Array(4).fill({ at: '1970-01-01T00:00:00.000Z' }));
    expect(new Set(results).size).toBe(4);
  });

  test('fetchMethod may read its key late, and may fill one array every time', async () => {
    const [key, scratch] = [Buffer.alloc(1), new Uint8Array(1)];
    const late = async (bytes) => (await 0) || Uint8Array.of(bytes.readUInt8() * 2);
    for (const fetchMethod of [late, (bytes) => scratch.fill(bytes[0] * 2)]) {
      const cache = make({
        max: 9,
        keyCodec: codecs.bytes,
        valueCodec: codecs.bytes,
        fetchMethod,
      });
      const results = await Promise.all([1, 2, 3].map((n) => cache.fetch(key.fill(n))));
      expect(results.map(String)).toEqual(['2', '4', '6']);
      expect([...cache].map(String).sort()).toEqual(['1,2', '2,4', '3,6']);
    }
  });
});

test('a delete that throws leaves the load to be stored', async () => {
  const now = vi.fn(() => 0);
  const { loads, fetchMethod } = heldLoads();
  const cache = new CuckooCache({ max: 2, fetchMethod, now });
  const waiting = cache.set('timed', 1, 5).fetch('a');
  now.mockReturnValueOnce(Number.NaN);
  expect(() => cache.delete('a')).toThrow('now()');
  loads[0].resolve('v');
  expect([await waiting, cache.get('a')]).toEqual(['v', 'v']);
});
