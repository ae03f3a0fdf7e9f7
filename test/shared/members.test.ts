import { readdirSync } from 'node:fs';
import { inspect } from 'node:util';
import { CuckooCache, codecs, SharedCuckooCache } from 'cuckoo-collections';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { inChild } from '../support/child';
import { errorOf, newOptions, open } from '../support/shared';
import { ODD_PRIMITIVES, range, SEED } from '../support/values';

afterEach(() => vi.useRealTimers());

test('two instances answer as one CuckooCache does', () => {
  vi.useFakeTimers();
  const options = newOptions({ maxBytes: 2 ** 22, max: 100, ttl: 40 });
  const instances = [open(options), open(options)];
  const item = fc.constantFrom(-0, 'ж'.repeat(3000), ...ODD_PRIMITIVES);
  const key = fc.oneof(fc.constantFrom('a', 'b'), item);
  const ttl = fc.constantFrom(undefined, -1, 0, 10, 100, Number.POSITIVE_INFINITY);
  const call = fc.oneof(
    fc.tuple(fc.constant('set'), key, item, ttl),
    fc.tuple(fc.constant('set'), key, item, fc.record({ ttl, start: fc.constant(Date.now()) })),
    fc.tuple(fc.constant('get'), key, fc.record({ updateAgeOnGet: fc.boolean() })),
    fc.tuple(fc.constant('has'), key, fc.record({ updateAgeOnHas: fc.boolean() })),
    fc.tuple(fc.constantFrom('get', 'peek', 'has', 'delete', 'getRemainingTTL'), key),
  );
  const start = Date.now();
  fc.assert(
    fc.property(fc.array(fc.tuple(call, fc.nat(8)), { size: 'large' }), (calls) => {
      vi.setSystemTime(start);
      instances[0].clear();
      const peer = new CuckooCache({ max: 100, ttl: 40 });
      for (const [[method, ...args], wait] of calls) {
        const results = [instances[wait % 2], peer].map((cache) => cache[method](...args));
        // The two sweep expired entries out at different times, after which the key is absent.
        const isSwept = method === 'getRemainingTTL' && Math.max(...results) === 0;
        if (method !== 'set' && !isSwept) expect(results[0]).toBe(results[1]);
        vi.advanceTimersByTime(wait);
      }
      expect(new Map(instances[1])).toEqual(new Map(peer));
    }),
    { seed: SEED },
  );
});

test('a stale value is given once on request, and noUpdateTTL keeps a deadline', () => {
  vi.useFakeTimers();
  const cache = open().set('k', 1, 50);
  vi.advanceTimersByTime(20);
  expect(cache.set('k', 'longer', { ttl: 500, noUpdateTTL: true }).getRemainingTTL('k')).toBe(30);
  vi.advanceTimersByTime(31);
  const stale = { allowStale: true };
  expect([cache.size, cache.peek('k'), cache.peek('k', stale)]).toEqual([1, undefined, 'longer']);
  expect([cache.get('k', stale), cache.get('k', stale)]).toEqual(['longer', undefined]);
  expect(cache.stats()).toMatchObject({ size: 0, hits: 0, misses: 2, expirations: 1 });
});

test('add stores only where the key is absent or expired', () => {
  vi.useFakeTimers();
  const cache = open();
  expect([cache.add('k', undefined, 10), cache.add('k', 2), cache.add('gone', 1, -1)]).toEqual([
    true,
    false,
    false,
  ]);
  vi.advanceTimersByTime(11);
  expect([cache.add('k', 3), [...cache]]).toEqual([true, [['k', 3]]]);
  expect(cache.getRemainingTTL('k')).toBe(Number.POSITIVE_INFINITY);
});

