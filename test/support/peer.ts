// A cache of ours beside lru-cache, on one fake clock.
import { CuckooCache } from 'cuckoo-collections';
import fc from 'fast-check';
import { LRUCache } from 'lru-cache';
import { afterEach, beforeEach, vi } from 'vitest';

export function useFakeTimers() {
  beforeEach(() => void vi.useFakeTimers({ now: 1_000_000 }));
  afterEach(() => void vi.useRealTimers());
}

/** Makers of the two, which take the same options. */
export function makers(policy) {
  return [
    (options) => new CuckooCache({ ...options, policy }),
    (options) => new LRUCache({ ...options, perf: { now: () => Date.now() }, ttlResolution: 0 }),
  ];
}

/** One step of a program: a name and its arguments. */
export const step = (weight, name, ...args) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(name), ...args),
});

/** An object with any of these properties. */
export const someOf = (properties) => fc.record(properties, { requiredKeys: [] });
