// Traffic on which policies differ. Each pattern takes a cache that holds `max` entries of two
// integers, and returns the percentage of its reads that hit, those while it adapts included.
import { randomSource } from '../support/keys.mjs';

export interface IntegerCache {
  get(key: number): unknown;
  set(key: number, value: number): unknown;
}

export type Pattern = (cache: IntegerCache, max: number) => number;

/** Each miss is followed by a set. */
export function replay(cache: IntegerCache, requests: Iterable<number>): number {
  let hits = 0;
  let count = 0;
  for (const key of requests) {
    count++;
    if (cache.get(key) === key) hits++;
    else cache.set(key, key);
  }
  return (100 * hits) / count;
}

/** Negative keys, the nearer to 0 the more popular. */
function* skewed(max: number): Generator<number, void> {
  const random = randomSource(2);
  for (let i = 0; i < 5 * max; i++) yield -1 - random(1 + random(1 + random(10 * max)));
}

/** Sessions, one-time tokens and prefetching. */
function readLater(part: number, afterOtherTraffic: boolean): Pattern {
  return (cache, max) => {
    if (afterOtherTraffic) replay(cache, skewed(max));
    const delay = Math.round(part * max);
    const reads = 10 * max;
    let hits = 0;
    for (let key = 0; key < reads + delay; key++) {
      cache.set(key, key);
      if (key >= delay && cache.get(key - delay) === key - delay) hits++;
    }
    return (100 * hits) / reads;
  };
}

function* blocks(max: number): Generator<number, void> {
  const length = Math.floor(max / 2);
  for (let pass = 0; pass < 40; pass++) {
    for (let i = 0; i < length; i++) yield (pass >> 1) * length + i;
  }
}

function* workingSets(max: number): Generator<number, void> {
  const random = randomSource(4);
  for (let set = 0; set < 6; set++) {
    for (let i = 0; i < 5 * max; i++) yield set * max + random(max * 0.8);
  }
}

/** Half the requests go to a hot set that fits the cache; the others never repeat. */
function* scanAmidHotSet(max: number): Generator<number, void> {
  const random = randomSource(3);
  for (let i = 0; i < 50 * max; i++) {
    yield random(max * 0.8);
    yield max + i;
  }
}

export const RECENCY: Record<string, Pattern> = {
  'read 15% of max later': readLater(0.15, false),
  'read 45% of max later': readLater(0.45, false),
  '15%, after other traffic': readLater(0.15, true),
  '45%, after other traffic': readLater(0.45, true),
  'blocks read twice': (cache, max) => replay(cache, blocks(max)),
  'a working set that moves': (cache, max) => replay(cache, workingSets(max)),
};

export const scan: Pattern = (cache, max) => replay(cache, scanAmidHotSet(max));

export const PATTERNS: Record<string, Pattern> = { ...RECENCY, scan };
