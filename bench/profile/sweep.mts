// How full the index gets, and what inserts cost, under each cap.
import { CuckooMap, type Options } from 'cuckoo-collections';
import { mean, median } from 'simple-statistics';
import { scramble } from '../support/keys.mjs';
import { expect, milliseconds } from '../support/measure.mjs';

export interface Caps {
  bucketDepth: 1 | 2 | 4 | 8;
  maxEvictions: number;
  /** Left out for the depth's default. */
  maxLoadFactor?: number;
}

export interface Run extends Caps {
  /** The mean load at which growth began, over the capacities that are powers of two. */
  loadReached: number;
  /** Medians over the cycles, through the batch methods so that the table's own cost shows. */
  insertNs: number;
  hitNs: number;
  stashed: number;
  /** Count and capacity just before each growth, in the first cycle. */
  growths: [count: number, capacity: number][];
}

// Smaller tables fill by luck more than by their caps.
const SMALLEST_COUNTED = 4096;

function growthsOf(keys: Int32Array, options: Options<number, number>): Run['growths'] {
  const map = new CuckooMap<number, number>(undefined, options);
  const growths: Run['growths'] = [];
  let capacity = 0;
  for (let count = 0; count < keys.length; count++) {
    const grown = map.set(keys[count], 0).capacity;
    if (grown !== capacity && capacity !== 0) growths.push([count, capacity]);
    capacity = grown;
  }
  map.clear();
  return growths;
}

export function profile(caps: Caps, size: number, cycles: number): Run {
  const keys = Int32Array.from({ length: size }, (_, i) => scramble(i));
  const picks = keys.toSorted();
  const timings = Array.from({ length: cycles }, (_, seed) => {
    const map = new CuckooMap<number, number>(undefined, { ...caps, seed });
    const insert = milliseconds(() => map.setBatch(keys, keys));
    const hit = milliseconds(() => expect(map.hasBatch(picks).includes(0), false, 'a miss'));
    const { stashed } = map.stats();
    map.clear();
    return { insert, hit, stashed };
  });
  const growths = growthsOf(keys, { ...caps, seed: 0 });
  const counted = growths.filter(
    ([, capacity]) => capacity >= SMALLEST_COUNTED && Number.isInteger(Math.log2(capacity)),
  );
  return {
    ...caps,
    loadReached: mean(counted.map(([count, capacity]) => count / capacity)),
    insertNs: (median(timings.map(({ insert }) => insert)) * 1e6) / size,
    hitNs: (median(timings.map(({ hit }) => hit)) * 1e6) / size,
    stashed: timings[0].stashed,
    growths,
  };
}
