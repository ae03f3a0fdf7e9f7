// The golden file was written by the release that fixed layout 1. Never write it again.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterEach, expect, test, vi } from 'vitest';
import xxhash from 'xxhash-wasm';
import { root } from '../support/child';
import { fileOf, newOptions, open } from '../support/shared';
import { range } from '../support/values';

const golden = gunzipSync(readFileSync(join(root, 'test/golden/shared.v1.gz')));
const WRITTEN_AT = 1_800_000_000_000;

afterEach(() => vi.useRealTimers());

function openGolden(more) {
  vi.useFakeTimers({ toFake: ['Date'], now: WRITTEN_AT });
  const options = newOptions({ maxBytes: 300_000, ...more });
  mkdirSync(options.directory, 0o700);
  writeFileSync(fileOf(options), golden, { mode: 0o600 });
  return open(options);
}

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
