// Values that change size under `maxBytes`. Each pattern calls `set` with keys and lengths of value.
import { CuckooCache } from 'cuckoo-collections';
import { policyOf } from '../support/contenders.mjs';
import { randomSource } from '../support/keys.mjs';
import type { Figures, Job } from '../support/measure.mjs';

type Write = (key: number, length: number, onlyIfPresent?: boolean) => void;
type Resizing = (write: Write, maxBytes: number) => void;

// What is charged beside the value, about.
const OVERHEAD = 37;
// Prime, so that its multiples visit every key, in an order that memory does not have.
const STRIDE = 7919;

/** Fills the cache, and then overwrites with each length in turn. */
function rounds(lengths: number[], stride: number, onlyIfPresent: boolean): Resizing {
  return (write, maxBytes) => {
    const count = Math.floor(maxBytes / (lengths[0] + OVERHEAD));
    for (const [round, length] of lengths.entries()) {
      for (let i = 0; i < count; i++)
        write(round === 0 ? i : (i * stride) % count, length, onlyIfPresent && round > 0);
    }
  };
}

export const RESIZINGS: Record<string, Resizing> = {
  'growing a little, in order': rounds([100, 108, 116, 124], 1, false),
  'growing from 20 bytes': rounds([20, 30, 45, 60, 80, 100, 130, 170], STRIDE, true),
  'doubling to 100 KB': rounds([100, 200, 400, 1600, 6400, 25_000, 100_000], STRIDE, true),
  shrinking: rounds([400, 300, 200, 100, 20], STRIDE, false),
  alternating: rounds([20, 200, 20, 200], STRIDE, false),
  '20 bytes among 200 KB'(write: Write, maxBytes: number): void {
    const random = randomSource(6);
    const count = Math.floor(maxBytes / (20 + OVERHEAD));
    for (let i = 0; i < count; i++) write(i, 20);
    for (let i = 0; i < count; i++) write(random(count), random(1000) === 0 ? 200_000 : 20);
  },
};

/** The most native memory that the cache holds, over `maxBytes`. */
export function peakOf(resizing: Resizing, cache: CuckooCache, maxBytes: number): number {
  const source = Buffer.alloc(200_000, 'v');
  let peak = 0;
  let unseen = 0;
  resizing((number, length, onlyIfPresent) => {
    const key = `key${number}`;
    if (onlyIfPresent && !cache.has(key)) return;
    cache.set(key, source.toString('latin1', 0, length));
    unseen += length + OVERHEAD;
    // A thousandth of the budget between two looks.
    if (unseen < maxBytes / 1000) return;
    unseen = 0;
    peak = Math.max(peak, cache.stats().bytes);
  }, maxBytes);
  return peak / maxBytes;
}

export function resizings({ contender, size }: Job): Figures {
  const peaks = Object.entries(RESIZINGS).map(([name, resizing]) => [
    name,
    peakOf(resizing, new CuckooCache({ maxBytes: size, seed: 1, ...policyOf(contender) }), size),
  ]);
  return Object.fromEntries(peaks);
}
