import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { output } from '../../scripts/shell.mjs';
import { LRU, makeCache, OURS, S3_FIFO } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, shuffled, VALUE_OF_100 } from '../keys.mjs';
import { atRandom, eachInTurn } from '../lookups.mjs';
import { expect, type Figures, type Job, settledRss } from '../measure.mjs';
import { interleave, SLICED_LOOKUPS, type Slice } from '../slices.mjs';
import { PATTERNS, replay } from './patterns.mjs';

export function patterns({ contender, size, variant }: Job): Figures {
  const ratios = Object.entries(PATTERNS).map(([name, pattern]) => [
    name,
    pattern(makeCache(contender, size, variant), size),
  ]);
  return Object.fromEntries(ratios);
}

export const TRACES = ['web07', 'orm-busy'];
export const TRACE_PERCENTS = [2, 10, 30];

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
export function* cache(
  size: number,
  contender: string = S3_FIFO,
  variant?: string,
): Generator<Slice, void> {
  const subject = makeCache(contender, size);
  const key = KEY_SHAPES.short;
  const entriesFrom = (first: number) => (i: number) => [key(first + i), VALUE_OF_100(i)];
  const set = ([k, v]: string[]): boolean => subject.set(k, v) !== null;
  const hit = (k: string): boolean => (subject.get(k) as string).length === 100;
  yield* eachInTurn('insert', size, entriesFrom(0), set);
  // Under 'lru' a hit leaves dead space, and the first ones would not yet pay for reclaiming it.
  if (variant === 'steady') for (const i of shuffled(size)) hit(key(i));
  yield* atRandom('hit', size, key, hit);
  yield* eachInTurn('evict', size, entriesFrom(size), set);
  yield* eachInTurn(
    'refill',
    SLICED_LOOKUPS,
    entriesFrom(2 * size),
    (entry) => subject.get(entry[0]) === undefined && set(entry),
  );
  expect(subject.size, size, 'size');
}

/** The same under 'lru', for a paired suite, which names no contender. */
export function lruCache(size: number): Generator<Slice, void> {
  return cache(size, LRU, 'steady');
}

/** The adaptive policy's times, over those of S3-FIFO. */
export async function policies({ size }: Job): Promise<Figures> {
  const [adaptive, fixed] = await interleave([cache(size, OURS), cache(size, S3_FIFO)]);
  return Object.fromEntries(Object.keys(fixed).map((name) => [name, adaptive[name] / fixed[name]]));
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
      const recent = (): string =>
        KEY_SHAPES.short(Math.max(0, next - random(size / (typical + 50))));
      const length = typical / 2 + random(typical);
      const choice = random(10);
      subject.set(
        choice < 2 ? recent() : KEY_SHAPES.short(next++),
        source.toString('latin1', 0, length),
      );
      if (choice === 2) subject.delete(recent());
      if (choice > 6) subject.get(recent());
      written += length + 50;
    }
  }
  expect(subject.stats().chargedBytes > 0.9 * size, true, 'the budget being used');
  return { growth: (process.resourceUsage().maxRSS * 1024 - before) / size };
}
