// The private cache: its speed, its hit ratio and its memory.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { output } from '../../scripts/shell.mjs';
import { makeCache } from '../support/contenders.mjs';
import { KEY_OF_20, randomSource, shuffled, VALUE_OF_100 } from '../support/keys.mjs';
import { atRandom, eachInTurn } from '../support/lookups.mjs';
import { expect, type Figures, type Job, settledRss } from '../support/measure.mjs';
import type { Slice } from '../support/slices.mjs';
import { PATTERNS, replay } from './patterns.mjs';

export function patterns({ contender, size }: Job): Figures {
  const ratios = Object.entries(PATTERNS).map(([name, pattern]) => [
    name,
    pattern(makeCache(contender, size), size),
  ]);
  return Object.fromEntries(ratios);
}

export const TRACES = ['web07', 'orm-busy'];
export const TRACE_PERCENTS = [2, 10, 30];

export function lacksTraces(data = ''): string | undefined {
  return existsSync(join(data, 'web07.trace.xz')) ? undefined : 'the folder of traces in --data';
}

export function readTrace(data: string, name: string): Int32Array {
  const hex = output('xz', ['-dc', join(data, `${name}.trace.xz`)], { encoding: 'hex' });
  const bytes = Buffer.from(hex, 'hex');
  return Int32Array.from({ length: bytes.length / 4 }, (_, i) => bytes.readInt32BE(4 * i));
}

export function traces({ contender, data = '' }: Job): Figures {
  const figures: Figures = {};
  for (const name of TRACES) {
    const requests = readTrace(data, name);
    const distinct = new Set(requests).size;
    for (const percent of TRACE_PERCENTS) {
      figures[`${name} ${percent}`] = replay(
        makeCache(contender, Math.round((distinct * percent) / 100)),
        requests,
      );
    }
  }
  figures.mean = Object.values(figures).reduce((a, b) => a + b) / Object.keys(figures).length;
  return figures;
}

/** A full cache of `size` 100-byte values. With the variant `steady`, each key is read once first. */
export function* cache({ size, contender, variant }: Job): Generator<Slice, void> {
  const subject = makeCache(contender, size);
  const key = KEY_OF_20;
  const entriesFrom = (first: number) => (i: number) => [key(first + i), VALUE_OF_100(i)];
  const set = ([k, v]: string[]): boolean => subject.set(k, v) !== null;
  const hit = (k: string): boolean => (subject.get(k) as string).length === 100;
  yield* eachInTurn('insert', size, entriesFrom(0), set);
  if (variant === 'steady') for (const i of shuffled(size)) hit(key(i));
  yield* atRandom('hit', size, key, hit);
  yield* eachInTurn('evict', size, entriesFrom(size), set);
  expect(subject.size, size, 'size');
}

/** `size` is the budget. Values drift from 16 bytes to 256 KiB, amid reads, overwrites and deletes. */
export async function budget({ size }: Job): Promise<Figures> {
  const source = Buffer.alloc(2 ** 19, 'v');
  const random = randomSource(5);
  const before = await settledRss();
  const subject = new CuckooCache<string, string>({ maxBytes: size });
  let next = 0;
  for (let typical = 16; typical <= 2 ** 18; typical *= 2) {
    for (let written = 0; written < 1.5 * size; ) {
      const recent = (): string => KEY_OF_20(Math.max(0, next - random(size / (typical + 50))));
      const length = typical / 2 + random(typical);
      const choice = random(10);
      subject.set(choice < 2 ? recent() : KEY_OF_20(next++), source.toString('latin1', 0, length));
      if (choice === 2) subject.delete(recent());
      if (choice > 6) subject.get(recent());
      written += length + 50;
    }
  }
  expect(subject.stats().chargedBytes > 0.9 * size, true, 'the budget being used');
  return { growth: (process.resourceUsage().maxRSS * 1024 - before) / size };
}
