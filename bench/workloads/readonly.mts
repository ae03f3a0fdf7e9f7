// ReadonlyCuckooMap, from `open` with its file in memory, beside the tables that it could replace.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooMap, ReadonlyCuckooMap } from 'cuckoo-collections';
import { median, sum } from 'simple-statistics';
import { CUCKOO_MAP, makeTable, OURS, openLmdb, type Table } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, scramble, stringsLike, wordShapes } from '../keys.mjs';
import { atRandom } from '../lookups.mjs';
import { expect, type Figures, type Job, milliseconds, settledRss } from '../measure.mjs';
import { temporaryFolder } from '../shared-stores.mjs';
import { SLICE, SLICED_LOOKUPS, type Slice, type Slices, sliced } from '../slices.mjs';
import { nextLine, procBytes, proportionalBytes, start } from './processes.mjs';

const OPENINGS = 101;
const READERS = 4;

type Reader<K, V> = Pick<Table<K, V>, 'get'>;

function* entriesOf<K, V>(
  size: number,
  key: (index: number) => K,
  value: (index: number) => V,
): Generator<[K, V], void> {
  for (let i = 0; i < size; i++) yield [key(i), value(i)];
}

async function saved(table: ReadonlyCuckooMap | CuckooMap): Promise<string> {
  const path = join(temporaryFolder(), 'table');
  await table.save(path);
  return path;
}

/** Each page of ours is touched once first, as those of the others were when they were filled. */
async function filled<K extends string | number, V>(
  contender: string,
  size: number,
  key: (index: number) => K,
  value: (index: number) => V,
): Promise<Reader<K, V>> {
  const entries = entriesOf(size, key, value);
  if (contender === OURS) {
    const built = new ReadonlyCuckooMap(entries);
    const opened = ReadonlyCuckooMap.open<K, V>(await saved(built));
    built.close();
    opened.verify();
    return opened;
  }
  if (contender === 'lmdb') {
    const db = openLmdb(temporaryFolder());
    db.transactionSync(() => {
      for (const [k, v] of entries) db.putSync(k as string, v as string);
    });
    return db as unknown as Reader<K, V>;
  }
  const sample = key(0);
  const keySize = typeof sample === 'string' ? sample.length : 4;
  const table = makeTable<K>(contender === CUCKOO_MAP ? OURS : contender, keySize, size);
  for (const [k, v] of entries) table.set(k, v as number);
  return table as unknown as Reader<K, V>;
}

function* hitsAndMisses<V>(
  table: Reader<string, V>,
  size: number,
  key: (index: number) => string,
  isValueOf: (value: V | undefined, index: number) => boolean,
): Generator<Slice, void> {
  yield* atRandom('hit', size, key, (k, i) => isValueOf(table.get(k), i));
  yield* atRandom(
    'miss',
    size,
    (i) => key(size + i),
    (k) => table.get(k) === undefined,
  );
}

/** String keys to integers. The variant is a key shape. */
export async function* strings(most: number, contender: string, variant = 'short'): Slices {
  const { key, count } =
    variant in KEY_SHAPES
      ? { key: KEY_SHAPES[variant as keyof typeof KEY_SHAPES], count: most }
      : wordShapes()[variant as 'words' | 'urls'];
  const size = Math.min(most, count);
  const table = await filled(contender, size, key, (i) => i);
  yield* hitsAndMisses(table, size, key, (value, i) => value === i);
}

/** The variant is the length of the values. */
export async function* values(size: number, contender: string, variant: string): Slices {
  const length = Number(variant);
  const value = stringsLike('########'.padEnd(length, 'v'));
  const table = await filled(contender, size, KEY_SHAPES.short, value);
  yield* hitsAndMisses(table, size, KEY_SHAPES.short, (found) => found?.length === length);
}

/** The loop is tight, as suits Map. */
export async function* integers(size: number, contender: string): Slices {
  const table = await filled(contender, size, scramble, (i) => i);
  const random = randomSource(1);
  const out = new Int32Array(SLICE);
  const loop = (keys: Int32Array): void => {
    for (let i = 0; i < keys.length; i++) out[i] = table.get(keys[i]) as number;
  };
  yield* sliced('hit', SLICED_LOOKUPS, (_, count) => {
    const picks = Int32Array.from({ length: count }, () => random(size));
    const keys = picks.map(scramble);
    const time = milliseconds(() => loop(keys));
    expect(
      picks.every((pick, i) => out[i] === pick),
      true,
      'lookups',
    );
    return (time * 1e6) / count;
  });
}

const KEYS: Record<string, (index: number) => string | number> = {
  strings: KEY_SHAPES.short,
  integers: scramble,
};

/** The variant is the kind of key. Building is timed beside a plain loop of `set`, in turns. */
export async function building({ size, variant = 'strings' }: Job): Promise<Figures> {
  const keys = Array.from({ length: size }, (_, i) => KEYS[variant](i));
  const build = (): ReadonlyCuckooMap =>
    new ReadonlyCuckooMap(
      entriesOf(
        size,
        (i) => keys[i],
        (i) => i,
      ),
    );
  const fill = (): CuckooMap => {
    const map = new CuckooMap();
    for (let i = 0; i < size; i++) map.set(keys[i], i);
    return map;
  };
  const before = await settledRss();
  const table = build();
  const peak = process.resourceUsage().maxRSS * 1024 - before;
  const file = statSync(await saved(table)).size;
  table.close();
  const ratios = [0, 1, 2].map(
    () => milliseconds(() => build().close()) / milliseconds(() => fill().clear()),
  );
  return { file: file / size, peak: peak / file, time: median(ratios) };
}

function openingTime(path: string): number {
  const times = Array.from({ length: OPENINGS }, () => {
    let table: ReadonlyCuckooMap | undefined;
    const time = milliseconds(() => {
      table = ReadonlyCuckooMap.open(path);
    });
    table?.close();
    return time;
  });
  return median(times);
}

/** What several processes gain in all by reading every entry of the file, page tables included. */
async function memoryOfReaders(path: string, warmUp: string, size: number): Promise<number> {
  const readers = Array.from({ length: READERS }, () => start('bench/readonly-reader.mjs', []));
  const totalAfter = async (file: string, entries: number): Promise<number> => {
    for (const reader of readers) reader.stdin.write(`${file}\n`);
    for (const line of await Promise.all(readers.map(nextLine)))
      expect(Number(line), entries, 'a reader');
    return sum(
      readers.map(({ pid }) => proportionalBytes(pid) + procBytes(pid, 'status', 'VmPTE')),
    );
  };
  try {
    const nodesOwn = await totalAfter(warmUp, Math.floor(size / 100));
    return (await totalAfter(path, size)) - nodesOwn;
  } finally {
    for (const reader of readers) reader.kill('SIGKILL');
  }
}

export async function opening({ size }: Job): Promise<Figures> {
  const entries = (count: number): Iterable<[string, number]> =>
    entriesOf(count, KEY_SHAPES.short, (i) => i);
  const ordinary = await saved(new CuckooMap(entries(size)));
  const large = await saved(new ReadonlyCuckooMap(entries(size)));
  const small = await saved(new ReadonlyCuckooMap(entries(Math.floor(size / 100))));
  await settledRss();
  const began = performance.now();
  await CuckooMap.load(ordinary);
  const load = performance.now() - began;
  openingTime(small);
  const open = openingTime(large);
  return {
    open: open * 1000,
    load,
    overLoad: open / load,
    overSmall: open / openingTime(small),
    readers: (await memoryOfReaders(large, small, size)) / statSync(large).size,
  };
}
