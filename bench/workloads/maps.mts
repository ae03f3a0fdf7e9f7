// Single calls and batches on a map or a set, in slices.
import { CuckooMap } from 'cuckoo-collections';
import { makeMap, makeSet, makeTable, OURS, type Table } from '../contenders.mjs';
import { KEY_SHAPES, LOOKUPS, randomSource, scramble, shuffled, zipfIndexes } from '../keys.mjs';
import { atRandom, eachInTurn } from '../lookups.mjs';
import { expect, milliseconds, timeEach } from '../measure.mjs';
import { SLICE, SLICED_LOOKUPS, type Slice, sliced } from '../slices.mjs';

export const BATCH_LENGTHS = [8, 64, 1000];

/** Looks up random keys in lists of `length`: ours by `getBatch`, and any other table in a loop. */
function batches(
  metric: string,
  table: Table<string, number>,
  size: number,
  key: (index: number) => string,
  length: number,
): Generator<Slice, void> {
  const loop = (keys: string[]): unknown[] => {
    const values = new Array<unknown>(keys.length);
    for (let i = 0; i < keys.length; i++) values[i] = table.get(keys[i]);
    return values;
  };
  const getAll =
    table instanceof CuckooMap ? (keys: string[]): unknown[] => table.getBatch(keys) : loop;
  const random = randomSource(length);
  return sliced(metric, SLICED_LOOKUPS, (_, count) => {
    const picks = Uint32Array.from({ length: count }, () => random(size));
    const time = timeEach(
      Math.floor(count / length),
      (batch) => Array.from({ length }, (_, i) => key(picks[batch * length + i])),
      (keys, batch) => {
        const values = getAll(keys);
        for (let i = 0; i < length; i++) if (values[i] !== picks[batch * length + i]) return false;
        return true;
      },
      length,
    );
    return time / length;
  });
}

/** String keys to integers. The variant is a key shape. */
export function* strings(
  size: number,
  contender: string = OURS,
  variant = 'short',
): Generator<Slice, void> {
  const key = KEY_SHAPES[variant as keyof typeof KEY_SHAPES];
  const table = makeTable<string>(contender, key(0).length, size);
  yield* eachInTurn('insert', size, key, (k, i) => table.set(k, i) !== null);
  yield* atRandom('hit', size, key, (k, i) => table.get(k) === i);
  yield* atRandom(
    'miss',
    size,
    (i) => key(size + i),
    (k) => table.get(k) === undefined,
  );
  yield* batches('batch', table, size, key, 1000);
  const order = shuffled(size);
  yield* eachInTurn(
    'delete',
    size,
    (i) => key(order[i]),
    (k) => table.delete(k),
  );
}

export function* stringSet(size: number, contender: string): Generator<Slice, void> {
  const key = KEY_SHAPES.short;
  const set = makeSet<string>(contender);
  yield* eachInTurn('insert', size, key, (k) => set.add(k) === set);
  expect(set.size, size, 'size');
  yield* atRandom('hit', size, key, (k) => set.has(k));
  yield* atRandom(
    'miss',
    size,
    (i) => key(size + i),
    (k) => !set.has(k),
  );
  const order = shuffled(size);
  yield* eachInTurn(
    'delete',
    size,
    (i) => key(order[i]),
    (k) => set.delete(k),
  );
}

/** Lookups as a server makes them: skewed, among writes, and several at a time. */
export function* traffic(size: number, contender: string): Generator<Slice, void> {
  const key = KEY_SHAPES.short;
  const map = makeMap<string, number>(contender);
  for (let i = 0; i < size; i++) map.set(key(i), i);
  const skewed = zipfIndexes(size);
  yield* eachInTurn(
    'zipf',
    LOOKUPS,
    (i) => key(skewed[i]),
    (k, i) => map.get(k) === skewed[i],
  );
  yield* atRandom('mixed', size, key, (k, i) =>
    i % 10 === 0 ? map.set(k, i) === map : map.get(k) === i,
  );
  for (const length of BATCH_LENGTHS) yield* batches(`batch${length}`, map, size, key, length);
}

/** Map's best case: the very strings that it holds, whose hashes it has cached. */
export function* sameStrings(size: number, contender: string): Generator<Slice, void> {
  const keys = Array.from({ length: size }, (_, i) => KEY_SHAPES.short(i));
  const map = makeMap<string, number>(contender);
  for (const [i, key] of keys.entries()) map.set(key, i);
  yield* atRandom(
    'hit',
    size,
    (i) => keys[i],
    (k, i) => map.get(k) === i,
  );
}

/** The variant says which side the objects are on. */
export function* objects(size: number, contender: string, variant: string): Generator<Slice, void> {
  const items = Array.from({ length: size }, (_, id) => ({ id }));
  const key = variant === 'keys' ? (i: number): unknown => items[i] : KEY_SHAPES.short;
  const map = makeMap<unknown, object>(contender);
  yield* eachInTurn('insert', size, key, (k, i) => map.set(k, items[i]) === map);
  yield* atRandom('hit', size, key, (k, i) => map.get(k) === items[i]);
}

/** Each key's value is the next key of one random cycle. The loops are tight, as suits Map. */
export function* integers(size: number, contender: string = OURS): Generator<Slice, void> {
  const cycle = shuffled(size);
  const successor = new Uint32Array(size);
  for (let i = 0; i < size; i++) successor[cycle[i]] = scramble(cycle[(i + 1) % size]);
  const table = makeTable<number>(contender, 4, size);
  const loops = (
    metric: string,
    total: number,
    loop: (first: number, end: number) => void,
  ): Generator<Slice, void> =>
    sliced(
      metric,
      total,
      (first, count) => (milliseconds(() => loop(first, first + count)) * 1e6) / count,
    );

  yield* loops('insert', size, (first, end) => {
    for (let i = first; i < end; i++) table.set(scramble(i), successor[i]);
  });
  yield* loops('dependent', SLICED_LOOKUPS, (first, end) => {
    let key = scramble(cycle[first % size]);
    for (let i = first; i < end; i++) key = table.get(key) as number;
    expect(key, scramble(cycle[end % size]), 'dependent lookups');
  });

  const random = randomSource(1);
  const out = new Float64Array(SLICE);
  const lookups = (metric: string, lookUpAll: (keys: Int32Array) => void): Generator<Slice, void> =>
    sliced(metric, SLICED_LOOKUPS, (_, count) => {
      const picks = Int32Array.from({ length: count }, () => random(size));
      const keys = picks.map(scramble);
      const time = milliseconds(() => lookUpAll(keys));
      expect(
        picks.every((pick, i) => out[i] === successor[pick]),
        true,
        metric,
      );
      return (time * 1e6) / count;
    });
  const loop = (keys: Int32Array): void => {
    for (let i = 0; i < keys.length; i++) out[i] = table.get(keys[i]) as number;
  };
  yield* lookups('hit', loop);
  yield* lookups('batch', table instanceof CuckooMap ? (keys) => table.getBatch(keys, out) : loop);
  yield* loops('miss', SLICED_LOOKUPS, (first, end) => {
    for (let i = first; i < end; i++) expect(table.get(scramble(size + i)), undefined, 'miss');
  });
  yield* loops('delete', size, (first, end) => {
    for (let i = first; i < end; i++) expect(table.delete(scramble(cycle[i])), true, 'delete');
  });
}
