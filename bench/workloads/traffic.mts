// Lookups as a server makes them: skewed, among writes, and several at a time.
import { CuckooMap } from 'cuckoo-collections';
import { makeMap } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, shuffled } from '../keys.mjs';
import { type Figures, type Job, timeEach } from '../measure.mjs';
import { LOOKUPS, randomIndexes, timeBatches } from './strings.mjs';

export const BATCH_LENGTHS = [8, 64, 1000];

/** The key of rank r comes with a chance in proportion to 1/r, near enough. Ranks are shuffled. */
export function zipfIndexes(size: number, seed = 2): Uint32Array {
  const random = randomSource(seed);
  const byRank = shuffled(size);
  return Uint32Array.from(
    { length: LOOKUPS },
    () => byRank[Math.floor((size + 1) ** (random(2 ** 30) / 2 ** 30)) - 1],
  );
}

export function traffic({ contender, size }: Job): Figures {
  const key = KEY_SHAPES.short;
  const map = makeMap<string, number>(contender);
  for (let i = 0; i < size; i++) map.set(key(i), i);
  const [uniform, skewed] = [randomIndexes(size), zipfIndexes(size)];
  const figures: Figures = {
    zipf: timeEach(
      LOOKUPS,
      (i) => key(skewed[i]),
      (k, i) => map.get(k) === skewed[i],
    ),
    mixed: timeEach(
      LOOKUPS,
      (i) => key(uniform[i]),
      (k, i) => (i % 10 === 0 ? map.set(k, uniform[i]) === map : map.get(k) === uniform[i]),
    ),
  };
  const loop = (keys: string[]): unknown[] => {
    const values = new Array<unknown>(keys.length);
    for (let i = 0; i < keys.length; i++) values[i] = map.get(keys[i]);
    return values;
  };
  const getAll =
    map instanceof CuckooMap ? (keys: string[]): unknown[] => map.getBatch(keys) : loop;
  for (const length of BATCH_LENGTHS)
    figures[`batch${length}`] = timeBatches(uniform, length, getAll);
  return figures;
}
