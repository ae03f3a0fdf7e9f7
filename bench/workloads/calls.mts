// The cost of single calls and batches, in slices, for interleave.mts.
import { CuckooCache, CuckooMap } from 'cuckoo-collections';
import { OURS, policyOf, S3_FIFO } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, scramble, shuffled, stringsLike } from '../keys.mjs';
import { expect, type Figures, type Job, milliseconds, timeEach } from '../measure.mjs';
import { interleave, SLICE, type Slice, sliced } from '../slices.mjs';
import { timeBatches } from './strings.mjs';

const LOOKUP_SLICES = 40;
const HOT_SLICE = 500_000;
const WARM_UP_SLICES = 5;

/** `size` keys, the same objects every time, in a map of strings, a map of integers and a cache. */
export function* hot(size: number): Generator<Slice, void> {
  const texts = Array.from({ length: size }, (_, i) => KEY_SHAPES.short(i));
  const numbers = Array.from({ length: size }, (_, i) => scramble(i));
  const strings = new CuckooMap(texts.map((key, i) => [key, i]));
  const integers = new CuckooMap(numbers.map((key, i) => [key, i]));
  const cache = new CuckooCache<string, number>({ max: size });
  for (const [i, key] of texts.entries()) cache.set(key, i);
  const random = randomSource(1);
  const picks = Int32Array.from({ length: HOT_SLICE }, () => random(size));
  // A loop each, so that each call site sees one kind of collection and key.
  const loops: Record<string, () => boolean> = {
    strings(): boolean {
      for (let n = 0; n < HOT_SLICE; n++)
        if (strings.get(texts[picks[n]]) !== picks[n]) return false;
      return true;
    },
    integers(): boolean {
      for (let n = 0; n < HOT_SLICE; n++)
        if (integers.get(numbers[picks[n]]) !== picks[n]) return false;
      return true;
    },
    cache(): boolean {
      for (let n = 0; n < HOT_SLICE; n++) if (cache.get(texts[picks[n]]) !== picks[n]) return false;
      return true;
    },
  };
  for (let slice = -WARM_UP_SLICES; slice < LOOKUP_SLICES; slice++) {
    for (const [metric, loop] of Object.entries(loops)) {
      const time = milliseconds(() => expect(loop(), true, metric));
      if (slice >= 0) yield { metric, count: HOT_SLICE, nanoseconds: (time * 1e6) / HOT_SLICE };
    }
  }
}

function* life<K>(
  size: number,
  key: (index: number) => K,
  batches: (map: CuckooMap<K, number>, picks: Uint32Array) => number,
): Generator<Slice, void> {
  const map = new CuckooMap<K, number>();
  const random = randomSource(1);
  const pick = (count: number): Uint32Array =>
    Uint32Array.from({ length: count }, () => random(size));
  yield* sliced('insert', size, (first, count) =>
    timeEach(
      count,
      (i) => key(first + i),
      (k, i) => map.set(k, first + i) === map,
    ),
  );
  yield* sliced('hit', LOOKUP_SLICES * SLICE, (_, count) => {
    const picks = pick(count);
    return timeEach(
      count,
      (i) => key(picks[i]),
      (k, i) => map.get(k) === picks[i],
    );
  });
  yield* sliced('miss', LOOKUP_SLICES * SLICE, (_, count) =>
    timeEach(
      count,
      () => key(size + random(size)),
      (k) => map.get(k) === undefined,
    ),
  );
  yield* sliced('batch', LOOKUP_SLICES * SLICE, (_, count) => batches(map, pick(count)));
  const order = shuffled(size);
  yield* sliced('delete', size, (first, count) =>
    timeEach(
      count,
      (i) => key(order[first + i]),
      (k) => map.delete(k),
    ),
  );
}

export function strings(size: number): Generator<Slice, void> {
  return life(size, KEY_SHAPES.short, (map, picks) =>
    timeBatches(picks, 1000, (keys) => map.getBatch(keys)),
  );
}

export function integers(size: number): Generator<Slice, void> {
  return life(size, scramble, (map, picks) => {
    const keys = Int32Array.from(picks, scramble);
    const out = new Float64Array(keys.length).fill(-1);
    const time = milliseconds(() => map.getBatch(keys, out));
    expect(
      picks.every((pick, i) => out[i] === pick),
      true,
      'getBatch',
    );
    return (time * 1e6) / keys.length;
  });
}

/** A full cache of `size` 100-byte values. */
export function* cache(size: number, contender: string = S3_FIFO): Generator<Slice, void> {
  const subject = new CuckooCache<string, string>({ max: size, seed: 1, ...policyOf(contender) });
  const key = KEY_SHAPES.short;
  const value = stringsLike(`########${'v'.repeat(92)}`);
  const random = randomSource(1);
  const fill = (from: number) => (first: number, count: number) =>
    timeEach(
      count,
      (i) => [key(from + first + i), value(i)],
      ([k, v]) => subject.set(k, v) === subject,
    );
  yield* sliced('insert', size, fill(0));
  yield* sliced('hit', LOOKUP_SLICES * SLICE, (_, count) =>
    timeEach(
      count,
      () => key(random(size)),
      (k) => subject.get(k)?.length === 100,
    ),
  );
  yield* sliced('evict', size, fill(size));
  yield* sliced('refill', LOOKUP_SLICES * SLICE, (first, count) =>
    timeEach(
      count,
      (i) => [key(2 * size + first + i), value(i)],
      ([k, v]) => subject.get(k) === undefined && subject.set(k, v) === subject,
    ),
  );
}

/** The adaptive policy's times, over those of S3-FIFO. */
export async function policies({ size }: Job): Promise<Figures> {
  const [adaptive, fixed] = await interleave([cache(size, OURS), cache(size, S3_FIFO)]);
  return Object.fromEntries(Object.keys(fixed).map((name) => [name, adaptive[name] / fixed[name]]));
}
