// What only a process of its own can show of a large map: its stalls, and its growth past Map's limit.
import { makeMap, OURS } from '../contenders.mjs';
import { KEY_SHAPES, LOOKUPS, randomIndexes, shuffled } from '../keys.mjs';
import { expect, type Figures, type Job, settledRss, timeEach } from '../measure.mjs';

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
