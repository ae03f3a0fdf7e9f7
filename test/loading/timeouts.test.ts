// fetchTimeout and fetchStats, in both caches.
import { getEventListeners } from 'node:events';
import { CuckooCache } from 'cuckoo-collections';
import { describe, expect, test, vi } from 'vitest';
import { BOTH_CACHES, heldLoads, settle } from '../support/caches';
import { inChild, startProgram } from '../support/child';
import { fakePolls, useFakeTimers } from '../support/peer';
import { newOptions, open } from '../support/shared';
import { range } from '../support/values';

useFakeTimers();

const tick = (ms) => vi.advanceTimersByTimeAsync(ms);
const STALE = { allowStale: true };
const TIMED = { fetchTimeout: 100 };
const NO_FETCHES = { loads: 0, failures: 0, timeouts: 0, staleServed: 0, loadTime: 0, inFlight: 0 };

/** An object whose `is` becomes the promise's value, or the name of its error. */
function outcome(promise) {
  const state = { is: 'pending' };
  promise.then(
    (value) => Object.assign(state, { is: value }),
    (error) => Object.assign(state, { is: error.name ?? error }),
  );
  return state;
}

describe.each(BOTH_CACHES)('%s', (_, make) => {
  /** A cache whose `k` has expired. */
  function setUp(options) {
    const { loads, fetchMethod } = heldLoads();
    const onFetchError = vi.fn();
    const cache = make({ fetchMethod, onFetchError, maxStale: 1e6, ...options });
    cache.set('k', 'old', { ttl: 1, start: Date.now() - 2 });
    return { cache, loads, errors: onFetchError.mock.calls };
  }

  test.each([
    [0, RangeError],
    [-1, RangeError],
    [Number.NaN, RangeError],
    ['5', TypeError],
    [null, TypeError],
    [5n, TypeError],
  ])('a fetchTimeout of %o is refused, on a hit too', async (fetchTimeout, Type) => {
    const message = 'fetchTimeout must be a number of milliseconds above 0';
    expect(() => make({ fetchTimeout })).toThrow(Type);
    expect(() => make({ fetchTimeout })).toThrow(message);
    const { cache, loads } = setUp();
    for (const key of ['k', 'hit'])
      await expect(cache.set('hit', 1).fetch(key, { fetchTimeout })).rejects.toThrow(message);
    expect(loads).toEqual([]);
  });

  test('a load that runs too long fails for all, frees its key, and is not stored', async () => {
    const { cache, loads, errors } = setUp(TIMED);
    const first = outcome(cache.fetch('k'));
    await tick(99);
    const second = outcome(cache.fetch('k'));
    expect([first.is, loads[0].details.signal.aborted]).toEqual(['pending', false]);
    await tick(1);
    const { reason } = loads[0].details.signal;
    expect([first.is, second.is, reason.name]).toEqual(Array(3).fill('TimeoutError'));
    expect(reason.message).toBe('The load of key "k" took longer than its fetchTimeout of 100 ms');
    expect([errors, vi.getTimerCount()]).toEqual([[[reason, 'k']], 0]);
    const third = cache.fetch('k');
    loads[0].resolve('late');
    await settle();
    expect(cache.peek('k', STALE)).toBe(undefined);
    loads[1].resolve('new');
    expect([await third, cache.get('k'), errors.length, vi.getTimerCount()]).toEqual([
      'new',
      'new',
      1,
      0,
    ]);
  });

  test.each([
    [{ allowStaleOnFetchRejection: true }, 'old', 'old'],
    [{ noDeleteOnFetchRejection: true }, 'TimeoutError', 'old'],
    [{ allowStaleOnFetchAbort: true }, 'old', 'old'],
    [{ allowStaleOnFetchAbort: true, noDeleteOnFetchRejection: true }, 'old', 'old'],
    [{ ignoreFetchAbort: true }, 'TimeoutError', undefined],
    [STALE, 'old', undefined],
  ])('with %j a timeout gives %s and leaves %s', async (options, given, left) => {
    const { cache, loads, errors } = setUp(options);
    const result = outcome(cache.fetch('k', TIMED));
    await tick(100);
    loads[0].resolve('late');
    await settle();
    expect([result.is, cache.peek('k', STALE), errors.length]).toEqual([given, left, 1]);
  });

  test.each([
    [{}, ['mine', 'theirs']],
    [{ ignoreFetchAbort: true }, ['mine', 'theirs']],
    [{ allowStaleOnFetchAbort: true }, ['old', 'old']],
  ])(
    "with %j each signal ends its own caller's wait, and nothing else",
    async (options, expected) => {
      const { cache, loads, errors } = setUp(options);
      const controllers = range(3).map(() => new AbortController());
      const [starter, joiner, patient] = controllers.map(({ signal }) =>
        outcome(cache.fetch('k', { signal })),
      );
      controllers[1].abort('theirs');
      await settle();
      expect([starter.is, joiner.is]).toEqual(['pending', expected[1]]);
      controllers[0].abort('mine');
      await settle();
      expect([starter.is, patient.is, loads[0].details.signal.aborted]).toEqual([
        expected[0],
        'pending',
        false,
      ]);
      loads[0].resolve('new');
      await settle();
      expect([patient.is, cache.get('k'), errors]).toEqual(['new', 'new', []]);
      expect(getEventListeners(controllers[2].signal, 'abort')).toEqual([]);
    },
  );

  test.each([undefined, 5000, Number.POSITIVE_INFINITY])(
    'callers take over together from a load with a timeout of %s',
    async (fetchTimeout) => {
      const { cache, loads } = setUp();
      const starter = outcome(cache.fetch('k', { fetchTimeout }));
      const early = range(5).map(() => outcome(cache.fetch('k', TIMED)));
      await tick(60);
      const late = outcome(cache.fetch('k', TIMED));
      await tick(39);
      expect(loads).toHaveLength(1);
      await tick(1);
      loads[1].resolve('new');
      await settle();
      expect([...early, late].map(({ is }) => is)).toEqual(Array(6).fill('new'));
      loads[0].resolve('slow');
      await settle();
      expect([starter.is, cache.get('k'), loads.length, vi.getTimerCount()]).toEqual([
        'slow',
        'new',
        2,
        0,
      ]);
    },
  );

  test("a caller with a timeout shares the result or failure of a longer load, but not its starter's abort", async () => {
    const { cache, loads } = setUp();
    const both = (signal) => [{ signal }, TIMED].map((more) => outcome(cache.fetch('a', more)));
    const failing = both();
    loads[0].reject('down');
    await settle();
    const controller = new AbortController();
    const aborted = both(controller.signal);
    controller.abort('enough');
    await settle();
    loads[1].resolve('new');
    await settle();
    expect([...failing, ...aborted].map(({ is }) => is)).toEqual(['down', 'down', 'enough', 'new']);
  });

  test('callers who are given a stale value still take over from a refresh that hangs', async () => {
    const { cache, loads } = setUp(STALE);
    await cache.fetch('k');
    const timers = vi.getTimerCount();
    for (const _ of range(50)) expect(await cache.fetch('k', TIMED)).toBe('old');
    expect(vi.getTimerCount()).toBe(timers + 1);
    await tick(100);
    loads[1].resolve('new');
    await settle();
    expect([cache.get('k'), loads.length]).toEqual(['new', 2]);
  });

  test('a timeout may be longer than setTimeout allows, or Infinity for none', async () => {
    const { cache } = setUp(TIMED);
    const results = [2 ** 31 + 5, Number.POSITIVE_INFINITY].map((fetchTimeout, key) =>
      outcome(cache.fetch(key, { fetchTimeout })),
    );
    // Each renewal of a shared cache's claims would be a step of the fake clock.
    cache.close?.();
    await tick(2 ** 31 + 4);
    expect(results.map(({ is }) => is)).toEqual(['pending', 'pending']);
    await tick(1);
    expect([results.map(({ is }) => is), vi.getTimerCount()]).toEqual([
      ['TimeoutError', 'pending'],
      0,
    ]);
  });

  test('with no option, a load that hangs fails after a minute, and its key is free', async () => {
    const { loads, fetchMethod } = heldLoads();
    const cache = make({ fetchMethod });
    const result = cache.fetch('k').catch((error) => error);
    await tick(59_999);
    expect(cache.fetchStats().inFlight).toBe(1);
    await tick(1);
    expect([cache.fetchStats().inFlight, vi.getTimerCount()]).toEqual([0, 0]);
    expect(await result).toMatchObject({
      name: 'TimeoutError',
      message: expect.stringContaining('fetchTimeout of 60000 ms'),
    });
    const next = cache.fetch('k');
    loads[1].resolve('new');
    expect(await next).toBe('new');
  });

  test('with no option, two loads that fetch each other time out', async () => {
    const cache = make({ fetchMethod: (key) => cache.fetch(key === 'a' ? 'b' : 'a') });
    const results = ['a', 'b'].map((key) => outcome(cache.fetch(key)));
    await tick(60_000);
    expect([results.map(({ is }) => is), cache.fetchStats().inFlight]).toEqual([
      ['TimeoutError', 'TimeoutError'],
      0,
    ]);
  });

  test('with allowStaleOnFetchAbort, a hung origin gives the old value until maxStale', async () => {
    const { cache } = setUp({ ...TIMED, allowStaleOnFetchAbort: true, maxStale: 350 });
    const results = [];
    for (const _ of range(4)) {
      results.push(outcome(cache.fetch('k')));
      await tick(100);
    }
    expect(results.map(({ is }) => is)).toEqual(['old', 'old', 'old', undefined]);
  });

  test('a refresh that every caller has left holds its key until its deadline', async () => {
    const { cache, loads } = setUp({ ...TIMED, allowStaleOnFetchAbort: true });
    const leave = () => cache.fetch('k', { signal: AbortSignal.abort() });
    expect([await leave(), await tick(99).then(leave), loads.length]).toEqual(['old', 'old', 1]);
    expect([await tick(1).then(leave), loads.length]).toEqual(['old', 2]);
    loads[1].resolve('new');
    loads[0].resolve('outdated');
    await settle();
    expect(cache.get('k')).toBe('new');
  });

  test("fetchMethod can ask for the old value on its callers' aborts", async () => {
    const { cache, loads } = setUp();
    const controller = new AbortController();
    const result = cache.fetch('k', { signal: controller.signal });
    loads[0].details.options.allowStaleOnFetchAbort = true;
    controller.abort();
    expect(await result).toBe('old');
  });

  test('a signal has one listener, however many callers have it', async () => {
    const { cache, loads } = setUp();
    const controller = new AbortController();
    const { signal } = controller;
    const results = range(24).map((i) => outcome(cache.fetch(i < 12 ? 'k' : i, { signal })));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    loads[0].resolve('new');
    await settle();
    controller.abort('enough');
    await settle();
    expect([results.map(({ is }) => is), getEventListeners(signal, 'abort')]).toEqual([
      [...Array(12).fill('new'), ...Array(12).fill('enough')],
      [],
    ]);
  });

  test('fetchStats counts loads, their ends and their time', async () => {
    const { cache, loads } = setUp({ ...TIMED, noDeleteOnFetchRejection: true });
    const atFirst = cache.fetchStats();
    for (const key of ['works', 'works', 'empty', 'fails', 'hangs']) outcome(cache.fetch(key));
    await tick(10);
    expect(cache.fetchStats()).toEqual({ ...NO_FETCHES, loads: 4, inFlight: 4 });
    loads[0].resolve(1);
    loads[1].resolve(undefined);
    loads[2].reject('down');
    await tick(200);
    loads[3].reject('late');
    await cache.fetch('works');
    expect([atFirst, cache.fetchStats()]).toEqual([
      NO_FETCHES,
      { ...NO_FETCHES, loads: 4, failures: 2, timeouts: 1, loadTime: 130 },
    ]);
  });

  test('staleServed counts each expired value that fetch gives, and no fresh one', async () => {
    const { cache, loads } = setUp({ allowStaleOnFetchRejection: true, noDeleteOnStaleGet: true });
    const counts = [];
    const count = async (...fetches) => {
      loads.at(-1).reject('down');
      await Promise.all(fetches);
      await settle();
      counts.push(cache.fetchStats().staleServed);
    };
    await count(cache.fetch('k', STALE), cache.fetch('k', STALE), cache.get('k', STALE));
    await count(cache.fetch('k'), cache.fetch('k'));
    await count(cache.fetch('absent'));
    const forced = { forceRefresh: true };
    await count(cache.set('k', 'fresh', 50).fetch('k', forced), cache.fetch('k', STALE));
    const expiring = cache.fetch('k', forced);
    await tick(51);
    await count(expiring);
    expect(counts).toEqual([2, 4, 4, 4, 5]);
  });

  test('without a fetchMethod, only staleServed rises', async () => {
    const { cache } = setUp({ ...STALE, fetchMethod: undefined });
    const given = [
      await cache.set('a', 1).fetch('a'),
      await cache.fetch('k'),
      await cache.fetch('k'),
    ];
    expect([given, cache.fetchStats()]).toEqual([
      [1, 'old', undefined],
      { ...NO_FETCHES, staleServed: 1 },
    ]);
  });
});

