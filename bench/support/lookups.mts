// The timed phases that most workloads have.
import { randomSource, scramble } from './keys.mjs';
import { expect, indexesOf, milliseconds, timeAt } from './measure.mjs';
import { SLICE, SLICED_LOOKUPS, type Slice, sliced } from './slices.mjs';

/** Each metric has other keys, so that none finds them in the processor's cache. */
function randomFor(metric: string): (bound: number) => number {
  return randomSource([...metric].reduce((seed, letter) => seed + letter.charCodeAt(0), 0));
}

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
  const random = randomFor(metric);
  return sliced(metric, total, (_, count) =>
    timeAt(
      indexesOf(count, () => random(size)),
      make,
      operation,
    ),
  );
}

/** For a table from `scramble(i)` to `i`. `lookUp` has a loop of its own, so that it can be tight. */
export function integerHits(
  metric: string,
  size: number,
  lookUp: (keys: Int32Array, out: Float64Array) => void,
): Generator<Slice, void> {
  const random = randomFor(metric);
  const out = new Float64Array(SLICE);
  return sliced(metric, SLICED_LOOKUPS, (_, count) => {
    const picks = indexesOf(count, () => random(size));
    const keys = picks.map(scramble);
    const time = milliseconds(() => lookUp(keys, out));
    expect(picks.filter((pick, i) => out[i] === pick).length, count, metric);
    return (time * 1e6) / count;
  });
}
