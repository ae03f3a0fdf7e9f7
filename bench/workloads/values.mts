// Hits on values of the kinds that a server caches, in slices.
import { type Codec, CuckooCache, codecs } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { KEY_OF_20 as key, LOOKUPS } from '../support/keys.mjs';
import { atRandom } from '../support/lookups.mjs';
import type { Job } from '../support/measure.mjs';
import { SLICE, type Slice } from '../support/slices.mjs';

const BUFFER_BYTES = 200;
const OBJECT_BYTES = 2000;

interface Order {
  id: number;
  lines: object[];
}

/** How the values of one kind are made and used, and how many hits on them are timed. */
interface Values<V> {
  make(id: number): V;
  idOf(value: V): number;
  count: number;
}

/** Fills a cache and times its hits. lru-cache keeps each value as it is, and ignores the codec. */
function* hits<V extends object>(
  metric: string,
  { contender, size }: Job,
  { make, idOf, count }: Values<V>,
  valueCodec: Codec<V>,
): Generator<Slice, void> {
  const cache =
    contender === 'lru-cache'
      ? new LRUCache<string, V>({ max: size })
      : new CuckooCache<string, V>({ max: size, valueCodec });
  for (let i = 0; i < size; i++) cache.set(key(i), make(i % 256));
  yield* atRandom(metric, size, key, (k, i) => idOf(cache.get(k) as V) === i % 256, count);
  cache.clear();
}

export function* buffers(job: Job): Generator<Slice, void> {
  const values: Values<Uint8Array> = {
    make: (id) => Buffer.alloc(BUFFER_BYTES, id),
    idOf: (value) => value[BUFFER_BYTES - 1],
    count: LOOKUPS,
  };
  yield* hits('buffer', job, values, codecs.buffer);
  yield* hits('bytes', job, values, codecs.bytes);
}

export function* objects(job: Job): Generator<Slice, void> {
  const line = { sku: 'A-1024', count: 3, gift: false };
  const count = Math.round(OBJECT_BYTES / (JSON.stringify(line).length + 1));
  const text = JSON.stringify(new Array(count).fill(line));
  const read: Values<Order> = {
    make: (id) => ({ id, lines: JSON.parse(text) }),
    idOf: ({ id }) => id,
    count: SLICE,
  };
  for (const name of ['json', 'object', 'v8'] as const)
    yield* hits<Order>(name, job, read, codecs[name]);
  // As a server that answers with the value. The id comes first in its JSON.
  const idOf = (order: Order): number => Number.parseInt(JSON.stringify(order).slice(6, 9), 10);
  yield* hits<Order>('sent', job, { ...read, idOf }, codecs.object);
}
