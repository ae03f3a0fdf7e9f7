// Timing in slices, so that rivals in one process meet the same noise.
import type { Figures } from './measure.mjs';

export interface Slice {
  metric: string;
  count: number;
  /** For each key. */
  nanoseconds: number;
}

export type Slices = Iterator<Slice> | AsyncIterator<Slice>;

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
