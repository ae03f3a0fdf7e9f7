// loadOrCreate, and what `load` takes from a snapshot.
import { mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooCache, CuckooMap, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import xxhash from 'xxhash-wasm';
import { temporaryFolder } from '../support/child';
import { someOf, useFakeTimers } from '../support/peer';
import { range, SEED } from '../support/values';
import { watchWarnings } from '../support/warnings';

useFakeTimers();

const YEAR = 365 * 24 * 3600_000;
const NO_COUNTS = { hits: 0, misses: 0, evictions: 0, expirations: 0, oversized: 0 };
const newPath = () => join(temporaryFolder(), 'cache');

async function saved(options, count = 5) {
  const cache = new CuckooCache(options);
  for (const i of range(count)) cache.set(i, `value ${i}`).get(i - 1);
  const path = newPath();
  await cache.save(path);
  return path;
}

test('no option comes from the file', async () => {
  const path = await saved({
    ...{ max: 5, ttl: 100, policy: 'lru', seed: 1, bucketDepth: 1, maxEntrySize: 9 },
    ...{ updateAgeOnGet: true, noUpdateTTL: true, allowStale: true, sizeCalculation: () => 1 },
  });
  const options = { maxBytes: 1e6, seed: 2 };
  const cache = await CuckooCache.loadOrCreate(path, options);
  expect(cache.stats()).toMatchObject({ ...NO_COUNTS, size: 5 });
  vi.advanceTimersByTime(40);
  expect([cache.get(0), cache.getRemainingTTL(0)]).toEqual(['value 0', 60]);
  for (const i of range(100, 5)) cache.set(i, 'a longer value');
  expect([cache.size, cache.max, cache.ttl, cache.policy]).toEqual([105, 0, 0, 'adaptive']);
  const again = await CuckooCache.loadOrCreate(path, options);
  again.clear();
  expect(again.digest()).toBe(new CuckooCache(options).digest());
  const unseeded = async () => (await CuckooCache.loadOrCreate(path, { max: 5 })).digest();
  expect(await unseeded()).not.toBe(await unseeded());
});

test('a size is kept only in its own unit', async () => {
  const sizeCalculation = () => 5000;
  const [inUnits, inBytes] = await Promise.all(
    ['maxSize', 'maxBytes'].map((limit) => saved({ [limit]: 1e5, sizeCalculation })),
  );
  const sizeAfter = async (path, options) =>
    (await CuckooCache.loadOrCreate(path, options)).calculatedSize;
  expect([
    await sizeAfter(inUnits, { maxSize: 1e6 }),
    await sizeAfter(inUnits, { maxBytes: 1e6 }),
    await sizeAfter(inBytes, { maxBytes: 1e6 }),
  ]).toEqual([5 * 5000, 5 * (4 + 7 + 29), 5 * (4 + 5000 + 29 + 8)]);
});

test('what does not fit is left out in silence, the unused and the expired first', async () => {
  const old = new CuckooCache({ max: 1000 });
  for (const i of range(100)) old.set(i, 'v');
  for (const i of range(10)) old.get(i);
  for (const i of range(100, 100)) old.set(i, 'v', 5);
  const path = newPath();
  await old.set('large', 'v'.repeat(500)).save(path);
  vi.advanceTimersByTime(6);
  const dispose = vi.fn();
  const options = { max: 20, maxBytes: 1e6, maxEntrySize: 99, dispose };
  const cache = await CuckooCache.loadOrCreate(path, options);
  expect(new Set(cache.keys())).toEqual(new Set([...range(10), ...range(10, 90)]));
  expect([cache.stats(), dispose.mock.calls]).toMatchObject([NO_COUNTS, []]);
});

test('stale values stay for a cache that asks for them, and ttlAutopurge takes them', async () => {
  const path = await saved({ ttl: 10 });
  vi.advanceTimersByTime(20);
  const options = { max: 9, allowStale: true, maxStale: 100, ttlAutopurge: true };
  const cache = await CuckooCache.loadOrCreate(path, options);
  expect([cache.peek(0), cache.size]).toEqual(['value 0', 5]);
  vi.advanceTimersByTime(100);
  expect(cache.size).toBe(0);
});

test('a cache of many steps arrives whole, with its counts at 0', async () => {
  const old = new CuckooCache({ max: 100_000, policy: 'lru' });
  for (const i of range(150_000)) old.set(`key ${i}`, i % 9999 ? i : 'v'.repeat(300_000));
  const path = newPath();
  await old.save(path);
  // With these, the hash changes on the way.
  for (const more of [{}, { bucketDepth: 1, maxEvictions: 0 }]) {
    const cache = await CuckooCache.loadOrCreate(path, { max: 1e6, policy: 'lru', ...more });
    expect(cache.stats()).toMatchObject({ ...NO_COUNTS, displacements: 0, longestChain: 0 });
    expect([...cache.keys()].join() === [...old.keys()].join()).toBe(true);
    expect([...old].filter(([key, value]) => cache.peek(key) !== value)).toEqual([]);
  }
});

test('from any options to any others, it holds what fits and goes on working', async () => {
  const path = newPath();
  const anyOptions = fc
    .tuple(
      fc.oneof(
        fc.record({ max: fc.integer({ min: 1, max: 300 }) }),
        fc.record({ maxBytes: fc.integer({ min: 100, max: 20_000 }) }),
        fc.record({ ttl: fc.constant(1000) }),
      ),
      someOf({ policy: fc.constantFrom('adaptive', 'lru', 's3-fifo'), seed: fc.nat(2) }),
    )
    .map(([limit, more]) => ({ ...limit, ...more }));
  const writes = fc.array(fc.tuple(fc.nat(300), fc.nat(40), fc.nat(2)), { size: 'large' });
  const run = async (first, second, program) => {
    const old = new CuckooCache(first);
    for (const [key, length, ttl] of program)
      old.set(key, 'v'.repeat(length), ttl * 500).get(length);
    writeFileSync(path, old.snapshot());
    const cache = await CuckooCache.loadOrCreate(path, second);
    const describe = (each) =>
      [...cache.keys()].map((key) => [each.peek(key), each.getRemainingTTL(key)]);
    expect(describe(cache)).toEqual(describe(old));
    const { max = Number.POSITIVE_INFINITY, maxBytes = Number.POSITIVE_INFINITY } = second;
    if (old.stats().chargedBytes <= maxBytes) expect(cache.size).toBe(Math.min(old.size, max));
    else expect(cache.calculatedSize).toBeGreaterThan(maxBytes - 100);
    // Restoring checks every invariant, the limits too.
    expect(CuckooCache.restore(cache.set('new', 1).snapshot()).digest()).toBe(cache.digest());
  };
  await fc.assert(fc.asyncProperty(anyOptions, anyOptions, writes, run), {
    seed: SEED,
    numRuns: 300,
  });
});

const edit = (path, at) => writeFileSync(path, readFileSync(path).fill(99, at, at + 1));

async function makeNewer(path) {
  const bytes = readFileSync(path).fill(99, 8, 9);
  bytes.writeBigUInt64LE((await xxhash()).h64Raw(bytes.subarray(0, 16), 0n), 16);
  writeFileSync(path, bytes);
}

test.each([
  ['truncated', (path) => truncateSync(path, 100), {}, 'truncated'],
  ['empty', (path) => truncateSync(path, 0), {}, 'empty'],
  ['altered', (path) => edit(path, 60), {}, 'checksum'],
  ['newer', makeNewer, {}, 'format'],
  ['no snapshot', (path) => writeFileSync(path, 'some text'), {}, 'text'],
  ["a map's", (path) => new CuckooMap().save(path), {}, 'CuckooMap'],
  ['of other codecs', () => undefined, { valueCodec: codecs.json }, 'valueCodec'],
  ['without sizes', () => undefined, { maxSize: 99, sizeCalculation: () => 1 }, 'maxSize'],
])('a file that is %s gives an empty cache, and one warning', async (_, spoil, more, cause) => {
  const warnings = watchWarnings();
  const path = await saved({ max: 5 });
  await spoil(path);
  const options = { max: 9, seed: 1, ...more };
  const cache = await CuckooCache.loadOrCreate(path, options);
  expect(cache.digest()).toBe(new CuckooCache(options).digest());
  expect(warnings()).toMatchObject([
    { name: 'CuckooCacheWarning', message: expect.stringContaining(path) },
  ]);
  expect(warnings()[0].message.replace(path, '')).toContain(cause);
});

test('damage late in a large file leaves none of the entries before it', async () => {
  const [warnings, path] = [watchWarnings(), await saved({ max: 1e6 }, 200_000)];
  edit(path, readFileSync(path).length - 20);
  expect([(await CuckooCache.loadOrCreate(path, { max: 1e6 })).size, warnings().length]).toEqual([
    0, 1,
  ]);
});

test('the entries show a wrong codec that the file does not name', async () => {
  const [warnings, path] = [watchWarnings(), await saved({ max: 9, valueCodec: codecs.object })];
  const sizeWith = async (valueCodec) =>
    (await CuckooCache.loadOrCreate(path, { max: 9, valueCodec })).size;
  expect([await sizeWith(codecs.object), warnings().length]).toEqual([5, 0]);
  for (const name of ['json', 'bytes', 'buffer', 'v8', 'key'])
    expect(await sizeWith(codecs[name])).toBe(0);
  expect(warnings()).toHaveLength(5);
});

test('no file is no warning, but bad options and other errors of the file system reject', async () => {
  const [warnings, path] = [watchWarnings(), newPath()];
  expect((await CuckooCache.loadOrCreate(path, { max: 9 })).size).toBe(0);
  for (const file of [path, await saved({ max: 5 })]) {
    for (const options of [undefined, {}, { max: 9, maxx: 9 }, { maxBytes: 9, maxSize: 9 }])
      await expect(CuckooCache.loadOrCreate(file, options)).rejects.toThrow(TypeError);
  }
  await expect(CuckooCache.loadOrCreate('', { max: 9 })).rejects.toThrow('path must be');
  mkdirSync(path);
  await expect(CuckooCache.loadOrCreate(path, { max: 9 })).rejects.toMatchObject({
    code: 'EISDIR',
  });
  expect(warnings()).toEqual([]);
});

test('load and restore never take allowStale from a snapshot', async () => {
  const path = await saved({ ttl: 10, allowStale: true, maxStale: 10 });
  vi.setSystemTime(Date.now() + YEAR);
  for (const cache of [await CuckooCache.load(path), CuckooCache.restore(readFileSync(path))])
    expect([[...cache], cache.peek(0), await cache.fetch(1), cache.get(2)]).toEqual([
      [],
      ...Array(3).fill(undefined),
    ]);
  expect((await CuckooCache.load(path, { allowStale: true })).get(0)).toBe('value 0');
});
