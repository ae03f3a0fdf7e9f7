// The golden files are of layout 1, with 0 for the boot so that any machine keeps their entries. They
// are never regenerated.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { codecs } from 'cuckoo-collections';
import { afterEach, expect, test, vi } from 'vitest';
import xxhash from 'xxhash-wasm';
import { heldLoads } from '../support/caches';
import { root } from '../support/child';
import { sampleTypes, typedEntries } from '../support/codec-samples.cjs';
import { fileOf, newOptions, open, peekFile, pokeFile } from '../support/shared';
import { range } from '../support/values';

const goldenFile = (name) =>
  gunzipSync(readFileSync(join(root, 'test', 'golden', `${name}.v1.gz`)));
const golden = goldenFile('shared');
const WRITTEN_AT = 1_800_000_000_000;

afterEach(() => vi.useRealTimers());

function placeGolden(file, more) {
  vi.useFakeTimers({ toFake: ['Date'], now: WRITTEN_AT });
  const options = newOptions({ maxBytes: file.length, ...more });
  mkdirSync(options.directory, 0o700);
  writeFileSync(fileOf(options), file, { mode: 0o600 });
  return options;
}

const openGolden = (more) => open(placeGolden(golden, more));

/** The live records of each queue, by docs/internals/shared-layout.md alone. */
function* recordsOf(file) {
  const [slotBits, pageSize] = [file[14], 2 ** file[15]];
  const [max, shards] = [file.readUInt32LE(32), file.readUInt32LE(36)];
  const shardSize = Math.floor((file.length - 4096) / shards / 64) * 64;
  const linksAt =
    256 + 8 * 2 ** slotBits + 64 * (Math.floor((Math.ceil(max / shards) * 3) / 64) + 1);
  const pagesAt = shardSize - Math.floor((shardSize - linksAt) / (pageSize + 4)) * pageSize;
  for (const n of range(2 * shards)) {
    const shard = file.subarray(4096 + (n >> 1) * shardSize);
    let ref = shard.readUInt32LE(64 + 32 * (n % 2));
    let stream = Buffer.alloc(shard.readUInt32LE(72 + 32 * (n % 2))).map(() => {
      const byte = shard[pagesAt + ref++];
      if (ref % pageSize === 0)
        ref = pageSize * shard.readUInt32LE(linksAt + 4 * (ref / pageSize - 1));
      return byte;
    });
    while (stream.length > 0) {
      const keyAt = stream[15] & 8 ? 32 : 16;
      const valueAt = keyAt + stream.readUIntLE(4, 3);
      const end = valueAt + stream.readUIntLE(7, 3);
      const [key, value] = [
        stream.toString('latin1', keyAt, valueAt),
        stream.toString('latin1', valueAt, end),
      ];
      const deadline = keyAt === 32 ? stream.readDoubleLE(16) : Number.POSITIVE_INFINITY;
      if (stream.readUInt32LE() !== 0)
        yield { queue: n % 2, kinds: stream[10], key, value, deadline };
      stream = stream.subarray(end);
    }
  }
}

test('the golden file opens with every entry that its bytes hold', async () => {
  const { h64Raw } = await xxhash();
  expect(golden.readBigUInt64LE(40)).toBe(h64Raw(golden.subarray(8, 40), 0n));
  const records = [...recordsOf(golden)];
  const texts = records.filter(({ kinds }) => kinds === 0x66);
  const claims = records.filter(({ kinds }) => kinds >> 4 === 11);
  expect(texts.length).toBeGreaterThan(1000);
  expect([new Set(texts.map(({ queue }) => queue)).size, claims.length]).toEqual([2, 1]);

  const cache = openGolden({ fetchMethod: () => 'loaded' });
  expect([cache.size, [...cache].length]).toEqual(Array(2).fill(records.length - 1));
  for (const { key, value, deadline } of texts)
    expect([cache.peek(key), cache.getRemainingTTL(key)]).toEqual([value, deadline - WRITTEN_AT]);
  for (const item of [null, true, 7, 0.5, 2n ** 64n, '😀']) expect(cache.get(item)).toBe(item);
  expect([cache.get('ключ'), await cache.fetch(claims[0].key)]).toEqual([-(2n ** 70n), 'loaded']);
});

test('and goes on working', () => {
  const cache = openGolden();
  const { evictions } = cache.stats();
  for (const i of range(20_000))
    expect(cache.set(i, 'v'.repeat(i % 300)).get(i)).toHaveLength(i % 300);
  expect(cache.stats().recoveries).toBe(0);
  expect(cache.stats().evictions).toBeGreaterThan(evictions + 15_000);
});

test("a resized cache of codecs.key and of the user's types opens whole", () => {
  const typed = { keyCodec: codecs.key, valueCodec: codecs.object.extend(sampleTypes) };
  const cache = open(placeGolden(goldenFile('shared-typed'), { ...typed, maxEntrySize: 300_000 }));
  expect(typedEntries.map(([key]) => [key, cache.get(key)])).toStrictEqual(typedEntries);
  expect([cache.get(['large']) === 'p'.repeat(290_000), cache.size]).toEqual([
    true,
    typedEntries.length + 1,
  ]);
});

// It has a load of `loading`, refreshes of `stale` and `forced`, and a lapsed claim under a key that
// this release never uses.
const withLoads = goldenFile('shared-loads');

test('a cache that was left with loads under way opens whole, and loads them again', async () => {
  const LOADING = ['loading', 'stale', 'forced'];
  expect([...recordsOf(withLoads)].filter(({ kinds }) => kinds >> 4 === 11)).toHaveLength(4);
  const cache = open(placeGolden(withLoads, { allowStale: true, fetchMethod: () => 'new' }));
  expect([...cache].sort().join(' ')).toBe('forced,fresh plain,kept stale,old');
  for (const key of LOADING)
    expect([
      await cache.fetch(key, { forceRefresh: true, allowStale: false }),
      cache.get(key),
    ]).toEqual(['new', 'new']);
  vi.setSystemTime(WRITTEN_AT + 6 * 60_000);
  for (const i of range(50)) cache.set(i, 0).delete(i);
  for (const key of [...LOADING, 'plain']) cache.delete(key);
  expect(cache.stats()).toMatchObject({ chargedBytes: 0, recoveries: 0 });
});

test('such a load and refresh are waited for while their owner lives, and a write ends each', async () => {
  const { h64Raw } = await xxhash();
  const { loads, fetchMethod } = heldLoads();
  const options = placeGolden(withLoads, { fetchMethod });
  const [owner, cache] = [open(options), open(options)];
  void owner.fetch('whose');
  // A claim is a ticket and its owner's id. These two get that of a live instance.
  const file = peekFile(options, 0, withLoads.length);
  const liveId = file.subarray(file.indexOf('whose') + 'whose'.length + 8).subarray(0, 8);
  for (const [keyStart, keySize] of [
    ['loading', 7],
    ['\0refresh', 16],
  ]) {
    const keyAt = file.indexOf(keyStart);
    const claim = Buffer.concat([file.subarray(keyAt + keySize).subarray(0, 8), liveId]);
    const checksum = Buffer.from(BigUint64Array.of(h64Raw(claim, 11n)).buffer, 0, 4);
    pokeFile(options, keyAt + keySize, claim);
    pokeFile(options, keyAt - 21, checksum);
  }
  const results = ['loading', 'stale'].map((key) => cache.fetch(key));
  expect([loads.length, cache.stats().recoveries]).toEqual([1, 0]);
  owner.set('loading', 'set').set('stale', 'set');
  expect(await Promise.all(results)).toEqual(['set', 'set']);
});
