// Programs as people write them for Map and Set, in slices.
import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import { makeMap, makeSet, OURS } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, scramble } from '../keys.mjs';
import {
  collectGarbage,
  expect,
  type Figures,
  type Job,
  milliseconds,
  timeEach,
} from '../measure.mjs';
import { interleave, type Slice, sliced } from '../slices.mjs';
import { type Operation, operate } from './set-operations.mjs';

type Program = (size: number, contender?: string) => Generator<Slice, void>;

const REPEATS = 3;

/** Times one run over `count` keys, which must give `expected`. */
function timed<T>(metric: string, count: number, expected: T, run: () => T): Slice {
  collectGarbage();
  const time = milliseconds(() => expect(run(), expected, metric));
  return { metric, count, nanoseconds: (time * 1e6) / count };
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
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    for (const name of ['isSubsetOf', 'equals'] as const)
      yield timed(name, size, true, () => operate(name, set, reversed));
    for (const [name, expected] of sizes) {
      const receiver = set instanceof CuckooSet ? set.clone() : new Set(set);
      yield timed(name, size, expected, () => sizeOf(operate(name, receiver, other)));
    }
    for (const [name, expected] of sizes.slice(0, 4))
      yield timed(`${name}WithSet`, size, expected, () => sizeOf(operate(name, set, builtIn)));
  }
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
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const strings = Array.from({ length: size }, (_, i) => KEY_SHAPES.short(i));
    yield timed('strings', size, size, () => makeSet(contender, strings).size);
    const integers = Array.from({ length: size }, (_, i) => scramble(i));
    yield timed('integers', size, size, () => makeSet(contender, integers).size);
    yield timed('copy', size, size, () => makeMap(contender, map).size);
    yield timed('equals', size, true, () => mapsEqual(map, reversed));
    for (let pass = 0; pass < REPEATS; pass++) {
      yield timed('entries', size, sum + 20 * size, () => sumOfEntries(map));
      yield timed('values', size, sum, () => sumOfValues(map));
    }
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

const PROGRAMS: Record<string, Program> = {
  stringAlgebra,
  integerAlgebra,
  wholes,
  words,
  fill,
  tiny,
};

/** The program that the variant names, in a process of its own. */
export async function alone({ contender, size, variant = '' }: Job): Promise<Figures> {
  return (await interleave([PROGRAMS[variant](size, contender)]))[0];
}
