// Counting and dropping repeats, in slices. Ours has calls for those, and the others use two calls a key.
import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import { ADD_BATCH, GET_AND_SET, OURS } from '../support/contenders.mjs';
import { randomSource, scramble } from '../support/keys.mjs';
import { expect, type Job, milliseconds } from '../support/measure.mjs';
import { type Slice, sliced } from '../support/slices.mjs';
import { itemsOfText } from '../support/text.mjs';

type Counts = Map<string, number>;
type Counter = (counts: CuckooMap<string, number>, keys: string[]) => unknown;

function getAndSet(counts: Counts, keys: string[]): void {
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
}

const COUNTERS: Record<string, Counter> = {
  single(counts, keys) {
    for (const key of keys) counts.increment(key);
  },
  batch: (counts, keys) => counts.incrementBatch(keys),
};

/** Counts words, or with the variant `lines` those. Each metric has a map of its own. */
export function* count({ size, contender, variant }: Job): Generator<Slice, void> {
  for (const [metric, counter] of Object.entries(COUNTERS)) {
    const ours = new CuckooMap<string, number>();
    const counts: Counts = contender === OURS || contender === GET_AND_SET ? ours : new Map();
    for (const split of itemsOfText(variant === 'lines' ? '\n' : /\W+/, size)) {
      const keys = split();
      const time = milliseconds(() =>
        contender === OURS ? counter(ours, keys) : getAndSet(counts, keys),
      );
      yield { metric, count: keys.length, nanoseconds: (time * 1e6) / keys.length };
    }
    let total = 0;
    for (const each of counts.values()) total += each;
    expect(total, size, metric);
    counts.clear();
  }
}

/** `size` integers, drawn from as many, so that about a third are repeats. */
export function* dedupe({ size, contender }: Job): Generator<Slice, void> {
  const random = randomSource(1);
  const all = Int32Array.from({ length: size }, () => scramble(random(size)));
  const [ours, builtIn] = [new CuckooSet<number>(), new Set<number>()];
  const hasAndAdd = (values: Int32Array): Uint8Array => {
    const isNew = new Uint8Array(values.length);
    for (let i = 0; i < values.length; i++) {
      if (builtIn.has(values[i])) continue;
      builtIn.add(values[i]);
      isNew[i] = 1;
    }
    return isNew;
  };
  let fresh = 0;
  yield* sliced('batch', size, (first, length) => {
    const values = all.subarray(first, first + length);
    let isNew: Uint8Array = new Uint8Array(0);
    const time = milliseconds(() => {
      if (contender === ADD_BATCH) ours.addBatch(values);
      else isNew = contender === OURS ? ours.insertBatch(values) : hasAndAdd(values);
    });
    for (const flag of isNew) fresh += flag;
    return (time * 1e6) / length;
  });
  const distinct = all.toSorted().filter((value, i, sorted) => value !== sorted[i - 1]).length;
  expect(ours.size + builtIn.size, distinct, 'the size');
  if (contender !== ADD_BATCH) expect(fresh, distinct, 'the new values');
}
