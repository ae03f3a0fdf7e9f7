// A seeded model of loads, whatever the origin, the other callers and the other instances do.
import assert from 'node:assert/strict';
import { CuckooCache, SharedCuckooCache } from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { fakePolls, someOf, step, useFakeTimers } from '../support/peer';
import { newOptions } from '../support/shared';
import { SEED } from '../support/values';
import { watchWarnings } from '../support/warnings';

useFakeTimers();

/** The manual's bound, in timeouts. */
const MULTIPLE = 3;
const DEFAULT_TIMEOUT = 60_000;
const KEYS = ['a', 'b'];
const tick = (ms) => vi.advanceTimersByTimeAsync(ms);

const valueCodec = {
  encode: (value) => value,
  decode: (stored) => (stored.endsWith('unreadable') ? JSON.parse('{') : stored),
};

/** Instances of one cache, and all that their callers and their origin have seen. */
class World {
  loads = [];
  calls = [];
  everyInstance = [];
  /** For each key, how many loads had started when it was last written. */
  writtenAfter = { a: 0, b: 0 };
  isHealthy = false;

  /** Times are in `unit`s of milliseconds. Without `aborts`, no signal ever does. */
  constructor(make, options, seen, unit, aborts) {
    Object.assign(this, { make, options, seen, unit, aborts });
    this.instances = options.map((_, which) => this.open(which));
  }

  open(which) {
    const { heedsSignal, ...options } = this.options[which];
    const instance = { errors: [], loads: 0, fetchTimeout: options.fetchTimeout };
    const fetchMethod = (key, _, { signal, context: call }) =>
      new Promise((resolve, reject) => {
        const value = `${key} ${this.loads.length}`;
        this.loads.push({ value, signal, resolve, reject });
        instance.loads++;
        call.startedLate = call.hasSignal && call.hasReturned;
        if (this.isHealthy) resolve(value);
        if (heedsSignal) signal.addEventListener('abort', () => reject(signal.reason));
      });
    const onFetchError = (error) => instance.errors.push(error);
    instance.cache = this.make({
      max: 99,
      ttl: 50 * this.unit,
      valueCodec,
      ...options,
      fetchMethod,
      onFetchError,
    });
    this.everyInstance.push(instance);
    return instance;
  }

  at(which) {
    return this.instances[which % this.instances.length];
  }

  fetch(which, key, { hasSignal, ...options }) {
    const instance = this.at(which);
    const controller = new AbortController();
    const timeout = options.fetchTimeout ?? instance.fetchTimeout ?? DEFAULT_TIMEOUT;
    const call = { key, controller, hasSignal, timeout, began: Date.now() };
    const end = (outcome) => Object.assign(call, outcome, { took: Date.now() - call.began });
    instance.cache
      .fetch(key, { ...options, context: call, signal: hasSignal ? controller.signal : undefined })
      .then(
        (value) => end({ value }),
        (error) => end({ error }),
      );
    this.calls.push(Object.assign(call, { hasReturned: true }));
  }

  finish(back, how) {
    const load = this.loads.at(-1 - back);
    if (load === undefined) return;
    load.isLate ??= load.signal.reason?.name === 'TimeoutError';
    if (load.isLate) this.seen.add('a late result');
    if (how === 'fails') load.reject(new Error('down'));
    else load.resolve(how === 'empty' ? undefined : load.value);
  }

  abort(back) {
    const call = this.calls.at(-1 - back);
    if (this.aborts) call?.controller.abort({ abortedBy: call });
  }

  write(which, method, key, value) {
    this.at(which).cache[method](key, `${key} ${value}`);
    for (const each of method === 'clear' ? KEYS : [key])
      this.writtenAfter[each] = this.loads.length;
  }

  read(which, method, key, ttl) {
    const options = method === 'touch' ? ttl * this.unit : { updateAgeOnGet: true };
    this.unlessUnreadable(() => this.at(which).cache[method]?.(key, options));
  }

