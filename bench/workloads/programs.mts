// Programs as people write them for Map and Set, in slices.
import { makeMap, makeSet } from '../support/contenders.mjs';
import { KEY_OF_20 as key } from '../support/keys.mjs';
import { expect, type Job } from '../support/measure.mjs';
import { type Slice, timeOnce } from '../support/slices.mjs';

// Consecutive slices, so that each side goes first once.
const REPEATS = 2;
// Iterating is quick, so it is timed more often.
const PASSES = 8;

/** Times runs over `count` keys, each of which must give `expected`. `prepare` is not timed. */
function* timed<T, Input = undefined>(
  metric: string,
  count: number,
  expected: T,
  run: (input: Input) => T,
  prepare?: () => Input,
): Generator<Slice, void> {
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const input = prepare?.() as Input;
    yield timeOnce(metric, count, () => expect(run(input), expected, metric));
  }
}

/** Two sets that have half their keys in common. */
export function* algebra({ size, contender }: Job): Generator<Slice, void> {
  const setOf = (who: string, first: number): Set<string> => {
    const set = makeSet<string>(who);
    for (let i = 0; i < size; i++) set.add(key(first + i));
    return set;
  };
  const half = size / 2;
  const [set, other, builtIn] = [setOf(contender, 0), setOf(contender, half), setOf('Set', half)];
  yield* timed('union', size, size + half, () => set.union(other).size);
  yield* timed('intersection', size, half, () => set.intersection(other).size);
  yield* timed('intersectionWithSet', size, half, () => set.intersection(builtIn).size);
}

function sumOfEntries(map: Map<string, number>): number {
  let sum = 0;
  for (const [each, value] of map) sum += each.length + value;
  return sum;
}

/** Building, copying and iterating. */
export function* wholes({ size, contender }: Job): Generator<Slice, void> {
  const map = makeMap<string, number>(contender);
  for (let i = 0; i < size; i++) map.set(key(i), i);
  const newKeys = (): string[] => Array.from({ length: size }, (_, i) => key(i));
  yield* timed('strings', size, size, (keys: string[]) => makeSet(contender, keys).size, newKeys);
  yield* timed('copy', size, size, () => makeMap(contender, map).size);
  const sum = (size * (size - 1)) / 2 + 20 * size;
  for (let pass = 0; pass < PASSES; pass += REPEATS)
    yield* timed('entries', size, sum, () => sumOfEntries(map));
}

/**
 * Makes, reads and iterates many small maps, all kept. The variant is the entries of each. Every run
 * starts after a garbage collection, so that neither side pays for what the other has made.
 */
export function* small({ size, contender, variant }: Job): Generator<Slice, void> {
  const keys = Array.from({ length: Number(variant) }, (_, i) => key(i));
  const maps = new Array<Map<string, number>>(size);
  const make = (): number => {
    for (let i = 0; i < size; i++) {
      maps[i] = makeMap<string, number>(contender);
      for (let k = 0; k < keys.length; k++) maps[i].set(keys[k], k);
    }
    return maps[size - 1].size;
  };
  const hitEach = (): number => {
    let hits = 0;
    for (const map of maps)
      for (let k = 0; k < keys.length; k++) if (map.get(keys[k]) === k) hits++;
    return hits;
  };
  const iterate = (): number => maps.reduce((sum, map) => sum + sumOfEntries(map), 0);
  const sum = 20 * keys.length + (keys.length * (keys.length - 1)) / 2;
  for (let pass = 0; pass < PASSES; pass += REPEATS) {
    yield* timed('make', size, keys.length, make, () => void maps.fill(undefined as never));
    yield* timed('hit', size, size * keys.length, hitEach);
    yield* timed('entries', size, size * sum, iterate);
  }
}
