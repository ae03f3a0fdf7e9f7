// What a full collection costs its process. Each contender needs a process of its own for that.
import { makeCache, makeMap, makeSet, makeTable } from '../contenders.mjs';
import { KEY_SHAPES, scramble, shuffled, VALUE_OF_100 } from '../keys.mjs';
import { expect, type Figures, fullGcPause, type Job, settledRss } from '../measure.mjs';

const key = KEY_SHAPES.short;

/** Calls `add` for each index, and then `check`, which also keeps the collection alive until then. */
async function afterFilling(
  size: number,
  add: (index: number) => unknown,
  check: () => boolean,
): Promise<Figures> {
  const before = await settledRss();
  let slowest = 0;
  for (let i = 0, last = performance.now(); i < size; i++) {
    add(i);
    const now = performance.now();
    slowest = Math.max(slowest, now - last);
    last = now;
  }
  const figures = { slowest, memory: ((await settledRss()) - before) / size, gc: fullGcPause() };
  expect(check(), true, 'the contents');
  return figures;
}

export function strings({ contender, size }: Job): Promise<Figures> {
  const table = makeTable<string>(contender, key(0).length, size);
  return afterFilling(
    size,
    (i) => table.set(key(i), i),
    () => table.get(key(size - 1)) === size - 1,
  );
}

export function integers({ contender, size }: Job): Promise<Figures> {
  const table = makeTable<number>(contender, 4, size);
  return afterFilling(
    size,
    (i) => table.set(scramble(i), i),
    () => table.get(scramble(size - 1)) === size - 1,
  );
}

export function stringSet({ contender, size }: Job): Promise<Figures> {
  const set = makeSet<string>(contender);
  return afterFilling(
    size,
    (i) => set.add(key(i)),
    () => set.size === size,
  );
}

/** Many maps of three entries, all kept. */
export function tiny({ contender, size }: Job): Promise<Figures> {
  const maps = new Array<Map<string, number>>(size);
  const add = (i: number): void => {
    maps[i] = makeMap<string, number>(contender).set('x', i).set('y', 2).set('z', 3);
  };
  return afterFilling(size, add, () => maps.every((map, i) => map.get('x') === i));
}

/**
 * A cache that has been filled and then turned over once, so that what evictions leave behind counts.
 * With the variant `steady`, each key is also read in between.
 */
export async function cache({ contender, size, variant }: Job): Promise<Figures> {
  const order = shuffled(variant === 'steady' ? size : 0);
  const before = await settledRss();
  const subject = makeCache(contender, size);
  for (let i = 0; i < size; i++) subject.set(key(i), VALUE_OF_100(i));
  for (const i of order) subject.get(key(i));
  for (let i = size; i < 2 * size; i++) subject.set(key(i), VALUE_OF_100(i));
  const memory = ((await settledRss()) - before) / size;
  expect(subject.size, size, 'size');
  return { memory };
}
