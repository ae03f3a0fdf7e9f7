// `sorted`, beside sorting an array of a Map's entries.
import { CuckooMap } from 'cuckoo-collections';
import { median } from 'simple-statistics';
import { makeMap } from '../support/contenders.mjs';
import { KEY_OF_20, scramble } from '../support/keys.mjs';
import { expect, type Figures, type Job, settledRss } from '../support/measure.mjs';
import { type Slice, timeOnce } from '../support/slices.mjs';

type Entry = [key: string, value: number];

const TOP = 100;

function filled<M extends Map<string, number>>(map: M, size: number): M {
  for (let i = 0; i < size; i++) map.set(KEY_OF_20(i), scramble(i) % size);
  return map;
}

function sortedBy(map: Map<string, number>, by: 'key' | 'value'): Iterable<Entry> {
  if (map instanceof CuckooMap) return map.sorted({ by });
  return [...map].sort(by === 'value' ? (a, b) => a[1] - b[1] : (a, b) => (a[0] < b[0] ? -1 : 1));
}

function highest(map: Map<string, number>): Entry[] {
  if (map instanceof CuckooMap)
    return [...map.sorted({ by: 'value', descending: true, limit: TOP })];
  const top: Entry[] = [];
  let least = Number.NEGATIVE_INFINITY;
  for (const [key, value] of map) {
    if (value <= least) continue;
    top.splice(top.findLastIndex((entry) => entry[1] >= value) + 1, 0, [key, value]);
    if (top.length > TOP) top.pop();
    if (top.length === TOP) least = top[TOP - 1][1];
  }
  return top;
}

/** Reads a character of every key, as writing them out would. */
function countUsers(entries: Iterable<Entry>): number {
  let count = 0;
  for (const [key, value] of entries) if (key[0] === 'u' && value >= 0) count++;
  return count;
}

/** In slices. */
export function* speed({ size, contender }: Job): Generator<Slice, void> {
  const map = filled(makeMap<string, number>(contender), size);
  for (const by of ['value', 'key', 'value'] as const)
    yield timeOnce(by, size, () => expect(countUsers(sortedBy(map, by)), size, 'the entries'));
  for (let i = 0; i < 6; i++)
    yield timeOnce('top', size, () => expect(countUsers(highest(map)), TOP, 'the top'));
}

function processorTime(body: () => void): number {
  const before = process.cpuUsage();
  body();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

export async function scaling({ size }: Job): Promise<Figures> {
  const [large, small] = [size, size / 10].map((each) =>
    filled(new CuckooMap<string, number>(), each),
  );
  const before = await settledRss();
  large.sorted();
  const memory = (process.resourceUsage().maxRSS * 1024 - before) / size;
  const overTenth = (by: 'key' | 'value'): number => {
    const timeOf = (map: Map<string, number>): number =>
      processorTime(() => countUsers(sortedBy(map, by)));
    return median(Array.from({ length: 7 }, () => timeOf(large) / timeOf(small)));
  };
  return { memory, key: overTenth('key'), value: overTenth('value') };
}
