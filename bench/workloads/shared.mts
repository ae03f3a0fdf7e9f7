// The shared cache in one process, beside a private one, lmdb and Redis.
import { CuckooCache, SharedCuckooCache } from 'cuckoo-collections';
import { createClient } from 'redis';
import { type Lmdb, OURS, openLmdb, REDIS } from '../support/contenders.mjs';
import { KEY_OF_20, LOOKUPS, randomSource, VALUE_OF_100 } from '../support/keys.mjs';
import { atRandom, eachInTurn } from '../support/lookups.mjs';
import { expect, type Figures, type Job } from '../support/measure.mjs';
import { memoryFolder, startRedis, temporaryFolder } from '../support/places.mjs';
import { SLICE, type Slice } from '../support/slices.mjs';
import { readTrace, TRACES } from './caches.mjs';
import { replay } from './patterns.mjs';

type Limits = { maxBytes: number; max?: number };

export const key = KEY_OF_20;
export const value = VALUE_OF_100;
const IN_FLIGHT = 64;

/** With room for every one of `entries` such keys and values, however they fall among the shards. */
function roomFor(entries: number): Required<Limits> {
  const max = Math.ceil(1.05 * entries) + 1000;
  return { max, maxBytes: 160 * max };
}

function withCache<K, V, T>(
  contender: string,
  limits: Limits,
  use: (cache: CuckooCache<K, V> | SharedCuckooCache<K, V>) => T,
): T {
  if (contender !== OURS) return use(new CuckooCache<K, V>(limits));
  const directory = temporaryFolder(memoryFolder);
  const cache = new SharedCuckooCache<K, V>({ name: 'cache', directory, ...limits });
  try {
    return use(cache);
  } finally {
    cache.close();
  }
}

function* hitsAndWrites(
  size: number,
  get: Lmdb['get'],
  set: Lmdb['putSync'],
  writes: number,
): Generator<Slice, void> {
  for (let i = 0; i < size; i++) set(key(i), value(i));
  yield* atRandom('hit', size, key, (k) => get(k)?.length === 100, LOOKUPS);
  // These fill what room a cache has left.
  for (let i = 0; i < size / 5; i++) set(key(size + i), value(i));
  yield* eachInTurn(
    'evict',
    writes,
    (i) => [key(2 * size + i), value(i)],
    ([k, v]) => set(k, v) !== false,
  );
}

async function* redis(size: number): AsyncGenerator<Slice, void> {
  const client = await createClient({ socket: { path: await startRedis(), tls: false } }).connect();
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
  const random = randomSource(1);
  for (let done = 0; done < LOOKUPS; done += SLICE) {
    const keys = Array.from({ length: SLICE }, () => key(random(size)));
    const nanoseconds = await time(SLICE, async (i) => (await client.get(keys[i]))?.length === 100);
    yield { metric: 'hit', count: SLICE, nanoseconds };
  }
  client.destroy();
}

/** In slices. */
export async function* calls({ size, contender }: Job): AsyncGenerator<Slice, void> {
  if (contender === REDIS) return yield* redis(size);
  const directory = temporaryFolder(memoryFolder);
  if (contender === 'lmdb') {
    // It has no eviction, so its writes only insert. They are slow, so there are fewer.
    const db = openLmdb(directory);
    return yield* hitsAndWrites(
      size,
      (k) => db.get(k),
      (k, v) => db.putSync(k, v),
      size / 5,
    );
  }
  const cache =
    contender === OURS
      ? new SharedCuckooCache<string, string>({ name: 'cache', directory, ...roomFor(size) })
      : new CuckooCache<string, string>(roomFor(size));
  yield* hitsAndWrites(
    size,
    (k) => cache.get(k),
    (k, v) => cache.set(k, v),
    size,
  );
  expect(cache.stats().evictions > size, true, 'the evictions');
}

/** `web07` has only about 20,000 distinct keys. */
export const TRACE_ENTRIES = [10_000, 15_000];

export function traces({ contender, data = '' }: Job): Figures {
  const figures: Figures = {};
  for (const name of TRACES) {
    const requests = readTrace(data, name);
    for (const max of TRACE_ENTRIES) {
      figures[`${name} ${max}`] = withCache<number, number, number>(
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
export function held({ contender, size }: Job): Figures {
  const source = Buffer.alloc(2 * Math.max(...DRIFT), 'v');
  const figures: Figures = {};
  withCache<string, string, void>(contender, { maxBytes: size }, (cache) => {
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
