// Programs as people write them for Map and Set, in slices.
import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import { makeMap, makeSet, OURS } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, scramble } from '../keys.mjs';
import { collectGarbage, expect, milliseconds, timeEach } from '../measure.mjs';
import { type Slice, sliced, timeOnce } from '../slices.mjs';
import { type Operation, operate } from './set-operations.mjs';

type Program = (size: number, contender?: string) => Generator<Slice, void>;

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

/** Two sets that have half their keys in common, or for the comparisons all. */
function* algebra<K>(
  size: number,
  contender: string,
  key: (index: number) => K,
): Generator<Slice, void> {
  const setOf = (who: string, index: (i: number) => number): Set<K> => {
    const set = makeSet<K>(who);
    for (let i = 0; i < size; i++) set.add(key(index(i)));
    return set;
  };
  const half = size / 2;
  const set = setOf(contender, (i) => i);
  const reversed = setOf(contender, (i) => size - 1 - i);
  const other = setOf(contender, (i) => half + i);
  const builtIn = setOf('Set', (i) => half + i);
  const sizes: [Operation, number][] = [
    ['union', size + half],
    ['intersection', half],
    ['difference', half],
    ['symmetricDifference', size],
    ['formUnion', size + half],
    ['formIntersection', half],
    ['subtract', half],
    ['formSymmetricDifference', size],
  ];
  const sizeOf = (result: unknown): number => (result as Set<K>).size;
  const copy = (): Set<K> => (set instanceof CuckooSet ? set.clone() : new Set(set));
  for (const name of ['isSubsetOf', 'equals'] as const)
    yield* timed(name, size, true, () => operate(name, set, reversed));
  for (const [name, expected] of sizes)
    yield* timed(name, size, expected, (receiver) => sizeOf(operate(name, receiver, other)), copy);
  for (const [name, expected] of sizes.slice(0, 4))
    yield* timed(`${name}WithSet`, size, expected, () => sizeOf(operate(name, set, builtIn)));
}

export const stringAlgebra: Program = (size, contender = OURS) =>
  algebra(size, contender, KEY_SHAPES.short);
export const integerAlgebra: Program = (size, contender = OURS) =>
  algebra(size, contender, scramble);

function mapsEqual<K, V>(a: Map<K, V>, b: Map<K, V>): boolean {
  if (a instanceof CuckooMap) return a.equals(b);
  for (const [key, value] of b) if (a.get(key) !== value) return false;
  return a.size === b.size;
}

/** Building, copying, comparing and iterating. */
export function* wholes(size: number, contender: string = OURS): Generator<Slice, void> {
  const map = makeMap<string, number>(contender);
  const reversed = makeMap<string, number>(contender);
  for (let i = 0; i < size; i++) {
    map.set(KEY_SHAPES.short(i), i);
    reversed.set(KEY_SHAPES.short(size - 1 - i), size - 1 - i);
  }
  const sum = (size * (size - 1)) / 2;
  const arrayOf =
    <K,>(key: (index: number) => K) =>
    (): K[] =>
      Array.from({ length: size }, (_, i) => key(i));
  const sizeOfSet = (keys: unknown[]): number => makeSet(contender, keys).size;
  yield* timed('strings', size, size, sizeOfSet, arrayOf(KEY_SHAPES.short));
  yield* timed('integers', size, size, sizeOfSet, arrayOf(scramble));
  yield* timed('copy', size, size, () => makeMap(contender, map).size);
  yield* timed('equals', size, true, () => mapsEqual(map, reversed));
  for (let pass = 0; pass < PASSES; pass += REPEATS) {
    yield* timed('entries', size, sum + 20 * size, () => sumOfEntries(map));
    yield* timed('values', size, sum, () => sumOfValues(map));
  }
}

function sumOfEntries(map: Map<string, number>): number {
  let sum = 0;
  for (const [key, value] of map) sum += key.length + value;
  return sum;
}

function sumOfValues(map: Map<string, number>): number {
  let sum = 0;
  for (const value of map.values()) sum += value;
  return sum;
}

/** Loops that read and write in turn, over twice as many words as there are different ones. */
export function* words(size: number, contender: string = OURS): Generator<Slice, void> {
  const random = randomSource(1);
  const word = (): string => KEY_SHAPES.short(random(size));
  const counts = makeMap<string, number>(contender);
  yield* sliced('count', 2 * size, (_, count) =>
    timeEach(count, word, (each) => counts.set(each, (counts.get(each) ?? 0) + 1) === counts),
  );
  expect(
    [...counts.values()].reduce((a, b) => a + b),
    2 * size,
    'count',
  );
  const seen = makeSet<string>(contender);
  let kept = 0;
  const keep = (each: string): boolean => {
    kept++;
    return seen.add(each) === seen;
  };
  yield* sliced('unique', 2 * size, (_, count) =>
    timeEach(count, word, (each) => seen.has(each) || keep(each)),
  );
  expect(seen.size, kept, 'unique');
}

/** A plain loop of `set`. */
export function* fill(size: number, contender: string = OURS): Generator<Slice, void> {
  const strings = makeMap<string, number>(contender);
  yield* sliced('strings', size, (first, count) =>
    timeEach(
      count,
      (i) => KEY_SHAPES.short(first + i),
      (key, i) => strings.set(key, i) === strings,
    ),
  );
  expect(strings.size, size, 'strings');
  strings.clear();
  const integers = makeMap<number, number>(contender);
  yield* sliced('integers', size, (first, count) => {
    const time = milliseconds(() => {
      for (let i = first; i < first + count; i++) integers.set(scramble(i), i);
    });
    return (time * 1e6) / count;
  });
  expect(integers.size, size, 'integers');
}

/** Maps of three entries: all kept, and then each dropped at once. */
export function* tiny(size: number, contender: string = OURS): Generator<Slice, void> {
  const make = (i: number): Map<string, number> =>
    makeMap<string, number>(contender).set('x', i).set('y', 2).set('z', 3);
  const maps = new Array<Map<string, number>>(size);
  const keep = (i: number): boolean => {
    maps[i] = make(i);
    return maps[i].get('x') === i;
  };
  yield* sliced('kept', size, (first, count) => timeEach(count, (i) => first + i, keep));
  maps.length = 0;
  collectGarbage();
  yield* sliced('dropped', size, (_, count) =>
    timeEach(
      count,
      (i) => i,
      (i) => make(i).get('x') === i,
    ),
  );
}
