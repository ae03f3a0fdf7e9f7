// ReadonlyCuckooMap, from `open` with its file in memory, beside the tables that it could replace.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { CuckooMap, ReadonlyCuckooMap } from 'cuckoo-collections';
import { median, sum } from 'simple-statistics';
import { root } from '../../scripts/shell.mjs';
import { CUCKOO_MAP, makeMap, OURS } from '../support/contenders.mjs';
import { KEY_OF_20 as key, scramble } from '../support/keys.mjs';
import { atRandom, integerHits } from '../support/lookups.mjs';
import { expect, type Figures, type Job, milliseconds, settledRss } from '../support/measure.mjs';
import { openUnchecked } from '../support/opening.mjs';
import { temporaryFolder } from '../support/places.mjs';
import type { Slices } from '../support/slices.mjs';

const OPENINGS = 101;
const CHECKS = 11;
const READERS = 4;

function* entriesOf<K>(size: number, keyOf: (index: number) => K): Generator<[K, number], void> {
  for (let i = 0; i < size; i++) yield [keyOf(i), i];
}

async function saved(table: ReadonlyCuckooMap | CuckooMap): Promise<string> {
  const path = join(temporaryFolder(), 'table');
  await table.save(path);
  return path;
}

/** Each page of ours is touched once first, as those of the others were when they were filled. */
async function filled<K>(
  { contender, size }: Job,
  keyOf: (index: number) => K,
): Promise<ReadonlyMap<K, number>> {
  const entries = entriesOf(size, keyOf);
  if (contender !== OURS) return makeMap(contender === CUCKOO_MAP ? OURS : contender, entries);
  const built = new ReadonlyCuckooMap(entries);
  const opened = ReadonlyCuckooMap.open<K, number>(await saved(built));
  built.close();
  opened.verify();
  return opened;
}

export async function* strings(job: Job): Slices {
  const table = await filled(job, key);
  const absent = (i: number): string => key(job.size + i);
  yield* atRandom('hit', job.size, key, (k, i) => table.get(k) === i);
  yield* atRandom('miss', job.size, absent, (k) => table.get(k) === undefined);
}

export async function* integers(job: Job): Slices {
  const table = await filled(job, scramble);
  yield* integerHits('hit', job.size, (keys, out) => {
    for (let i = 0; i < keys.length; i++) out[i] = table.get(keys[i]) as number;
  });
}

/** Building is timed beside a plain loop of `set`, in turns. */
export async function building({ size }: Job): Promise<Figures> {
  const keys = Array.from({ length: size }, (_, i) => key(i));
  const build = (): ReadonlyCuckooMap => new ReadonlyCuckooMap(entriesOf(size, (i) => keys[i]));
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
      table = openUnchecked(path);
    });
    table?.close();
    return time;
  });
  return median(times);
}

/** The time of `open`, which checks the file, and that of `verify` alone on a table just opened. */
function checkingTimes(path: string): [open: number, verify: number] {
  const turns = Array.from({ length: CHECKS }, () => {
    const tables = [openUnchecked(path)];
    const verify = milliseconds(() => tables[0].verify());
    const open = milliseconds(() => tables.push(ReadonlyCuckooMap.open(path)));
    for (const table of tables) table.close();
    return { open, verify };
  });
  return [median(turns.map(({ open }) => open)), median(turns.map(({ verify }) => verify))];
}

/** A process's share of the memory that it has touched, and its page tables. */
function bytesOf(pid: number | undefined): number {
  const text = ['smaps_rollup', 'status'].map((file) =>
    readFileSync(`/proc/${pid}/${file}`, 'utf8'),
  );
  const lines = text.join('').matchAll(/^(?:Pss|VmPTE):\s+(\d+)/gm);
  return 1024 * sum(Array.from(lines, ([, kibibytes]) => Number(kibibytes)));
}

/** What several processes gain in all by reading every entry of the file. */
async function memoryOfReaders(path: string, warmUp: string, size: number): Promise<number> {
  const script = join(root, 'out', 'bench', 'readonly-reader.mjs');
  const start = (): ChildProcessByStdio<Writable, Readable, null> =>
    spawn(process.execPath, [script], { stdio: ['pipe', 'pipe', 'inherit'] });
  const readers = Array.from({ length: READERS }, start);
  const totalAfter = async (file: string, entries: number): Promise<number> => {
    for (const reader of readers) reader.stdin.write(`${file}\n`);
    for (const line of await Promise.all(readers.map(({ stdout }) => once(stdout, 'data'))))
      expect(Number(String(line)), entries, 'a reader');
    return sum(readers.map(({ pid }) => bytesOf(pid)));
  };
  try {
    const nodesOwn = await totalAfter(warmUp, Math.floor(size / 100));
    return (await totalAfter(path, size)) - nodesOwn;
  } finally {
    for (const reader of readers) reader.kill('SIGKILL');
  }
}

export async function opening({ size }: Job): Promise<Figures> {
  const ordinary = await saved(new CuckooMap(entriesOf(size, key)));
  const large = await saved(new ReadonlyCuckooMap(entriesOf(size, key)));
  const small = await saved(new ReadonlyCuckooMap(entriesOf(Math.floor(size / 100), key)));
  await settledRss();
  const began = performance.now();
  await CuckooMap.load(ordinary);
  const load = performance.now() - began;
  openingTime(small);
  const open = openingTime(large);
  const [checked, verify] = checkingTimes(large);
  return {
    checked,
    verify,
    overVerify: checked / verify,
    open: open * 1000,
    overLoad: open / load,
    overSmall: open / openingTime(small),
    readers: (await memoryOfReaders(large, small, size)) / statSync(large).size,
  };
}
