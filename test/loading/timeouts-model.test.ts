// With a fetchTimeout, whatever the origin, the other callers and the other instances do.
import assert from 'node:assert/strict';
import { CuckooCache, SharedCuckooCache } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { fakePolls, someOf, step, useFakeTimers } from '../support/peer';
import { newOptions } from '../support/shared';
import { SEED } from '../support/values';

useFakeTimers();

/** The manual's bound, in timeouts. */
const MULTIPLE = 3;
const KEYS = ['a', 'b'];
const tick = (ms) => vi.advanceTimersByTimeAsync(ms);

/** Instances of one cache, and all that their callers and their origin have seen. */
class World {
  loads = [];
  calls = [];
  everyInstance = [];
  /** For each key, how many loads had started when it was last written. */
  writtenAfter = { a: 0, b: 0 };
  isHealthy = false;

  constructor(make, options, seen) {
    Object.assign(this, { make, options, seen });
    this.instances = options.map((_, which) => this.open(which));
  }

  open(which) {
    const { heedsSignal, ...options } = this.options[which];
    const instance = { errors: [], loads: 0, fetchTimeout: options.fetchTimeout };
    const fetchMethod = (key, _, { signal }) =>
      new Promise((resolve, reject) => {
        const value = `${key} ${this.loads.length}`;
        this.loads.push({ value, signal, resolve, reject });
        instance.loads++;
        if (this.isHealthy) resolve(value);
        if (heedsSignal) signal.addEventListener('abort', () => reject(signal.reason));
      });
    const onFetchError = (error) => instance.errors.push(error);
    instance.cache = this.make({ max: 99, ttl: 50, ...options, fetchMethod, onFetchError });
    this.everyInstance.push(instance);
    return instance;
  }

  at(which) {
    return this.instances[which % this.instances.length];
  }

  fetch(which, key, { hasSignal, ...options }) {
    const instance = this.at(which);
    const controller = new AbortController();
    const timeout = options.fetchTimeout ?? instance.fetchTimeout ?? Number.POSITIVE_INFINITY;
    const call = { key, controller, timeout, began: Date.now() };
    const end = (outcome) => Object.assign(call, outcome, { took: Date.now() - call.began });
    instance.cache
      .fetch(key, { ...options, signal: hasSignal ? controller.signal : undefined })
      .then(
        (value) => end({ value }),
        (error) => end({ error }),
      );
    this.calls.push(call);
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
    call?.controller.abort({ abortedBy: call });
  }

  write(which, method, key) {
    this.at(which).cache[method](key, `${key} set`);
    for (const each of method === 'clear' ? KEYS : [key])
      this.writtenAfter[each] = this.loads.length;
  }

  read(which, method, key, ttl) {
    this.at(which).cache[method]?.(key, method === 'touch' ? ttl : { updateAgeOnGet: true });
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
      this.checkValue(key, value);
      if (took !== undefined) this.seen.add(`within ${Math.ceil(took / timeout)}`);
      if (error) this.seen.add(error.abortedBy ? 'an abort' : error.name);
    }
    for (const key of KEYS) {
      const number = this.checkValue(key, this.instances[0].cache.peek(key, { allowStale: true }));
      assert.ok(!(number < this.writtenAfter[key]), `load ${number} has undone a write`);
    }
    for (const { cache, loads, errors } of this.instances) {
      const stats = cache.fetchStats();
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
    await tick(MULTIPLE * 100);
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
    await tick(MULTIPLE * 100);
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
const instanceOptions = someOf({
  ...EITHER,
  ...flags('heedsSignal'),
  maxStale: fc.constantFrom(0, 40, 1e6),
});
const callOptions = someOf({
  ...EITHER,
  ...flags('forceRefresh', 'updateAgeOnGet', 'noUpdateTTL', 'hasSignal'),
  ttl: fc.constantFrom(0, 10, 200),
});
const [which, keys] = [fc.nat(2), fc.constantFrom('a', 'a', 'a', 'b')];
const programs = fc.array(
  fc.oneof(
    step(14, 'fetch', which, keys, callOptions),
    step(5, 'finish', fc.nat(3), fc.constantFrom('works', 'works', 'fails', 'empty')),
    step(3, 'abort', fc.nat(4)),
    step(9, 'tick', fc.nat(45)),
    step(2, 'write', which, fc.constantFrom('set', 'set', 'delete', 'clear'), keys),
    step(2, 'read', which, fc.constantFrom('get', 'touch'), keys, fc.constantFrom(0, 30)),
    step(1, 'kill', which),
  ),
  { maxLength: 70, size: 'max' },
);

test.each([
  ['lru', 1, (_, options) => new CuckooCache({ ...options, policy: 'lru' })],
  ['adaptive', 1, (_, options) => new CuckooCache(options)],
  ['s3-fifo', 1, (_, options) => new CuckooCache({ ...options, policy: 's3-fifo' })],
  ['shared', 3, (place, options) => new SharedCuckooCache({ ...place, ...options })],
])('every fetch settles within three timeouts, and rightly: %s', async (_, count, make) => {
  fakePolls();
  const place = newOptions({ maxBytes: 2 ** 16 });
  const seen = new Set();
  const run = async (options, program, recoversStale) => {
    vi.clearAllTimers();
    SharedCuckooCache.unlink(place);
    const world = new World((all) => make(place, all), options, seen);
    try {
      for (const [name, ...args] of program) {
        if (name !== 'tick') world[name](...args);
        await tick(name === 'tick' ? args[0] : 0);
        world.check();
      }
      await world.recover(recoversStale);
    } finally {
      for (const { cache } of world.everyInstance) cache.close?.();
    }
  };
  const options = fc.array(instanceOptions, { minLength: count, maxLength: count });
  await fc.assert(fc.asyncProperty(options, programs, fc.boolean(), run), {
    seed: SEED,
    numRuns: 600,
  });
  const CASES = ['within 1', 'within 2', 'within 3', 'TimeoutError', 'an abort', 'a late result'];
  expect(CASES.filter((each) => !seen.has(each))).toEqual([]);
});
