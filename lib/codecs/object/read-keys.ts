// Reads a key list as a Shape. A bounded memo spares reading the common lists again, and lets their
// shapes be compiled. An entry is used only if its bytes are the list's, so it cannot change a result.
import { Tag } from './format';
import { Reader, transcode } from './reader';
import { MOST_KEYS, Shape } from './shape';

// A list's tag and size.
const HEAD_SIZE = 3;
const LONGEST_REMEMBERED = 4096;
// The memo has 2^BUCKET_BITS buckets of WAYS entries: 1,024 lists.
const BUCKET_BITS = 8;
const WAYS = 4;
// How many of a list's bytes its hash looks at.
const SAMPLES = 12;
// One miss in this many is offered to the memo, so lists that never recur cost little.
const OFFER_EVERY = 7;
// An entry that is in use survives this many offers to its bucket.
const MOST_CREDIT = 8;

interface Entry {
  readonly hash: number;
  readonly bytes: string;
  readonly shape: Shape;
  /** How many more offers it survives. Each use tops that up. */
  credit: number;
}

const buckets: Entry[][] = Array.from({ length: 2 ** BUCKET_BITS }, () => []);
let misses = 0;

function hashOf(source: string, start: number, size: number): number {
  const stride = ((size / SAMPLES) | 0) + 1;
  let hash = size;
  for (let at = start + size - 1; at >= start; at -= stride)
    hash = (hash * 31 + source.charCodeAt(at)) | 0;
  return Math.imul(hash, 0x9e3779b1) >>> 2;
}

/** The reader is after the list's head. */
function readKeys(reader: Reader): string[] {
  const keys: string[] = [];
  for (let left = reader.count(); left > 0; left--) keys.push(reader.key());
  return keys;
}

/** The place in the bucket for a new entry, or -1. Entries that are passed over lose one credit. */
function makeRoom(bucket: Entry[]): number {
  return bucket.length < WAYS ? bucket.length : bucket.findIndex((entry) => entry.credit-- === 0);
}

/** The reader is after the tag. */
export function readShape(reader: Reader, tag: Tag): Shape {
  const { source } = reader;
  const start = reader.position - 1;
  const size = reader.byte() | (reader.byte() << 8);
  const hasPrototype = tag === Tag.Object;
  if (size > LONGEST_REMEMBERED) return new Shape(readKeys(reader), hasPrototype, false);
  if (size > source.length - start) throw reader.damaged();

  const hash = hashOf(source, start, size);
  const bucket = buckets[hash >>> (30 - BUCKET_BITS)];
  for (let way = 0; way < bucket.length; way++) {
    const entry = bucket[way];
    if (entry.hash !== hash || entry.bytes !== source.slice(start, start + size)) continue;
    entry.credit = MOST_CREDIT;
    reader.position = start + size;
    return entry.shape;
  }

  const keys = readKeys(reader);
  if (reader.position !== start + size) throw reader.damaged();
  misses = (misses + 1) % OFFER_EVERY;
  const way = misses === 0 && keys.length <= MOST_KEYS ? makeRoom(bucket) : -1;
  const { hasWideKeys } = reader;
  if (way === -1) return new Shape(keys, hasPrototype, hasWideKeys);
  // From a copy, since a slice would keep the whole value alive.
  const bytes = transcode(source.slice(start, start + size), 'latin1');
  const shape = new Shape(readKeys(new Reader(bytes, HEAD_SIZE)), hasPrototype, hasWideKeys);
  bucket[way] = { hash, bytes, shape, credit: 0 };
  return shape;
}
