// The options on stale values and failing loads, in any combination, beside lru-cache. A caller's
// signal means something else there, so model.long.test.ts has those.
import assert from 'node:assert/strict';
import { CuckooCache, SharedCuckooCache } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { makers, someOf, step, useFakeTimers } from '../support/peer';
import { newOptions } from '../support/shared';
import { SEED } from '../support/values';

useFakeTimers();

const FIELDS = ['get', 'has', 'set', 'fetch'];

/** Runs steps, and logs all that a caller or `fetchMethod` can see. */
class Side {
  log = [];
  loads = [];
  calls = 0;

  /** `changes` are what `fetchMethod` sets in its options, by the context of its call. */
  constructor(make, options, heedsSignal, changes) {
    const fetchMethod = (key, stale, { signal, context, options: given }) =>
      new Promise((resolve, reject) => {
        Object.assign(given, changes[context]);
        this.log.push(`load ${key}: stale ${stale}, context ${context}`);
        const load = { key, running: true };
        const ending = (settle) => (result) => {
          load.running = false;
          settle(result);
        };
        Object.assign(load, { resolve: ending(resolve), reject: ending(reject) });
        this.loads.push(load);
        if (!heedsSignal) return;
        if (signal.aborted) load.reject(signal.reason);
        else signal.addEventListener('abort', () => load.reject(signal.reason));
      });
    this.cache = make({ max: 99, ttl: 50, ...options, fetchMethod });
  }

  isLoading(key) {
    return this.loads.some((load) => load.running && (key === undefined || load.key === key));
  }

  fetch(key, options) {
    const [call, status] = [this.calls++, {}];
    const note = (outcome) =>
      this.log.push(`call ${call}${outcome}, ${status.fetch} ${status.returnedStale}`);
    this.cache.fetch(key, { ...options, status }).then(
      (value) => note(`: ${value}`),
      (error) => note(` failed: ${error.message}`),
    );
  }

  finish(back, how) {
    const load = this.loads.at(-1 - back);
    if (how === 'fails') load?.reject(new Error('down'));
    else load?.resolve(how === 'empty' ? undefined : `value ${this.loads.indexOf(load)}`);
  }

  read(method, key, options) {
    const status = {};
    const hasValue = this.cache.peek(key, { allowStale: true }) !== undefined;
    const result = this.cache[method](key, { ...options, status });
    // lru-cache holds a placeholder for a first load, which it lets expire and `has` says nothing of.
    if (!hasValue && status.get === 'stale-fetching') status.get = 'fetching';
    if (!hasValue && method === 'has') status.has ??= 'miss';
    this.log.push(`${method} ${key}: ${result}, ${describeStatus(status)}`);
  }

  write(method, key, value) {
    const status = {};
    this.cache[method](key, value, { status });
    this.log.push(`${method} ${key}: ${describeStatus(status)}`);
  }

  take() {
    return this.log.splice(0).sort();
  }
}

const describeStatus = (status) => [...FIELDS, 'returnedStale'].map((name) => status[name]).join();

const keys = fc.constantFrom('a', 'a', 'b');
const flags = (...names) => Object.fromEntries(names.map((name) => [name, fc.boolean()]));
const READING = flags('allowStale', 'noDeleteOnStaleGet');
const FAILING = flags(
  ...['allowStaleOnFetchRejection', 'noDeleteOnFetchRejection'],
  ...['allowStaleOnFetchAbort', 'ignoreFetchAbort'],
);
const fetchOptions = someOf({
  ...READING,
  ...FAILING,
  ...flags('forceRefresh', 'updateAgeOnGet'),
  ttl: fc.constantFrom(0, 10, 200),
  context: fc.nat(9),
});
const programs = fc.array(
  fc.oneof(
    step(8, 'fetch', keys, fetchOptions),
    step(3, 'fetch', keys, fc.constant({})),
    step(9, 'finish', fc.nat(2), fc.constantFrom('works', 'works', 'fails', 'fails', 'empty')),
    step(6, 'tick', fc.nat(60)),
    step(
      7,
      'read',
      fc.constantFrom('get', 'get', 'peek', 'has'),
      keys,
      someOf({ ...READING, ...flags('updateAgeOnGet') }),
    ),
    step(3, 'write', fc.constant('set'), keys, fc.constantFrom('x', 'y')),
    step(1, 'write', fc.constantFrom('delete', 'clear'), keys),
  ),
  { maxLength: 80, size: 'max' },
);