  /** Only `fetch` takes an entry that cannot be decoded for a miss. */
  unlessUnreadable(read) {
    try {
      return read();
    } catch (error) {
      assert.equal(error.name, 'SyntaxError');
      this.seen.add('an unreadable entry');
    }
  }

  /** To the others, an instance that is closed is as one that is killed: its claims stay, unowned. */
  kill(which) {
    if (this.instances.length === 1) return;
    this.instances[which].cache.close();
    this.instances[which] = this.open(which);
  }

  checkValue(key, value) {
    if (value === undefined || value === `${key} set`) return undefined;
    const number = this.loads.findIndex((load) => load.value === value);
    assert.equal(value, `${key} ${number}`);
    assert.ok(!this.loads[number].isLate, `${value} came after its timeout`);
    return number;
  }

  check() {
    for (const call of this.calls.filter(({ timeout }) => Number.isFinite(timeout))) {
      const { key, value, error, timeout, began, took } = call;
      if (took === undefined) assert.ok(Date.now() - began < MULTIPLE * timeout, 'it hangs');
      else assert.ok(took <= MULTIPLE * timeout, `it took ${took} ms`);
      assert.ok((error?.abortedBy ?? call) === call, "it got another's abort");
      assert.notEqual(error?.name, 'SyntaxError');
      this.checkValue(key, value);
      if (took !== undefined) this.seen.add(`within ${Math.ceil(took / timeout)}`);
      if (error) this.seen.add(error.abortedBy ? 'an abort' : error.name);
    }
    for (const key of KEYS) {
      const peek = () => this.instances[0].cache.peek(key, { allowStale: true });
      const number = this.checkValue(key, this.unlessUnreadable(peek));
      assert.ok(!(number < this.writtenAfter[key]), `load ${number} has undone a write`);
    }
    for (const { cache, loads, errors } of this.instances) {
      const stats = cache.fetchStats();
      assert.ok(!errors.some(({ name }) => name === 'SyntaxError'));
      const timeouts = errors.filter(({ name }) => name === 'TimeoutError').length;
      assert.deepEqual(
        [stats.loads, stats.failures, stats.timeouts],
        [loads, errors.length, timeouts],
      );
    }
  }

  /** Once the origin is well again, no load that still hangs keeps a key from being refreshed. */
  async recover(allowStale) {
    this.isHealthy = true;
    await tick(MULTIPLE * 100 * this.unit);
    for (const key of KEYS) {
      const before = this.loads.length;
      this.fetch(0, key, {
        fetchTimeout: 10,
        forceRefresh: true,
        allowStale,
        ttl: 0,
        noUpdateTTL: false,
      });
      await tick(MULTIPLE * 10);
      this.check();
      assert.ok(this.checkValue(key, this.instances[0].cache.get(key)) >= before, `${key} is held`);
    }
    for (const back of this.loads.keys()) this.finish(back, 'works');
    await tick(MULTIPLE * 100 * this.unit);
    this.check();
    assert.deepEqual(
      this.calls.filter(({ took }) => took === undefined),
      [],
    );
    assert.deepEqual(
      this.instances.map(({ cache }) => cache.fetchStats().inFlight).filter(Boolean),
      [],
    );
    assert.equal(vi.getTimerCount(), 0);
  }
}

const flags = (...names) => Object.fromEntries(names.map((name) => [name, fc.boolean()]));
const EITHER = {
  ...flags('allowStale', 'noDeleteOnStaleGet', 'allowStaleOnFetchRejection'),
  ...flags('noDeleteOnFetchRejection', 'allowStaleOnFetchAbort', 'ignoreFetchAbort'),
  fetchTimeout: fc.constantFrom(20, 20, 50, 100, Number.POSITIVE_INFINITY),
};
const anyInstanceOptions = someOf({
  ...EITHER,
  ...flags('heedsSignal'),
  maxStale: fc.constantFrom(0, 40, 1e6),
});
const anyCallOptions = someOf({
  ...EITHER,
  ...flags('forceRefresh', 'updateAgeOnGet', 'noUpdateTTL', 'hasSignal'),
  ttl: fc.constantFrom(0, 10, 200),
});
const [which, keys] = [fc.nat(2), fc.constantFrom('a', 'a', 'a', 'b')];
const programsWith = (callOptions) =>
  fc.array(
    fc.oneof(
      step(14, 'fetch', which, keys, callOptions),
      step(5, 'finish', fc.nat(3), fc.constantFrom('works', 'works', 'fails', 'empty')),
      step(3, 'abort', fc.nat(4)),
      step(9, 'tick', fc.nat(45)),
      step(
        2,
        'write',
        which,
        fc.constantFrom('set', 'set', 'delete', 'clear'),
        keys,
        fc.constantFrom('set', 'unreadable'),
      ),
      step(2, 'read', which, fc.constantFrom('get', 'touch'), keys, fc.constantFrom(0, 30)),
      step(1, 'kill', which),
    ),
    { maxLength: 70, size: 'max' },
  );