test.each([undefined, 'json', 'v8'])('increment keeps the deadline (codec: %s)', (codec) => {
  vi.useFakeTimers();
  const cache = open(newOptions({ ttl: 500, valueCodec: codecs[codec] }));
  expect(cache.increment('k', 2 ** 31 - 1, 100)).toBe(2 ** 31 - 1);
  vi.advanceTimersByTime(60);
  expect([cache.increment('k'), cache.increment('k', -0.5, 900)]).toEqual([2 ** 31, 2 ** 31 - 0.5]);
  expect([cache.get('k'), cache.getRemainingTTL('k')]).toEqual([2 ** 31 - 0.5, 40]);
  vi.advanceTimersByTime(41);
  expect([cache.increment('k'), cache.getRemainingTTL('k')]).toEqual([1, 500]);
  expect(cache.set('k', 7, 0).increment('k')).toBe(8);
  expect(cache.getRemainingTTL('k')).toBe(Number.POSITIVE_INFINITY);

  expect(() => cache.set('k', '7').increment('k')).toThrow('must be a number; got "7"');
  expect(() => cache.increment('new', '1')).toThrow(TypeError);
  expect(() => cache.increment('new', Number.NaN)).toThrow(RangeError);
  expect([...cache]).toEqual([['k', '7']]);
});

test('an object needs a codec, and the error names one', () => {
  const cache = open().set('k', 1);
  for (const [call, words] of [
    [() => cache.set('k', { a: 1 }), 'give a valueCodec such as codecs.object'],
    [() => cache.add('new', /a/), 'give a valueCodec from codecs.object.extend'],
    [() => cache.get(Buffer.of(1)), 'give a keyCodec such as codecs.buffer'],
    [() => cache.delete(Symbol.iterator), 'give a keyCodec of your own'],
  ])
    expect(errorOf(call)).toMatchObject({
      name: 'TypeError',
      message: expect.stringContaining(words),
    });
  expect([...cache]).toEqual([['k', 1]]);
});

test('codecs may share one array, and may use or close the cache', () => {
  const scratch = new Uint8Array(100);
  let hook = () => undefined;
  const codec = {
    encode(number) {
      hook();
      return scratch.fill(number);
    },
    decode: (bytes) => bytes[99],
  };
  const cache = open(newOptions({ keyCodec: codec, valueCodec: codec }));
  expect([cache.set(1, 2).increment(1, 5), cache.add(3, 4)]).toEqual([7, true]);
  expect([...cache].sort()).toEqual([
    [1, 7],
    [3, 4],
  ]);
  // Between the reading and the writing of an increment.
  let calls = 0;
  hook = () => ++calls === 2 && cache.set(1, 100);
  expect(cache.increment(1)).toBe(101);
  hook = () => cache.close();
  expect(errorOf(() => cache.set(1, 1)).code).toBe('ERR_SHARED_CACHE_CLOSED');
});

test('an entry of the stated limit is stored, and a larger one removes the old value', () => {
  const cache = open(newOptions({ maxBytes: 2 ** 28, valueCodec: codecs.buffer }));
  const { maxEntrySize } = cache.stats();
  expect(maxEntrySize).toBeGreaterThanOrEqual(2 ** 20);
  const value = Buffer.alloc(maxEntrySize - 1, 'abcdefg');
  expect(cache.set('k', value, 9000).get('k').equals(value)).toBe(true);
  expect(cache.set('k', Buffer.alloc(maxEntrySize)).has('k')).toBe(false);
  expect([cache.add('k'.repeat(maxEntrySize + 1), Buffer.of()), cache.size]).toEqual([false, 0]);
});

test('it holds at most max entries, and a scan does not flush the ones in use', () => {
  const cache = open(newOptions({ maxBytes: 2 ** 22, max: 10_001 }));
  for (let i = 0; i < 100_000; i++) {
    if (cache.get(`hot${i % 5000}`) === undefined) cache.set(`hot${i % 5000}`, i);
    cache.set(i, i);
    cache.set(-i, i);
  }
  const stats = cache.stats();
  expect(stats).toMatchObject({ size: 10_001, bytes: 2 ** 22, recoveries: 0, hash: 'siphash' });
  expect(stats.shards).toBeGreaterThan(1);
  expect(stats.hits + stats.misses).toBe(100_000);
  // LRU would have none.
  expect(stats.hits).toBeGreaterThan(70_000);
  expect(stats.evictions).toBe(199_999 + stats.misses - 10_001);
});

