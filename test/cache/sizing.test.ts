import { CuckooCache, CuckooMap, codecs } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { range } from '../support/values';

test.each(['adaptive', 'lru', 's3-fifo'])(
  "maxSize under %s counts only the caller's units",
  (policy) => {
    const cache = new CuckooCache({ maxSize: 100, policy, sizeCalculation: () => 10 });
    for (const i of range(50)) cache.set(i, 'v'.repeat(i * 100));
    expect([cache.size, cache.calculatedSize]).toEqual([10, 100]);
    cache.set('big', {}, { size: 85 });
    expect([cache.size, cache.calculatedSize]).toEqual([2, 95]);
    expect(cache.set('big', 1, { size: 101 }).has('big')).toBe(false);
  },
);

test('under maxBytes, size and maxEntrySize are in bytes as charged', () => {
  const cache = new CuckooCache({ maxBytes: 1000, maxEntrySize: 138 });
  cache.set('a', {}, { size: 100 }).set('b', {}, { size: 101 });
  cache.set('c', 'v'.repeat(108)).set('d', 'v'.repeat(109));
  expect([...cache.keys()]).toEqual(['a', 'c']);
  expect([cache.calculatedSize, cache.stats().chargedBytes]).toEqual([276, 276]);
});

test.each([
  [{ maxSize: 9 }, undefined, /has no size/],
  [{ max: 9, maxEntrySize: 9 }, { size: 0 }, /has no size/],
  [
    { maxSize: 9, sizeCalculation: () => 0 },
    undefined,
    /sizeCalculation must be an integer from 1/,
  ],
  [{ maxSize: 9 }, { size: 1.5 }, /^size must be/],
  [{ maxSize: 9 }, { size: '1' }, /^size must be/],
  [{ max: 9 }, { size: 1 }, /^size needs a cache with/],
  [{ max: 9 }, { ttl: 5, start: Number.NaN }, /^start must be/],
  [{ max: 9 }, { ttl: 5, start: new Date() }, /^start must be/],
  [{ max: 9 }, { noUpdateTTL: 1 }, /^noUpdateTTL must be/],
])('with %o, a set with %o is refused and changes nothing', (options, given, message) => {
  const cache = new CuckooCache(options);
  cache.set('a', 1, options.max && !options.maxEntrySize ? {} : { size: 1 });
  const digest = cache.digest();
  expect(() => cache.set('a', 2, given)).toThrow(message);
  expect(cache.digest()).toBe(digest);
});

test('fetchMethod can give the size, and a bad one is a failed load', async () => {
  const fetchMethod = (key, _, { options }) => Object.assign(options, key) && 'v';
  const cache = new CuckooCache({ maxSize: 9, keyCodec: codecs.json, fetchMethod });
  await cache.fetch({ size: 4 });
  await cache.fetch({}, { size: 2 });
  await expect(cache.fetch({ size: -1 })).rejects.toThrow(/^size must be/);
  await expect(cache.fetch({ status: 1 })).rejects.toThrow('Unknown option "status"');
  expect([cache.size, cache.calculatedSize]).toEqual([2, 6]);
});

test('restore can shrink maxSize or turn it into bytes, but cannot invent sizes', () => {
  const cache = new CuckooCache({ maxSize: 1000 });
  for (const i of range(10)) cache.set(i, i, { size: 100 });
  const bytes = cache.snapshot();
  expect(CuckooCache.restore(bytes, { maxSize: 350 }).calculatedSize).toBe(300);
  expect(() => CuckooCache.restore(bytes, { maxBytes: 300 })).toThrow('give 0 for one');
  expect(CuckooCache.restore(bytes, { maxSize: 0, maxBytes: 300 }).calculatedSize).toBe(282);
  const unsized = new CuckooCache({ max: 5 });
  expect(CuckooCache.restore(unsized.snapshot(), { maxSize: 5 }).maxSize).toBe(5);
  expect(() => CuckooCache.restore(unsized.set(1, 1).snapshot(), { maxSize: 5 })).toThrow(
    'no sizes',
  );
});

const cycle = {};
cycle.self = cycle;
const refuse = () => {
  throw new Error('user code ran');
};

test.each([
  [Buffer.of(1), 'buffer'],
  [Uint8Array.of(1), 'bytes'],
  [{ a: [1, 'b', null, { c: true }] }, 'object'],
  [{ rows: [{ at: new Date(0) }] }, 'object'],
  [new Map([[1, new Set([2])]]), 'object'],
  [{ body: Buffer.of(1) }, 'object'],
  [[1n], 'object'],
  [[Number.NaN], 'object'],
  [new Array(2).fill({ twice: true }), 'object'],
  [new Float64Array(1), 'object'],
  [cycle, 'v8'],
])('the error for %o recommends codecs.%s, which gives it back', (value, name) => {
  const advice = new RegExp(`valueCodec such as codecs.${name}$`);
  expect(() => new CuckooCache({ maxBytes: 999 }).set('a', value)).toThrow(advice);
  expect(() => new CuckooMap([['a', value]]).snapshot()).toThrow(advice);
  const cache = new CuckooCache({ maxBytes: 999, valueCodec: codecs[name] });
  expect(cache.set('a', value).get('a')).toStrictEqual(value);
});

test('no codec is recommended for what none gives back, and looking runs no user code', () => {
  const cache = new CuckooCache({ maxBytes: 999 });
  const proxy = new Proxy({}, { ownKeys: refuse, getPrototypeOf: refuse, get: refuse });
  const values = [
    refuse,
    Symbol(),
    Promise.resolve(),
    [new URL('a:b'), cycle],
    new Map([[1, refuse]]),
  ];
  for (const value of [...values, proxy])
    expect(() => cache.set('a', value)).toThrow('valueCodec of your own');
  for (const instance of [new URL('a:b'), new Headers(), new Error(), /a/, Object.create(proxy)])
    expect(() => cache.set('a', [instance])).toThrow('valueCodec from codecs.object.extend');
  const lazy = Object.defineProperty({}, 'a', { get: refuse, enumerable: true });
  expect(() => cache.set('a', lazy)).toThrow('such as codecs.object');
});
