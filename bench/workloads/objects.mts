// What is better left to Map.
import { makeMap } from '../contenders.mjs';
import { KEY_SHAPES } from '../keys.mjs';
import { type Figures, type Job, settledRss, timeEach } from '../measure.mjs';
import { LOOKUPS, randomIndexes } from './strings.mjs';

/** The variant says which side the objects are on. */
export function objects({ contender, size, variant }: Job): Figures {
  const items = Array.from({ length: size }, (_, id) => ({ id }));
  const key = variant === 'keys' ? (i: number): unknown => items[i] : KEY_SHAPES.short;
  const picks = randomIndexes(size);
  const map = makeMap<unknown, object>(contender);
  return {
    insert: timeEach(size, key, (k, i) => map.set(k, items[i]) === map),
    hit: timeEach(
      LOOKUPS,
      (i) => key(picks[i]),
      (k, i) => map.get(k) === items[picks[i]],
    ),
  };
}

/** Many maps of three entries, all kept. */
export async function tiny({ contender, size }: Job): Promise<Figures> {
  const maps = new Array<Map<string, number>>(size);
  const before = await settledRss();
  const create = timeEach(
    size,
    (i) => i,
    (i) => {
      maps[i] = makeMap<string, number>(contender).set('x', i).set('y', 2).set('z', 3);
      return maps[i].get('x') === i;
    },
  );
  return { create, memory: ((await settledRss()) - before) / maps.length };
}
