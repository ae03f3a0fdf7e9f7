import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { LRUMap } from 'mnemonist';
import { output } from '../../scripts/shell.mjs';
import { OURS } from '../contenders.mjs';
import { KEY_SHAPES, randomSource, stringsLike } from '../keys.mjs';
import { expect, type Figures, type Job, settledRss, timeEach } from '../measure.mjs';
import { LOOKUPS, randomIndexes } from './strings.mjs';

type Plain = string | number;
interface Cache {
  readonly size: number;
  get(key: Plain): Plain | undefined;
  set(key: Plain, value: Plain): unknown;
}

function makeCache(contender: string, max: number): Cache {
  if (contender === OURS) return new CuckooCache<Plain, Plain>({ max, seed: 1 });
  // mnemonist's LRUCache keeps keys in an object, which is slower than its LRUMap at this size.
  return contender === 'lru-cache'
    ? new LRUCache<Plain, Plain>({ max })
    : new LRUMap<Plain, Plain>(max);
}

/** The percentage of requests that hit, when each miss is followed by a set. */
function replay(cache: Cache, requests: Iterable<number>): number {
  let hits = 0;
  let count = 0;
  for (const key of requests) {
    count++;
    if (cache.get(key) === key) hits++;
    else cache.set(key, key);
  }
  return (100 * hits) / count;
}

/** Half the requests go to a hot set that fits the cache; the others never repeat. */
function* scanAmidHotSet(max: number): Generator<number, void> {
  const random = randomSource(3);
  for (let i = 0; i < 50 * max; i++) {
    yield random(max * 0.8);
    yield max + i;
  }
}

export function scan({ contender, size }: Job): Figures {
  return { hitRatio: replay(makeCache(contender, size), scanAmidHotSet(size)) };
}

export const TRACES = ['web07', 'orm-busy'];
export const TRACE_PERCENTS = [2, 10, 30];

export function traces({ contender, data = '' }: Job): Figures {
  const figures: Figures = {};
  for (const name of TRACES) {
    const bytes = Buffer.from(
      output('xz', ['-dc', join(data, `${name}.trace.xz`)], { encoding: 'hex' }),
      'hex',
    );
    const requests = Int32Array.from({ length: bytes.length / 4 }, (_, i) =>
      bytes.readInt32BE(4 * i),
    );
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

export async function cache({ contender, size }: Job): Promise<Figures> {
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
  const hit = timeEach(
    LOOKUPS,
    (i) => key(picks[i]),
    (k) => (subject.get(k) as string).length === 100,
  );
  const evict = fill(size, size);
  expect(subject.size, size, 'size');
  // After the evictions, so that what they leave behind counts.
  return { hit, evict, memory: ((await settledRss()) - before) / size };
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
