// Hits through `get` and `fetch` in both caches, in slices, for interleave.mts.
import { CuckooCache, SharedCuckooCache } from 'cuckoo-collections';
import { randomSource } from '../keys.mjs';
import { expect } from '../measure.mjs';
import { memoryFolder, temporaryFolder } from '../shared-stores.mjs';
import type { Slice } from '../slices.mjs';
import { key, roomFor, value } from './shared.mjs';

const SLICE = 20_000;
const SLICES = 100;
const WARM_UP_SLICES = 5;

/** `size` entries of 100 bytes with a TTL. Both classes are in use, as in a server that has both. */
export async function* hits(size: number): AsyncGenerator<Slice, void> {
  const directory = temporaryFolder(memoryFolder);
  // A deadline makes each entry larger.
  const room = roomFor(1.2 * size);
  const options = { ...room, ttl: 3_600_000, fetchMethod: (): string => 'a miss' };
  const own = new CuckooCache<string, string>(options);
  const shared = new SharedCuckooCache<string, string>({ ...options, name: 'cache', directory });
  for (let i = 0; i < size; i++) for (const cache of [own, shared]) cache.set(key(i), value(i));
  // A loop each, so that each call site sees one class. They add up the lengths of the values.
  const loops: Record<string, (keys: string[]) => number | Promise<number>> = {
    get: (keys) => keys.reduce((sum, each) => sum + (own.get(each)?.length ?? 0), 0),
    sharedGet: (keys) => keys.reduce((sum, each) => sum + (shared.get(each)?.length ?? 0), 0),
    async fetch(keys) {
      let sum = 0;
      for (const each of keys) sum += (await own.fetch(each))?.length ?? 0;
      return sum;
    },
    async sharedFetch(keys) {
      let sum = 0;
      for (const each of keys) sum += (await shared.fetch(each))?.length ?? 0;
      return sum;
    },
  };
  const random = randomSource(1);
  for (let slice = -WARM_UP_SLICES; slice < SLICES; slice++) {
    for (const [metric, loop] of Object.entries(loops)) {
      const keys = Array.from({ length: SLICE }, () => key(random(size)));
      const began = performance.now();
      const length = await loop(keys);
      const nanoseconds = ((performance.now() - began) * 1e6) / SLICE;
      expect(length, 100 * SLICE, metric);
      if (slice >= 0) yield { metric, count: SLICE, nanoseconds };
    }
  }
}
