// The shared cache in one process, beside a private one, lmdb and Redis.
import { CuckooCache, SharedCuckooCache } from 'cuckoo-collections';
import { createClient } from 'redis';
import { type Lmdb, OURS, openLmdb, REDIS } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, stringsLike } from '../keys.mjs';
import { expect, type Figures, type Job, timeEach } from '../measure.mjs';
import { inMemoryFolder, withRedis } from '../shared-stores.mjs';
import { readTrace, TRACES } from './caches.mjs';
import { replay } from './patterns.mjs';
import { randomIndexes } from './strings.mjs';

type Limits = { maxBytes: number; max?: number };

export const key = KEY_SHAPES.short;
export const value = stringsLike(`########${'v'.repeat(92)}`);
const IN_FLIGHT = 64;

/** With room for every one of `entries` such keys and values, however they fall among the shards. */
export function roomFor(entries: number): Required<Limits> {
  const max = Math.ceil(1.05 * entries) + 1000;
  return { max, maxBytes: 160 * max };
}

function withCache<K, V, T>(
  contender: string,
  limits: Limits,
  use: (cache: CuckooCache<K, V> | SharedCuckooCache<K, V>) => T,
): T | Promise<T> {
  if (contender !== OURS) return use(new CuckooCache<K, V>(limits));
  return inMemoryFolder((directory) => {
    const cache = new SharedCuckooCache<K, V>({ name: 'cache', directory, ...limits });
    try {
      return use(cache);
    } finally {
      cache.close();
    }
  });
}

function timeCalls(size: number, get: Lmdb['get'], set: Lmdb['putSync'], writes: number): Figures {
  const fill = (first: number, count: number): number =>
    timeEach(
      count,
      (i) => [key(first + i), value(i)],
      ([k, v]) => set(k, v) !== false,
    );
  fill(0, size);
  const picks = randomIndexes(size);
  const hit = timeEach(
    picks.length,
    (i) => key(picks[i]),
    (k) => get(k)?.length === 100,
  );
  // These fill what room a cache has left.
  fill(size, size / 5);
  return { hit, evict: fill(2 * size, writes) };
}

/** It has no eviction, so its writes only insert. */
function lmdb(size: number, folder: string): Figures {
  const db = openLmdb(folder);
  return timeCalls(
    size,
    (k) => db.get(k),
    (k, v) => db.putSync(k, v),
    size / 5,
  );
}

async function redis(size: number, path: string): Promise<Figures> {
  const client = await createClient({ socket: { path, tls: false } }).connect();
  const time = async (count: number, call: (i: number) => Promise<boolean>): Promise<number> => {
    let next = 0;
    const lane = async (): Promise<void> => {
      while (next < count) expect(await call(next++), true, 'Redis');
    };
    const began = performance.now();
    await Promise.all(Array.from({ length: IN_FLIGHT }, lane));
    return ((performance.now() - began) * 1e6) / count;
  };
  await time(size, async (i) => (await client.set(key(i), value(i))) === 'OK');
  const keys = Array.from(randomIndexes(size).subarray(0, size / 2), (i) => key(i));
  const hit = await time(keys.length, async (i) => (await client.get(keys[i]))?.length === 100);
  client.destroy();
  return { hit };
}

export function calls({ contender, size }: Job): Figures | Promise<Figures> {
  if (contender === REDIS) return withRedis((path) => redis(size, path));
  if (contender === 'lmdb') return inMemoryFolder((folder) => lmdb(size, folder));
  return withCache<string, string, Figures>(contender, roomFor(size), (cache) => {
    const figures = timeCalls(
      size,
      (k) => cache.get(k),
      (k, v) => cache.set(k, v),
      size,
    );
    expect(cache.stats().evictions > size, true, 'the evictions');
    return figures;
  });
}

/** `web07` has only about 20,000 distinct keys. */
export const TRACE_ENTRIES = [10_000, 15_000];

export async function traces({ contender, data = '' }: Job): Promise<Figures> {
  const figures: Figures = {};
  for (const name of TRACES) {
    const requests = readTrace(data, name);
    for (const max of TRACE_ENTRIES) {
      figures[`${name} ${max}`] = await withCache<number, number, number>(
        contender,
        { max, maxBytes: 128 * max },
        (cache) => replay(cache, requests),
      );
    }
  }
  return figures;
}

/** Typical lengths of value, which one cache meets in this order. */
export const DRIFT = [100, 1000, 10_000, 100_000, 3000, 300, 16];

/** The entries held after the cache has turned over at each length, amid overwrites and deletes. */
export async function held({ contender, size }: Job): Promise<Figures> {
  const source = Buffer.alloc(2 * Math.max(...DRIFT), 'v');
  const figures: Figures = {};
  await withCache<string, string, void>(contender, { maxBytes: size }, (cache) => {
    for (let i = 0; i < size / 100; i++) cache.set(key(i), value(i));
    figures.fixed = cache.size;
    cache.clear();
    const random = randomSource(5);
    let next = 0;
    for (const typical of DRIFT) {
      const recent = (): string => key(Math.max(0, next - random(size / (typical + 50))));
      for (let written = 0; written < 4 * size; written += typical + 50) {
        const choice = random(10);
        const text = source.toString('latin1', 0, typical / 2 + random(typical));
        cache.set(choice < 2 ? recent() : key(next++), text);
        if (choice === 2) cache.delete(recent());
        if (choice > 6) cache.get(recent());
      }
      figures[typical] = cache.size;
    }
  });
  return figures;
}
