// Timing and memory, inside a contender's process.
import { setTimeout as sleep } from 'node:timers/promises';
import { median } from 'simple-statistics';

/** Figures by name. For every timing and size, lower is better. */
export type Figures = Record<string, number>;

export interface Job {
  contender: string;
  size: number;
  /** Selects among a workload's variants. */
  variant?: string;
  /** The folder with the public data. */
  data?: string;
}

// Few enough that the inputs are still in the CPU's cache when they are used.
const INPUTS_AT_ONCE = 1000;

export function expect(actual: unknown, expected: unknown, what: string): void {
  if (actual !== expected) throw new Error(`Wrong result in ${what}: ${actual}, not ${expected}`);
}

/**
 * Nanoseconds for each call of `operation`, which is called once for each of the indexes. Its inputs
 * are made outside the timed part. It returns whether the result was right, and all must be. An input
 * may stand for `width` keys.
 */
export function timeAt<T>(
  indexes: Int32Array,
  make: (index: number) => T,
  operation: (input: T, index: number) => boolean,
  width = 1,
): number {
  const atOnce = Math.ceil(INPUTS_AT_ONCE / width);
  const count = indexes.length;
  const inputs: T[] = [];
  let total = 0;
  let right = 0;
  for (let start = 0; start < count; start += atOnce) {
    const length = Math.min(atOnce, count - start);
    for (let i = 0; i < length; i++) inputs[i] = make(indexes[start + i]);
    const began = performance.now();
    for (let i = 0; i < length; i++) if (operation(inputs[i], indexes[start + i])) right++;
    total += performance.now() - began;
  }
  expect(right, count, operation.toString());
  return (total * 1e6) / count;
}

/** `count` indexes, each of which is `at(position)`. */
export function indexesOf(count: number, at: (position: number) => number): Int32Array {
  const indexes = new Int32Array(count);
  for (let i = 0; i < count; i++) indexes[i] = at(i);
  return indexes;
}

/** As `timeAt`, for the indexes below `count`. */
export function timeEach<T>(
  count: number,
  make: (index: number) => T,
  operation: (input: T, index: number) => boolean,
  width = 1,
): number {
  return timeAt(
    indexesOf(count, (i) => i),
    make,
    operation,
    width,
  );
}

export function milliseconds(body: () => void): number {
  const began = performance.now();
  body();
  return performance.now() - began;
}

export function collectGarbage(): void {
  if (globalThis.gc === undefined) throw new Error('Run node with --expose-gc');
  globalThis.gc();
}

export function fullGcPause(): number {
  return median([0, 1, 2].map(() => milliseconds(collectGarbage)));
}

/** Resident bytes, once garbage has been collected and its pages given back. */
export async function settledRss(): Promise<number> {
  for (let i = 0; i < 2; i++) {
    collectGarbage();
    await sleep(100);
  }
  return process.memoryUsage.rss();
}
