import { makeMap, makeSet, makeTable, OURS } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, shuffled } from '../keys.mjs';
import { expect, type Figures, fullGcPause, type Job, settledRss, timeEach } from '../measure.mjs';

/** Lookups in each timed phase, whatever the table's size. */
export const LOOKUPS = 1_000_000;

export function randomIndexes(size: number): Uint32Array {
  const random = randomSource(1);
  return Uint32Array.from({ length: LOOKUPS }, () => random(size));
}

/** Nanoseconds a key, for looking up the short keys of `picks` in lists of `length`. */
export function timeBatches(
  picks: Uint32Array,
  length: number,
  getAll: (keys: string[]) => unknown[],
): number {
  const time = timeEach(
    Math.floor(picks.length / length),
    (batch) => Array.from({ length }, (_, i) => KEY_SHAPES.short(picks[batch * length + i])),
    (keys, batch) => {
      const values = getAll(keys);
      for (let i = 0; i < length; i++) if (values[i] !== picks[batch * length + i]) return false;
      return true;
    },
    length,
  );
  return time / length;
}

/** String keys to integers. The variant is a key shape. */
export async function strings({ contender, size, variant = 'short' }: Job): Promise<Figures> {
  const key = KEY_SHAPES[variant as keyof typeof KEY_SHAPES];
  const picks = randomIndexes(size);
  const order = shuffled(size);
  const before = await settledRss();
  const table = makeTable<string>(contender, key(0).length, size);
  const insert = timeEach(size, key, (k, i) => table.set(k, i) !== null);
  const memory = ((await settledRss()) - before) / size;
  const gc = fullGcPause();
  const hit = timeEach(
    LOOKUPS,
    (i) => key(picks[i]),
    (k, i) => table.get(k) === picks[i],
  );
  const miss = timeEach(
    LOOKUPS,
    (i) => key(size + picks[i]),
    (k) => table.get(k) === undefined,
  );
  const remove = timeEach(
    size,
    (i) => key(order[i]),
    (k) => table.delete(k),
  );
  return { insert, hit, miss, delete: remove, memory, gc };
}

export async function stringSet({ contender, size }: Job): Promise<Figures> {
  const key = KEY_SHAPES.short;
  const picks = randomIndexes(size);
  const order = shuffled(size);
  const before = await settledRss();
  const set = makeSet<string>(contender);
  const insert = timeEach(size, key, (k) => set.add(k) === set);
  expect(set.size, size, 'size');
  const memory = ((await settledRss()) - before) / size;
  const hit = timeEach(
    LOOKUPS,
    (i) => key(picks[i]),
    (k) => set.has(k),
  );
  const miss = timeEach(
    LOOKUPS,
    (i) => key(size + picks[i]),
    (k) => !set.has(k),
  );
  return {
    insert,
    hit,
    miss,
    delete: timeEach(
      size,
      (i) => key(order[i]),
      (k) => set.delete(k),
    ),
    memory,
  };
}

/** Map's best case: the very strings that it holds, whose hashes it has cached. */
export function sameStrings({ contender, size }: Job): Figures {
  const keys = Array.from({ length: size }, (_, i) => KEY_SHAPES.short(i));
  const map = makeMap<string, number>(contender);
  for (const [i, key] of keys.entries()) map.set(key, i);
  const picks = randomIndexes(size);
  return {
    hit: timeEach(
      LOOKUPS,
      (i) => keys[picks[i]],
      (k, i) => map.get(k) === picks[i],
    ),
  };
}

/** The slowest single operation while growing, churning and draining, in milliseconds. */
export function stalls({ contender, size }: Job): Figures {
  const key = KEY_SHAPES.short;
  const order = shuffled(size);
  const map = makeMap<string, number>(contender);
  let slowest = 0;
  const timed = (operation: (k: string) => unknown, k: string): void => {
    const began = performance.now();
    const done = operation(k);
    slowest = Math.max(slowest, performance.now() - began);
    if (!done) throw new Error(`${k} was lost`);
  };
  const set = (k: string): unknown => map.set(k, 1);
  const remove = (k: string): boolean => map.delete(k);
  for (let i = 0; i < size; i++) timed(set, key(i));
  // Replacing all of 10M keys makes Map throw "maximum size exceeded": deleted ones use up slots.
  const churned = size / 2;
  for (let i = 0; i < churned; i++) {
    timed(remove, key(order[i]));
    timed(set, key(size + order[i]));
  }
  for (let i = 0; i < size; i++) timed(remove, key(i < churned ? size + order[i] : order[i]));
  expect(map.size, 0, 'size');
  return { slowest };
}

/** Grows to `size`, which Map cannot reach, and compares with itself at a tenth of that. */
export async function huge({ size }: Job): Promise<Figures> {
  const key = KEY_SHAPES.short;
  const map = makeMap<string, number>(OURS);
  const hits = (count: number): number => {
    const picks = randomIndexes(count);
    return timeEach(
      LOOKUPS,
      (i) => key(picks[i]),
      (k, i) => map.get(k) === picks[i],
    );
  };
  const tenth = size / 10;
  timeEach(tenth, key, (k, i) => map.set(k, i) === map);
  const hitAtTenth = hits(tenth);
  const insert = timeEach(
    size - tenth,
    (i) => key(tenth + i),
    (k, i) => map.set(k, tenth + i) === map,
  );
  const hit = hits(size);
  const final = await settledRss();
  expect(map.size, size, 'size');
  const peak = process.resourceUsage().maxRSS * 1024;
  return {
    insert,
    hit,
    memory: final / size,
    hitGrowth: hit / hitAtTenth,
    peakOverFinal: peak / final,
  };
}
