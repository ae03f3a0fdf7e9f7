// Hits on values of the kinds that a server caches. The variant is a kind and a size in bytes.
import { type Codec, CuckooCache, codecs } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { KEY_SHAPES } from '../keys.mjs';
import { type Figures, type Job, timeEach } from '../measure.mjs';
import { randomIndexes } from './strings.mjs';

// Decoding 20 KB of JSON a million times would take minutes, so lookups stop at this many bytes.
const BYTES_READ = 1e9;
const JSON_BYTES_READ = 1e8;

interface Product {
  id: number;
  lines: object[];
}

interface Cache<V> {
  get(key: string): V | undefined;
  set(key: string, value: V): unknown;
}

function timeHits<V>(
  cache: Cache<V>,
  size: number,
  count: number,
  make: (i: number) => V,
  idOf: (value: V) => number,
): number {
  for (let i = 0; i < size; i++) cache.set(KEY_SHAPES.short(i), make(i));
  const picks = randomIndexes(size);
  return timeEach(
    Math.min(count, picks.length),
    (i) => KEY_SHAPES.short(picks[i]),
    (key, i) => idOf(cache.get(key) as V) === picks[i] % 256,
  );
}

/** Beside lru-cache, which keeps each Buffer, and beside our own hit on a string of that size. */
export function buffers({ contender, size, variant }: Job): Figures {
  const length = Number(variant);
  const count = BYTES_READ / length;
  const make = (i: number): Buffer => Buffer.alloc(length, i % 256);
  if (contender === 'lru-cache') {
    const hit = timeHits<Buffer>(
      new LRUCache<string, Buffer>({ max: size }),
      size,
      count,
      make,
      (bytes) => bytes[length - 1],
    );
    return { buffer: hit, bytes: hit };
  }
  const hitsOf = <V,>(
    cache: CuckooCache<string, V>,
    from: (i: number) => V,
    idOf: (value: V) => number,
  ): number => {
    const time = timeHits(cache, size, count, from, idOf);
    cache.clear();
    return time;
  };
  const text = hitsOf(
    new CuckooCache<string, string>({ max: size }),
    (i) => make(i).toString('latin1'),
    (value) => value.charCodeAt(length - 1),
  );
  // A commit from before codecs.buffer has only codecs.bytes.
  const [buffer, bytes] = [codecs.buffer ?? codecs.bytes, codecs.bytes].map((valueCodec) =>
    hitsOf(
      new CuckooCache<string, Uint8Array>({ max: size, valueCodec }),
      make,
      (value) => value[length - 1],
    ),
  );
  return { buffer, bytes, bufferOverText: buffer / text, bytesOverText: bytes / text };
}

/** Through codecs.json and codecs.v8, beside lru-cache, which keeps each object and decodes nothing. */
export function objects({ contender, size, variant }: Job): Figures {
  const length = Number(variant);
  const line = { sku: 'A-1024', count: 3, gift: false };
  const text = JSON.stringify(
    new Array(Math.round(length / (JSON.stringify(line).length + 1))).fill(line),
  );
  const make = (i: number): Product => ({ id: i % 256, lines: JSON.parse(text) });
  const hitsOf = (cache: Cache<Product>): number =>
    timeHits(cache, size, JSON_BYTES_READ / length, make, ({ id }) => id);
  if (contender === 'lru-cache') {
    const hit = hitsOf(new LRUCache<string, Product>({ max: size }));
    return { hit, v8: hit };
  }
  const through = (valueCodec: Codec<Product>): number =>
    hitsOf(new CuckooCache<string, Product>({ max: size, valueCodec }));
  // Another commit may be from before codecs.v8.
  return { hit: through(codecs.json), ...(codecs.v8 && { v8: through(codecs.v8) }) };
}
