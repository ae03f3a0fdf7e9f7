// What a full collection costs its process. Each contender needs a process of its own for that.
import { makeCache, makeMap } from '../support/contenders.mjs';
import { KEY_OF_20, shuffled, VALUE_OF_100 } from '../support/keys.mjs';
import { expect, type Figures, fullGcPause, type Job, settledRss } from '../support/measure.mjs';

const key = KEY_OF_20;

/**
 * Makes a collection, and calls `add` for each index. What it takes while empty counts too. `check`
 * comes last, which also keeps the collection alive until then.
 */
async function afterFilling<T>(
  size: number,
  make: () => T,
  add: (collection: T, index: number) => unknown,
  check: (collection: T) => boolean,
): Promise<Figures> {
  const before = await settledRss();
  const collection = make();
  let slowest = 0;
  for (let i = 0, last = performance.now(); i < size; i++) {
    add(collection, i);
    const now = performance.now();
    slowest = Math.max(slowest, now - last);
    last = now;
  }
  const figures = { slowest, memory: ((await settledRss()) - before) / size, gc: fullGcPause() };
  expect(check(collection), true, 'the contents');
  return figures;
}

export function strings({ contender, size }: Job): Promise<Figures> {
  return afterFilling(
    size,
    () => makeMap<string, number>(contender),
    (table, i) => table.set(key(i), i),
    (table) => table.get(key(size - 1)) === size - 1,
  );
}

/** Many maps of three entries, all kept. */
export function tiny({ contender, size }: Job): Promise<Figures> {
  // Made beforehand, since it is no part of what the maps take.
  const holder = new Array<Map<string, number>>(size);
  return afterFilling(
    size,
    () => holder,
    (maps, i) => {
      maps[i] = makeMap<string, number>(contender).set('x', i).set('y', 2).set('z', 3);
    },
    (maps) => maps.every((map, i) => map.get('x') === i),
  );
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
