// Timing in slices, so that rivals in one process meet the same noise.
import type { Figures } from './measure.mjs';

export interface Slice {
  metric: string;
  count: number;
  /** For each key. */
  nanoseconds: number;
}

export type Slices = Iterator<Slice> | AsyncIterator<Slice>;

// Tens of milliseconds: short beside the machine's moods, and long beside refilling the CPU's cache.
export const SLICE = 50_000;

/** Goes through `total` keys. `time` gives the nanoseconds for each key of one slice. */
export function* sliced(
  metric: string,
  total: number,
  time: (first: number, count: number) => number,
): Generator<Slice, void> {
  for (let first = 0; first < total; first += SLICE) {
    const count = Math.min(SLICE, total - first);
    yield { metric, count, nanoseconds: time(first, count) };
  }
}

/** Takes a slice of each in turn. Returns the figures of each, in nanoseconds a key. */
export async function interleave(rivals: Slices[]): Promise<Figures[]> {
  const runs = rivals.map((slices) => ({ slices, time: {} as Figures, keys: {} as Figures }));
  for (let turn = 0, done = false; !done; turn++) {
    for (const { slices, time, keys } of turn % 2 === 0 ? runs : runs.toReversed()) {
      const next = await slices.next();
      if (next.done) {
        done = true;
        continue;
      }
      const { metric, count, nanoseconds } = next.value;
      time[metric] = (time[metric] ?? 0) + nanoseconds * count;
      keys[metric] = (keys[metric] ?? 0) + count;
    }
  }

  return runs.map(({ time, keys }) =>
    Object.fromEntries(Object.keys(time).map((metric) => [metric, time[metric] / keys[metric]])),
  );
}
