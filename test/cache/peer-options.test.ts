// Seeded programs over all the options that we share with lru-cache, run on both.
import assert from 'node:assert/strict';
import { CuckooCache } from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { makers, someOf, step, useFakeTimers } from '../support/peer';
import { range, SEED } from '../support/values';

useFakeTimers();

const KEYS = range(24).map((n) => (n % 2 === 0 ? n : `key${n}`));
const keys = fc.constantFrom(...KEYS);
const flag = fc.boolean();
const ttls = fc.constantFrom(0, 1, 8, 30, 200);
// Short and long records, and an object.
const lengths = fc.constantFrom(0, 1, 2, 7, 33, 70, 600, -1);
const programs = fc.array(
  fc.oneof(
    step(20, 'set', keys, lengths, fc.constant({})),
    step(
      12,
      'set',
      keys,
      lengths,
      someOf({ ttl: ttls, age: fc.nat(40), size: fc.nat(30), noUpdateTTL: flag }),
    ),
    step(14, 'get', keys, someOf({ allowStale: flag, updateAgeOnGet: flag })),
    step(4, 'peek', keys, someOf({ allowStale: flag })),
    step(6, 'has', keys, someOf({ updateAgeOnHas: flag })),
    step(6, 'fetch', keys, someOf({ allowStale: flag, forceRefresh: flag, ttl: ttls })),
    step(3, 'delete', keys),
    step(10, 'tick', fc.nat(25)),
    step(1, 'rare', fc.constantFrom('purgeStale', 'purgeStale', 'restore', 'restore', 'clear')),
  ),
  { maxLength: 200, size: 'max' },
);
const switches = someOf({
  ttl: fc.constantFrom(20, 60),
  allowStale: flag,
  updateAgeOnGet: flag,
  updateAgeOnHas: flag,
  noUpdateTTL: flag,
  noDisposeOnSet: flag,
  ttlAutopurge: flag,
});
const sizeCalculation = (value) => 1 + (value.length % 9);
const OBJECTS = range(3).map((length) => ({ length }));

class Side {
  disposed = [];

  constructor(make, options, exact) {
    const dispose = (value, key, reason) => this.disposed.push([key, value, reason]);
    const fetchMethod = (key, stale) => `${key} after ${stale?.length}`;
    this.callbacks = { dispose, fetchMethod, noDisposeOnSet: options.noDisposeOnSet };
    if (options.sizeCalculation) this.callbacks.sizeCalculation = sizeCalculation;
    this.cache = make({ ...options, ...this.callbacks });
    this.exact = exact;
    this.allowStale = options.allowStale;
  }

  set(key, length, { age, size, ...options }) {
    if (age !== undefined) options.start = Date.now() - age;
    if (this.callbacks.sizeCalculation) options.size = size;
    this.cache.set(key, length < 0 ? OBJECTS[KEYS.indexOf(key) % 3] : 'v'.repeat(length), options);
  }

  rare(method) {
    const { cache } = this;
    if (method !== 'restore') return cache[method]();
    if (!(cache instanceof CuckooCache) || cache.stats().size === 0) return undefined;
    if (this.held().some((value) => typeof value === 'object')) return undefined;
    // Every other switch must come back from the snapshot.
    const { allowStale } = this;
    this.cache = CuckooCache.restore(cache.snapshot(), { ...this.callbacks, allowStale });
    const { length } = this.disposed;
    cache.clear();
    this.disposed.length = length;
    return undefined;
  }

  run(name, args) {
    if (name in this) return this[name](...args);
    // Ours returns false for deleting an expired entry.
    return name === 'delete' ? void this.cache.delete(...args) : this.cache[name](...args);
  }

  held() {
    return KEYS.map((key) => this.cache.peek(key, { allowStale: true }));
  }

  state() {
    const { cache } = this;
    const order = [...(cache instanceof CuckooCache ? cache.keys() : cache.rkeys())];
    return {
      held: this.held(),
      left: KEYS.map((key) => Math.max(0, cache.getRemainingTTL(key))),
      order: this.exact ? order : order.sort(),
      sizes: [cache.size, cache.calculatedSize],
    };
  }
}

function compareDisposals([ours, theirs], wasLive) {
  // For an entry that has expired our reason is always that.
  const expected = theirs.disposed
    .splice(0)
    .map(([key, value, reason]) => [key, value, wasLive(key) ? reason : 'expire']);
  const sorted = (list) => list.map((each) => JSON.stringify(each)).sort();
  assert.deepEqual(sorted(ours.disposed.splice(0)), sorted(expected));
}

async function compare(policy, options, program) {
  vi.clearAllTimers();
  const sides = makers(policy).map((make) => new Side(make, options, policy === 'lru'));
  for (const [name, ...args] of program) {
    const live = new Set(KEYS.filter((key) => sides[1].cache.has(key, { updateAgeOnHas: false })));
    if (name === 'tick') {
      vi.advanceTimersByTime(args[0]);
    } else {
      // lru-cache's timers ignore `start`, and so are late.
      if (options.ttlAutopurge && name === 'set') args[2] = { ...args[2], age: undefined };
      const [ours, theirs] = await Promise.all(sides.map((side) => side.run(name, args)));
      assert.equal(ours, theirs, name);
      // For a refresh in the background.
      if (name === 'fetch') await vi.advanceTimersByTimeAsync(0);
    }
    assert.deepEqual(sides[0].state(), sides[1].state());
    compareDisposals(sides, (key) => live.has(key) || args[0] === 'clear');
  }
}

describe('the lru policy holds what lru-cache holds, in its order', () => {
  test.each([
    { max: 1 },
    { max: 10 },
    { maxSize: 40, sizeCalculation },
    { max: 8, maxSize: 50, maxEntrySize: 20, sizeCalculation },
    { max: 12, maxEntrySize: 9, sizeCalculation },
  ])('with %o', async (limits) => {
    const property = fc.asyncProperty(programs, switches, (program, options) =>
      compare('lru', { ...limits, ...options }, program),
    );
    await fc.assert(property, { seed: SEED, numRuns: 120 });
  });
});

// Without allowStale these reclaim expired entries sooner than lru-cache does.
test.each(['adaptive', 's3-fifo'])('until it evicts, %s does the same', async (policy) => {
  const limits = { maxSize: 1000, maxEntrySize: 20, sizeCalculation, allowStale: true };
  const property = fc.asyncProperty(programs, switches, (program, options) =>
    compare(
      policy,
      { ...options, ...limits },
      program.filter(([name, , given]) => name !== 'fetch' || given.allowStale !== false),
    ),
  );
  await fc.assert(property, { seed: SEED, numRuns: 120 });
});

test.each(['adaptive', 'lru', 's3-fifo'])('a rate counter under %s keeps its window', (policy) => {
  const caches = makers(policy).map((make) => make({ max: 9, ttl: 100, noUpdateTTL: true }));
  const counts = range(9).map(() => {
    vi.advanceTimersByTime(30);
    return caches.map((cache) => cache.set('ip', (cache.get('ip') ?? 0) + 1).get('ip'));
  });
  expect(counts).toEqual([1, 2, 3, 4, 1, 2, 3, 4, 1].map((count) => [count, count]));
});
