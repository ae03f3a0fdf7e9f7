// Timing in slices, so that rivals in one process meet the same noise.
import { collectGarbage, type Figures, milliseconds } from './measure.mjs';

export interface Slice {
  metric: string;
  count: number;
  /** For each key. */
  nanoseconds: number;
}

export type Slices = Iterator<Slice> | AsyncIterator<Slice>;

// Tens of milliseconds: short beside the machine's moods, and long beside refilling the CPU's cache.
export const SLICE = 50_000;
/** The lookups that are timed for one figure, whatever the size of the table. */
export const SLICED_LOOKUPS = 40 * SLICE;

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

/** Times one run of `body`, which handles `count` keys. */
export function timeOnce(metric: string, count: number, body: () => void): Slice {
  collectGarbage();
  return { metric, count, nanoseconds: (milliseconds(body) * 1e6) / count };
}

export async function timeOnceAsync(
  metric: string,
  count: number,
  body: () => Promise<void>,
): Promise<Slice> {
  const began = performance.now();
  await body();
  return { metric, count, nanoseconds: ((performance.now() - began) * 1e6) / count };
}

/**
 * Whether the rivals go in reverse order at this turn. Going first can matter, and plain alternation
 * would give every second metric the same order each time. This sequence (Thue-Morse) has no period.
 */
function isReversed(turn: number): boolean {
  return turn !== 0 && isReversed(turn >> 1) !== (turn % 2 === 1);
}

/** Takes a slice of each in turn. Returns the figures of each, in nanoseconds a key. */
export async function interleave(rivals: Slices[]): Promise<Figures[]> {
  const runs = rivals.map((slices) => ({ slices, time: {} as Figures, keys: {} as Figures }));
  for (let turn = 0, running = true; running; turn++) {
    running = false;
    for (const { slices, time, keys } of isReversed(turn) ? runs.toReversed() : runs) {
      const next = await slices.next();
      if (next.done) continue;
      running = true;
      const { metric, count, nanoseconds } = next.value;
      time[metric] = (time[metric] ?? 0) + nanoseconds * count;
      keys[metric] = (keys[metric] ?? 0) + count;
    }
  }

  return runs.map(({ time, keys }) =>
    Object.fromEntries(Object.keys(time).map((metric) => [metric, time[metric] / keys[metric]])),
  );
}