test('no snapshot keeps fetchTimeout, and restore takes it', async () => {
  const options = { seed: 1, max: 9, fetchMethod: heldLoads().fetchMethod };
  const bytes = new CuckooCache({ ...options, ...TIMED }).snapshot();
  expect(bytes).toEqual(new CuckooCache(options).snapshot());
  const results = [{}, TIMED].map((more) =>
    outcome(CuckooCache.restore(bytes, { ...options, ...more }).fetch(1)),
  );
  await tick(100);
  expect(results.map(({ is }) => is)).toEqual(['pending', 'TimeoutError']);
});

test('the timer keeps a process alive for a load that waits on nothing, and no longer', () => {
  const body = async ({ CuckooCache }) => {
    const fetchMethod = (key) => (key === 'hangs' ? new Promise(() => undefined) : key);
    const cache = new CuckooCache({ max: 9, fetchMethod, fetchTimeout: 1e9 });
    return [
      await cache.fetch('ends'),
      await cache.fetch('hangs', { fetchTimeout: 20 }).catch(({ name }) => name),
    ];
  };
  expect(inChild(body)).toEqual(['ends', 'TimeoutError']);
});

test('loads that have ended, or that no caller waits for, let a process exit at once', async () => {
  vi.useRealTimers();
  const options = newOptions({ allowStale: true, fetchTimeout: 1e9 });
  const other = open({ ...options, fetchMethod: heldLoads().fetchMethod });
  await other.set('theirs', 'old', { ttl: 1, start: 0 }).fetch('theirs');
  const body = async ({ CuckooCache, SharedCuckooCache }, input) => {
    const fetchMethod = async (key) => (key === 'ends' ? key : new Promise(() => undefined));
    const shared = new SharedCuckooCache({ ...input, fetchMethod });
    const own = new CuckooCache({ max: 9, allowStale: true, fetchTimeout: 1e9, fetchMethod });
    const seen = [await shared.fetch('theirs')];
    for (const cache of [shared, own]) {
      cache.set('stale', 'old', { ttl: 1, start: 0 });
      const controller = new AbortController();
      const left = cache.fetch('left', { signal: controller.signal }).catch((reason) => reason);
      controller.abort('enough');
      seen.push(await cache.fetch('ends'), await cache.fetch('stale'), await left);
    }
    return [...seen, process.getActiveResourcesInfo().filter((name) => name === 'Timeout')];
  };
  const each = ['ends', 'old', 'enough'];
  expect(inChild(body, { input: options })).toEqual(['old', ...each, ...each, []]);
});

