// A cache of ours beside lru-cache, on one fake clock.
import timers from 'node:timers';
import { CuckooCache } from 'cuckoo-collections';
import fc from 'fast-check';
import { LRUCache } from 'lru-cache';
import { afterEach, beforeEach, onTestFinished, vi } from 'vitest';

export function useFakeTimers() {
  beforeEach(() => void vi.useFakeTimers({ now: 1_000_000 }));
  afterEach(() => void vi.useRealTimers());
}

/** A shared cache looks at others' loads on real timers. This puts those on the fake clock too. */
export function fakePolls() {
  const spies = ['setTimeout', 'clearTimeout'].map((name) =>
    vi.spyOn(timers, name).mockImplementation(globalThis[name]),
  );
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });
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
