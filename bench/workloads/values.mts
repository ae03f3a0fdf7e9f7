// Hits on values of the kinds that a server caches, in slices. The variant is their size in bytes.
import { type Codec, CuckooCache, codecs } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { KEY_SHAPES, LOOKUPS } from '../keys.mjs';
import { atRandom } from '../lookups.mjs';
import type { Slice } from '../slices.mjs';

// Decoding 20 KB of JSON a million times would take minutes, so lookups stop at this many bytes.
const BYTES_READ = 1e9;
const JSON_BYTES_READ = 1e8;

interface Product {
  id: number;
  lines: object[];
}

/** How the values of one kind are made and checked, and how many hits on them are timed. */
interface Values<V> {
  make(index: number): V;
  idOf(value: V): number;
  count: number;
}

/** Fills a cache and times its hits. lru-cache keeps each value as it is, and ignores the codec. */
function* hits<V extends object | string>(
  metric: string,
  contender: string,
  size: number,
  { make, idOf, count }: Values<V>,
  valueCodec?: Codec<V>,
): Generator<Slice, void> {
  const key = KEY_SHAPES.short;
  const cache =
    contender === 'lru-cache'
      ? new LRUCache<string, V>({ max: size })
      : new CuckooCache<string, V>({ max: size, valueCodec });
  for (let i = 0; i < size; i++) cache.set(key(i), make(i));
  yield* atRandom(
    metric,
    size,
    key,
    (k, i) => idOf(cache.get(k) as V) === i % 256,
    Math.min(count, LOOKUPS),
  );
  cache.clear();
}

/** Through both codecs for bytes, and as strings of the same size. */
export function* buffers(size: number, contender: string, variant: string): Generator<Slice, void> {
  const length = Number(variant);
  const count = BYTES_READ / length;
  const make = (i: number): Buffer => Buffer.alloc(length, i % 256);
  const bytes: Values<Uint8Array> = { make, idOf: (value) => value[length - 1], count };
  const texts: Values<string> = {
    make: (i) => make(i).toString('latin1'),
    idOf: (value) => value.charCodeAt(length - 1),
    count,
  };
  yield* hits('text', contender, size, texts);
  // A commit from before codecs.buffer has only codecs.bytes.
  yield* hits('buffer', contender, size, bytes, codecs.buffer ?? codecs.bytes);
  yield* hits('bytes', contender, size, bytes, codecs.bytes);
}

/** Through codecs.json and codecs.v8. */
export function* objects(size: number, contender: string, variant: string): Generator<Slice, void> {
  const length = Number(variant);
  const line = { sku: 'A-1024', count: 3, gift: false };
  const text = JSON.stringify(
    new Array(Math.round(length / (JSON.stringify(line).length + 1))).fill(line),
  );
  const products: Values<Product> = {
    make: (i) => ({ id: i % 256, lines: JSON.parse(text) }),
    idOf: ({ id }) => id,
    count: JSON_BYTES_READ / length,
  };
  yield* hits<Product>('hit', contender, size, products, codecs.json);
  // Another commit may be from before codecs.v8.
  if (codecs.v8) yield* hits<Product>('v8', contender, size, products, codecs.v8);
}