test('iteration sees each entry that stays once, while others come, go and move', () => {
  // Each shard evicts at its own part of `max`, and the seed is random. These sizes keep a shard six
  // standard deviations under its part, and its buckets full enough for entries to be displaced.
  const options = newOptions({ maxBytes: 2 ** 21, max: 31_300 });
  const [cache, other] = [open(options), open(options)];
  for (const i of range(20_000)) cache.set(i, 'v');
  const seen = [];
  let step = 0;
  for (const [key, value] of cache) {
    expect(value).toBe(other.peek(key));
    if (key >= 0) seen.push(key);
    other.set((++step * 7919) % 20_000, 'v'.repeat(step % 60));
    other.set(-step, 0);
    if (step > 7000) other.delete(7000 - step);
  }
  expect(cache.stats().evictions).toBe(0);
  expect(cache.stats().displacements).toBeGreaterThan(0);
  expect(seen.sort((a, b) => a - b)).toEqual(range(20_000));
});

test('the other ways to iterate and to print agree', () => {
  const cache = open().set('k', 'v');
  const calls = [];
  cache.forEach(function (...args) {
    calls.push([this, args[0], args[1], args[2] === cache]);
  }, 'self');
  expect([[...cache.keys()], [...cache.values()], calls]).toEqual([
    ['k'],
    ['v'],
    [['self', 'v', 'k', true]],
  ]);
  expect(inspect(cache)).toBe("SharedCuckooCache(1) { 'k' => 'v' }");
  expect(cache).not.toEqual(open().set('k', 'other'));
});

test('after close every call is a clear error, and the entries stay', async () => {
  const options = newOptions();
  const cache = open(options).set('a', 1).set('b', 2);
  const iterator = cache.keys();
  iterator.next();
  cache[Symbol.dispose]();
  cache.close();
  const closed = { code: 'ERR_SHARED_CACHE_CLOSED' };
  const names = Object.getOwnPropertyNames(SharedCuckooCache.prototype);
  for (const name of names.filter((each) => !['constructor', 'close', 'fetch'].includes(each)))
    expect(
      errorOf(() => cache[name]('a', 1)),
      name,
    ).toMatchObject(closed);
  expect(errorOf(() => iterator.next())).toMatchObject(closed);
  await expect(cache.fetch('a')).rejects.toMatchObject(closed);
  expect([inspect(cache), open(options).size]).toEqual(['SharedCuckooCache(0) {}', 2]);
  expect(() => SharedCuckooCache.prototype.get.call(new Map(), 1)).toThrow('a SharedCuckooCache');
});

test.runIf(process.platform === 'linux')('closing or dropping it gives back its descriptor', () => {
  const before = readdirSync('/proc/self/fd').length;
  const options = newOptions();
  for (let i = 0; i < 100; i++) {
    new SharedCuckooCache(options).close();
    errorOf(() => new SharedCuckooCache({ ...options, max: 5 }));
  }
  expect(readdirSync('/proc/self/fd').length).toBeLessThan(before + 10);
  const dropMany = ({ SharedCuckooCache }, input) => {
    for (let i = 0; i < 5000; i++) new SharedCuckooCache(input).increment('opened');
    return new SharedCuckooCache(input).get('opened');
  };
  expect(inChild(dropMany, { input: options, limit: '-n 1024' })).toBe(5000);
});

test('an increment that cannot be stored is an error, and changes nothing', () => {
  const cache = open();
  const { maxEntrySize } = cache.stats();
  expect(() => cache.increment('k'.repeat(maxEntrySize))).toThrow(RangeError);
  // A small integer takes four bytes, and any other number eight.
  const justFits = 'k'.repeat(maxEntrySize - 4);
  expect([cache.increment(justFits), cache.increment(justFits)]).toEqual([1, 2]);
  expect(() => cache.increment(justFits, 0.5)).toThrow("over the cache's maxEntrySize");
  expect([cache.get(justFits), cache.increment('expired', 1, -1), cache.size]).toEqual([2, 1, 1]);
});
