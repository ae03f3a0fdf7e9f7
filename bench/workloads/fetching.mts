// `fetch` in both caches, with no option but a limit, and an origin that takes no time.
import { CuckooCache, SharedCuckooCache } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { OURS } from '../support/contenders.mjs';
import { KEY_OF_20, randomSource, VALUE_OF_100 } from '../support/keys.mjs';
import { atRandom } from '../support/lookups.mjs';
import { expect, type Job } from '../support/measure.mjs';
import { memoryFolder, temporaryFolder } from '../support/places.mjs';
import { SLICE, SLICED_LOOKUPS, type Slice } from '../support/slices.mjs';

interface Cache {
  get(key: string): string | undefined;
  set(key: string, value: string): unknown;
  fetch(key: string): Promise<string | undefined>;
}

const MISSES = 10 * SLICE;
const IN_FLIGHT = 100;

function makeCache({ contender, size, variant }: Job): Cache {
  const value = VALUE_OF_100(0);
  // With room for every entry, however they fall among a shared cache's shards.
  const options = { max: Math.ceil(1.2 * size), fetchMethod: async (): Promise<string> => value };
  if (contender !== OURS) return new LRUCache<string, string>(options);
  if (variant !== 'shared') return new CuckooCache<string, string>(options);
  const place = { name: 'cache', directory: temporaryFolder(memoryFolder) };
  return new SharedCuckooCache<string, string>({
    ...place,
    ...options,
    maxBytes: 200 * options.max,
  });
}

/** Fetches `total` keys, with `lanes` calls in flight. */
async function* fetches(
  cache: Cache,
  metric: string,
  total: number,
  lanes: number,
  nextIndex: () => number,
): AsyncGenerator<Slice, void> {
  for (let done = 0; done < total; done += SLICE) {
    const keys = Array.from({ length: SLICE }, () => KEY_OF_20(nextIndex()));
    let found = 0;
    const lane = async (): Promise<void> => {
      for (let key = keys.pop(); key !== undefined; key = keys.pop())
        if ((await cache.fetch(key))?.length === 100) found++;
    };
    const start = performance.now();
    await Promise.all(Array.from({ length: lanes }, lane));
    const nanoseconds = ((performance.now() - start) * 1e6) / SLICE;
    expect(found, SLICE, metric);
    yield { metric, count: SLICE, nanoseconds };
  }
}

export async function* fetching(job: Job): AsyncGenerator<Slice, void> {
  const { size } = job;
  const cache = makeCache(job);
  const random = randomSource(3);
  let unseen = size;
  for (let i = 0; i < size; i++) cache.set(KEY_OF_20(i), VALUE_OF_100(i));
  yield* atRandom('get', size, KEY_OF_20, (key) => cache.get(key)?.length === 100);
  yield* fetches(cache, 'hit', SLICED_LOOKUPS, 1, () => random(size));
  yield* fetches(cache, 'miss', MISSES, 1, () => unseen++);
  yield* fetches(cache, 'misses', MISSES, IN_FLIGHT, () => unseen++);
}
