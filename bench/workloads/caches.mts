import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { LRUMap } from 'mnemonist';
import { output } from '../../scripts/shell.mjs';
import { policyOf } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, shuffled, stringsLike } from '../keys.mjs';
import { expect, type Figures, type Job, settledRss, timeEach } from '../measure.mjs';
import { PATTERNS, replay } from './patterns.mjs';
import { LOOKUPS, randomIndexes } from './strings.mjs';

// What maxBytes charges for an integer key and value.
const INTEGER_ENTRY_BYTES = 37;

type Plain = string | number;
interface Cache {
  readonly size: number;
  get(key: Plain): Plain | undefined;
  set(key: Plain, value: Plain): unknown;
}

/** Ours has the adaptive policy, unless the contender names another. */
function makeCache(contender: string, max: number, variant?: string): Cache {
  // mnemonist's LRUCache keeps keys in an object, which is slower than its LRUMap at this size.
  if (contender === 'mnemonist') return new LRUMap<Plain, Plain>(max);
  if (contender === 'lru-cache') return new LRUCache<Plain, Plain>({ max });
  const limit = variant === 'maxBytes' ? { maxBytes: max * INTEGER_ENTRY_BYTES } : { max };
  return new CuckooCache<Plain, Plain>({ ...limit, seed: 1, ...policyOf(contender) });
}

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

export async function cache({ contender, size, variant }: Job): Promise<Figures> {
  const key = KEY_SHAPES.short;
  const value = stringsLike(`########${'v'.repeat(92)}`);
  const picks = randomIndexes(size);
  const before = await settledRss();
  const subject = makeCache(contender, size);
  const fill = (first: number, count: number): number =>
    timeEach(
      count,
      (i) => [key(first + i), value(i)],
      ([k, v]) => subject.set(k, v) !== null,
    );
  fill(0, size);
  const hits = (indexes: ArrayLike<number>): number =>
    timeEach(
      indexes.length,
      (i) => key(indexes[i]),
      (k) => (subject.get(k) as string).length === 100,
    );
  // Under 'lru' a hit leaves dead space, and the first ones would not yet pay for reclaiming it.
  if (variant === 'steady') hits(shuffled(size));
  const hit = hits(picks);
  const evict = fill(size, size);
  const refill = timeEach(
    LOOKUPS,
    (i) => [key(2 * size + i), value(i)],
    ([k, v]) => subject.get(k) === undefined && subject.set(k, v) !== null,
  );
  expect(subject.size, size, 'size');
  // After the evictions, so that what they leave behind counts.
  return { hit, evict, refill, memory: ((await settledRss()) - before) / size };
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
