// The timed phases that most workloads have.
import { randomSource } from './keys.mjs';
import { indexesOf, timeAt } from './measure.mjs';
import { SLICED_LOOKUPS, type Slice, sliced } from './slices.mjs';

/** Calls `operation` for each index below `total`, with an input that is made outside the timing. */
export function eachInTurn<T>(
  metric: string,
  total: number,
  make: (index: number) => T,
  operation: (input: T, index: number) => boolean,
): Generator<Slice, void> {
  return sliced(metric, total, (first, count) =>
    timeAt(
      indexesOf(count, (i) => first + i),
      make,
      operation,
    ),
  );
}

/** The same for `total` indexes below `size`, drawn at random. */
export function atRandom<T>(
  metric: string,
  size: number,
  make: (index: number) => T,
  operation: (input: T, index: number) => boolean,
  total = SLICED_LOOKUPS,
): Generator<Slice, void> {
  // Each metric has other keys, so that none finds them in the processor's cache.
  const random = randomSource([...metric].reduce((seed, letter) => seed + letter.charCodeAt(0), 0));
  return sliced(metric, total, (_, count) =>
    timeAt(
      indexesOf(count, () => random(size)),
      make,
      operation,
    ),
  );
}
