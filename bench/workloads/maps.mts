// Single calls and batches on a map, in slices.
import { CuckooMap } from 'cuckoo-collections';
import { makeMap, makeTable, type Table } from '../support/contenders.mjs';
import { KEY_OF_20 as key, randomSource, scramble, shuffled } from '../support/keys.mjs';
import { atRandom, eachInTurn, integerHits } from '../support/lookups.mjs';
import { type Job, milliseconds, timeEach } from '../support/measure.mjs';
import { SLICED_LOOKUPS, type Slice, sliced } from '../support/slices.mjs';

const BATCH = 1000;

/** Looks up random keys in lists: ours by `getBatch`, and any other table in a loop. */
function batches(table: Table<string, number>, size: number): Generator<Slice, void> {
  const loop = (keys: string[]): unknown[] => {
    const values = new Array<unknown>(keys.length);
    for (let i = 0; i < keys.length; i++) values[i] = table.get(keys[i]);
    return values;
  };
  const getAll =
    table instanceof CuckooMap ? (keys: string[]): unknown[] => table.getBatch(keys) : loop;
  const random = randomSource(BATCH);
  return sliced('batch', SLICED_LOOKUPS, (_, count) => {
    const picks = Uint32Array.from({ length: count }, () => random(size));
    const time = timeEach(
      Math.floor(count / BATCH),
      (batch) => Array.from({ length: BATCH }, (_, i) => key(picks[batch * BATCH + i])),
      (keys, batch) => {
        const values = getAll(keys);
        for (let i = 0; i < BATCH; i++) if (values[i] !== picks[batch * BATCH + i]) return false;
        return true;
      },
      BATCH,
    );
    return time / BATCH;
  });
}

/** String keys to integers. */
export function* strings({ size, contender }: Job): Generator<Slice, void> {
  const table = makeTable(contender, size);
  yield* eachInTurn('insert', size, key, (k, i) => table.set(k, i) !== null);
  yield* atRandom('hit', size, key, (k, i) => table.get(k) === i);
  yield* atRandom(
    'miss',
    size,
    (i) => key(size + i),
    (k) => table.get(k) === undefined,
  );
  yield* batches(table, size);
  const order = shuffled(size);
  yield* eachInTurn(
    'delete',
    size,
    (i) => key(order[i]),
    (k) => table.delete(k),
  );
}

/** Map's best case: the very strings that it holds, whose hashes it has cached. */
export function* sameStrings({ size, contender }: Job): Generator<Slice, void> {
  const keys = Array.from({ length: size }, (_, i) => key(i));
  const map = makeMap<string, number>(contender);
  for (const [i, each] of keys.entries()) map.set(each, i);
  yield* atRandom(
    'hit',
    size,
    (i) => keys[i],
    (k, i) => map.get(k) === i,
  );
}

/** Objects as keys, and as their own values. */
export function* objects({ size, contender }: Job): Generator<Slice, void> {
  const items = Array.from({ length: size }, (_, id) => ({ id }));
  const item = (i: number): object => items[i];
  const map = makeMap<object, object>(contender);
  yield* eachInTurn('insert', size, item, (k, i) => map.set(k, items[i]) === map);
  yield* atRandom('hit', size, item, (k, i) => map.get(k) === items[i]);
}

/** The loops are tight, as suits Map. */
export function* integers({ size, contender }: Job): Generator<Slice, void> {
  const map = makeMap<number, number>(contender);
  yield* sliced('insert', size, (first, count) => {
    const time = milliseconds(() => {
      for (let i = first; i < first + count; i++) map.set(scramble(i), i);
    });
    return (time * 1e6) / count;
  });
  const loop = (keys: Int32Array, out: Float64Array): void => {
    for (let i = 0; i < keys.length; i++) out[i] = map.get(keys[i]) as number;
  };
  yield* integerHits('hit', size, loop);
  yield* integerHits(
    'batch',
    size,
    map instanceof CuckooMap ? (keys, out) => map.getBatch(keys, out) : loop,
  );
}