describe('among instances of a shared cache', () => {
  function instances(...each) {
    fakePolls();
    const { loads, fetchMethod } = heldLoads();
    const options = newOptions({ fetchMethod });
    return { loads, options, caches: each.map((more) => open({ ...options, ...more })) };
  }

  test('one waiter takes over from a load that hangs, and the others wait for that', async () => {
    const { loads, caches } = instances({}, TIMED, TIMED, TIMED);
    const results = caches.map((cache) => outcome(cache.fetch('k')));
    await tick(150);
    expect(loads).toHaveLength(2);
    loads[0].resolve('slow');
    await settle();
    expect(caches[0].has('k')).toBe(false);
    loads[1].resolve('new');
    await tick(20);
    expect([results.map(({ is }) => is), vi.getTimerCount()]).toEqual([
      ['slow', 'new', 'new', 'new'],
      0,
    ]);
    expect(caches.map((cache) => cache.fetchStats().loads)).toEqual([1, 1, 0, 0]);
  });

  test("the loader's own timeout frees a waiter that has none", async () => {
    const { loads, caches } = instances(TIMED, { fetchTimeout: Number.POSITIVE_INFINITY });
    const results = caches.map((cache) => outcome(cache.fetch('k')));
    await tick(120);
    loads[1].resolve('new');
    await settle();
    expect(results.map(({ is }) => is)).toEqual(['TimeoutError', 'new']);
  });

  test('closing ends the wait of stale callers in silence, and fetchStats with it', async () => {
    const { loads, caches } = instances(STALE, { ...STALE, ...TIMED });
    caches[0].set('k', 'old', { ttl: 1, start: 0 });
    for (const cache of caches) expect(await cache.fetch('k')).toBe('old');
    for (const cache of caches) cache.close();
    loads[0].reject(loads[0].details.signal.reason);
    await settle();
    expect([vi.getTimerCount(), loads.length]).toEqual([0, 1]);
    expect(() => caches[1].fetchStats()).toThrow('closed');
  });

  test.each([{}, STALE])("with %j it takes over from a real process's load", async (more) => {
    vi.useRealTimers();
    const options = newOptions(more);
    const cache = open({ ...options, fetchTimeout: 50, fetchMethod: () => 'new' });
    cache.set('k', 'old', { ttl: 1, start: 0 });
    const hang = ({ SharedCuckooCache }, input) => {
      const fetchMethod = () => new Promise((done) => setTimeout(done, 1e6));
      void new SharedCuckooCache({ ...input, fetchMethod }).fetch('k');
    };
    await startProgram(hang, options).next();
    expect(await cache.fetch('k')).toBe(more.allowStale ? 'old' : 'new');
    await expect.poll(() => cache.get('k', { noDeleteOnStaleGet: true })).toBe('new');
  });
});