const CACHES = [
  ['lru', 1, (_, options) => new CuckooCache({ ...options, policy: 'lru' })],
  ['adaptive', 1, (_, options) => new CuckooCache(options)],
  ['s3-fifo', 1, (_, options) => new CuckooCache({ ...options, policy: 's3-fifo' })],
  ['shared', 3, (place, options) => new SharedCuckooCache({ ...place, ...options })],
];

describe.each(CACHES)('%s', (kind, count, make) => {
  /** Checks each program, and returns the cases that were met. */
  async function check(instanceOptions, callOptions, { unit, numRuns }) {
    fakePolls();
    watchWarnings();
    const place = newOptions({ maxBytes: 2 ** 16 });
    const seen = new Set();
    /** Returns the calls, as they stood at the end of the program. */
    const run = async (options, program, recoversStale, aborts) => {
      vi.clearAllTimers();
      SharedCuckooCache.unlink(place);
      const world = new World((all) => make(place, all), options, seen, unit, aborts);
      try {
        for (const [name, ...args] of program) {
          if (name !== 'tick') world[name](...args);
          await tick(name === 'tick' ? args[0] * unit : 0);
          world.check();
        }
        const calls = world.calls.map((call) => ({ ...call }));
        await world.recover(recoversStale);
        return calls;
      } finally {
        for (const { cache } of world.everyInstance) cache.close?.();
      }
    };
    const options = fc.array(instanceOptions, { minLength: count, maxLength: count });
    const property = fc.asyncProperty(
      options,
      programsWith(callOptions),
      fc.boolean(),
      async (...input) => {
        const [calls, calm] = [await run(...input, true), await run(...input, false)];
        // A caller who has left cannot start a load after a wait. But for that, the others must not be
        // able to tell whether anyone has aborted.
        if (calm.some(({ startedLate }) => startedLate)) return;
        const outcome = ({ value, error, took }) => [value, error?.message, took];
        for (const [i, call] of calls.entries()) {
          if (call.hasSignal && call.controller.signal.aborted) continue;
          assert.deepEqual(outcome(call), outcome(calm[i]));
          if (calls.some(({ error }) => error?.abortedBy)) seen.add("beside another's abort");
        }
      },
    );
    await fc.assert(property, { seed: SEED, numRuns });
    return seen;
  }

  const CASES = [
    ...['within 1', 'TimeoutError', 'an abort', "beside another's abort"],
    ...['a late result', 'an unreadable entry'],
  ];

  test('with any options, every fetch settles within three timeouts, and rightly', async () => {
    const seen = await check(anyInstanceOptions, anyCallOptions, { unit: 1, numRuns: 600 });
    expect([...CASES, 'within 2', 'within 3'].filter((each) => !seen.has(each))).toEqual([]);
  });

  test('and so it does with none', async () => {
    // A shared cache's waiters look every 16 ms, which makes its minutes slow.
    const numRuns = kind === 'shared' ? 40 : 300;
    const [ofInstance, ofCall] = [flags('heedsSignal'), flags('hasSignal')].map(someOf);
    const seen = await check(ofInstance, ofCall, { unit: DEFAULT_TIMEOUT / 50, numRuns });
    expect(CASES.filter((each) => !seen.has(each))).toEqual([]);
  });
});