// lru-cache makes no sweeps, so where ours would, `maxStale` holds them off.
const NO_SWEEPS = { maxStale: 1e9 };

function openShared(place, options) {
  SharedCuckooCache.unlink(place);
  return new SharedCuckooCache({ ...place, ...options, ...NO_SWEEPS });
}

test.each([
  ['lru', (_, options) => new CuckooCache({ ...options, policy: 'lru' })],
  ['adaptive', (_, options) => new CuckooCache({ ...options, ...NO_SWEEPS })],
  ['s3-fifo', (_, options) => new CuckooCache({ ...options, ...NO_SWEEPS, policy: 's3-fifo' })],
  ['shared', openShared],
])('any mix of options, loads, failures and writes is as in lru-cache: %s', async (kind, make) => {
  const place = newOptions({ maxBytes: 2 ** 16 });
  const seen = new Set();
  const run = async (options, heedsSignal, changes, program) => {
    const sides = [(all) => make(place, all), makers()[1]].map(
      (each) => new Side(each, options, heedsSignal, changes),
    );
    // A write does not itself reject a load's callers here, and in the shared cache does not abort it.
    const writesAbort = heedsSignal && kind !== 'shared';
    try {
      for (const [name, ...args] of program) {
        const key = args[0] === 'clear' ? undefined : args[1];
        if (name === 'write' && !writesAbort && sides[1].isLoading(key)) continue;
        if (name !== 'tick') for (const side of sides) side[name](...args);
        await vi.advanceTimersByTimeAsync(name === 'tick' ? args[0] : 0);
        const [ours, theirs] = sides.map((side) => side.take());
        assert.deepEqual(ours, theirs);
        for (const word of ours.join().split(/[ ,]/)) seen.add(word);
      }
    } finally {
      sides[0].cache.close?.();
    }
  };
  const property = fc.asyncProperty(
    someOf({ ...READING, ...FAILING }),
    fc.boolean(),
    fc.array(someOf({ ...READING, ...FAILING, ...flags('updateAgeOnGet', 'noDisposeOnSet') })),
    programs,
    run,
  );
  await fc.assert(property, { seed: SEED, numRuns: 500 });
  const OUTCOMES = 'hit miss stale fetching stale-fetching add update replace refresh inflight';
  expect(OUTCOMES.split(' ').filter((word) => !seen.has(word))).toEqual([]);
});

test.each([
  ['fetch', (cache, options) => cache.fetch('k', { forceRefresh: true, ...options })],
  ['fetchMethod', (cache, context) => cache.fetch('k', { forceRefresh: true, context })],
  ['set', (cache, options) => cache.set('k', 'new', options)],
])('%s can give sizeCalculation and noDisposeOnSet, as in lru-cache', async (_, write) => {
  const fetchMethod = async (_key, _stale, { options, context }) =>
    Object.assign(options, context) && 'new';
  const sizeCalculation = (value, key) => value.length + key.length;
  for (const noDisposeOnSet of [true, false]) {
    for (const own of [{}, { sizeCalculation: () => 50 }]) {
      for (const make of makers('lru')) {
        const dispose = vi.fn();
        const cache = make({
          maxSize: 99,
          fetchMethod,
          dispose,
          noDisposeOnSet: !noDisposeOnSet,
          ...own,
        });
        await write(cache.set('k', 'old', { size: 9 }), { sizeCalculation, noDisposeOnSet });
        expect([cache.get('k'), cache.calculatedSize, dispose.mock.calls.length]).toEqual([
          'new',
          4,
          noDisposeOnSet ? 0 : 1,
        ]);
      }
    }
  }
});
