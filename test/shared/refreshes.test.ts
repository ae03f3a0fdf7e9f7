// What a forced refresh makes of another instance's, and what leaves a refresh valid.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { heldLoads, settle } from '../support/caches';
import { startProgram } from '../support/child';
import { fakePolls } from '../support/peer';
import { newOptions, open } from '../support/shared';
import { range } from '../support/values';

afterEach(() => vi.useRealTimers());

const FORCED = { forceRefresh: true };

function instances(count, more) {
  const { loads, fetchMethod } = heldLoads();
  const options = newOptions({ fetchMethod, noDeleteOnFetchRejection: true, ...more });
  return { loads, options, caches: range(count).map(() => open(options)) };
}

describe.each([
  ['no TTL', 0, () => undefined],
  ['a TTL', 1e6, () => undefined],
  ['a TTL that a reader renews', 1e6, (cache) => cache.get('k', { updateAgeOnGet: true })],
  ['a TTL that touch changes', 1e6, (cache) => cache.touch('k', 2e6)],
  ['a TTL that touch removes', 1e6, (cache) => cache.touch('k', 0)],
  ['a TTL that touch adds', 0, (cache) => cache.touch('k', 1e6)],
])('with %s', (_, ttl, meddle) => {
  test('a forced refresh loads when the one that it waits for is killed', async () => {
    const {
      loads,
      options,
      caches: [cache],
    } = instances(1, { ttl });
    cache.set('k', 'old', { start: Date.now() - 1000 });
    const hang = ({ SharedCuckooCache }, input) => {
      const fetchMethod = () => new Promise((done) => setTimeout(done, 1e6));
      void new SharedCuckooCache({ ...input, fetchMethod }).fetch('k', { forceRefresh: true });
    };
    const loader = startProgram(hang, options);
    await loader.next();
    const result = cache.fetch('k', FORCED);
    meddle(cache);
    loader.kill('SIGKILL');
    await Promise.race([result, vi.waitUntil(() => loads.length === 1, 30_000)]);
    loads[0]?.resolve('new');
    expect([await result, cache.get('k')]).toEqual(['new', 'new']);
  });

  test.each([
    ['fails', (load) => load.reject('down'), 'own', 2],
    ['gives nothing', (load) => load.resolve(undefined), 'own', 2],
    ['stores a new value', (load) => load.resolve('new'), 'new', 1],
    ['stores the same value', (load) => load.resolve('old'), 'own', 2],
  ])('forced refreshes wait for one that %s', async (_, end, expected, count) => {
    vi.useFakeTimers();
    fakePolls();
    const {
      loads,
      caches: [first, ...others],
    } = instances(4, { ttl });
    first
      .set('k', 'old')
      .fetch('k', { ...FORCED, noUpdateTTL: true })
      .catch(() => undefined);
    const results = Promise.all(others.map((cache) => cache.fetch('k', FORCED)));
    await vi.advanceTimersByTimeAsync(5);
    meddle(first);
    end(loads[0]);
    await vi.advanceTimersByTimeAsync(50);
    loads[1]?.resolve('own');
    await vi.advanceTimersByTimeAsync(50);
    expect([await results, first.get('k'), loads.length]).toEqual([
      Array(3).fill(expected),
      expected,
      count,
    ]);
    expect([[...first.keys()], first.size]).toEqual([['k'], 1]);
  });
});

test('a refresh is stored though its old entry was evicted meanwhile', async () => {
  const {
    loads,
    caches: [cache],
  } = instances(1, { max: 10 });
  const result = cache.set('k', 'old').fetch('k', FORCED);
  for (const key of range(100)) cache.set(key, key);
  expect(cache.has('k')).toBe(false);
  loads[0].resolve('new');
  expect([await result, cache.get('k')]).toEqual(['new', 'new']);
});

test.each([
  ['adds', 0, 1e6],
  ['removes', 1e6, 0],
  ['moves', 1e6, 2e6],
])('a touch that %s a deadline is not a use', (_, before, after) => {
  const cache = open(newOptions({ max: 1000 }));
  for (const key of range(100)) cache.set(key, key, before).touch(key, after);
  for (const key of range(5000, 100)) cache.set(key, key);
  expect(range(100).filter((key) => cache.has(key))).toEqual([]);
});

test('a touch into the past removes the entry, and its refresh with it', async () => {
  const {
    loads,
    caches: [cache],
  } = instances(1);
  const result = cache.set('k', 'old').fetch('k', FORCED);
  expect(cache.touch('k', -1)).toBe(true);
  loads[0].resolve('new');
  expect([await result, cache.has('k')]).toEqual(['new', false]);
});

test('an aborted refresh that hangs holds up other instances until its deadline', async () => {
  vi.useFakeTimers();
  fakePolls();
  const {
    loads,
    caches: [first, second],
  } = instances(2, { maxStale: 100, allowStaleOnFetchAbort: true });
  first.set('k', 'old', { ttl: 1, start: Date.now() - 5 });
  expect(await first.fetch('k', { signal: AbortSignal.abort() })).toBe('old');
  const result = second.fetch('k');
  await vi.advanceTimersByTimeAsync(59_000);
  expect(loads).toHaveLength(1);
  await vi.advanceTimersByTimeAsync(1020);
  expect(loads).toHaveLength(2);
  loads[1].resolve('new');
  expect([await result, first.get('k')]).toEqual(['new', 'new']);
});

test('loads in flight push out no entry if max and maxBytes have room for them, as the manual says', async () => {
  const entriesLeft = async (max) => {
    const {
      loads,
      caches: [cache],
    } = instances(1, { max });
    for (const key of range(900)) cache.set(key, key);
    const results = Promise.allSettled(range(3000, 900).map((key) => cache.fetch(key)));
    for (const { reject } of loads) reject('down');
    await results;
    await settle();
    return cache.size;
  };
  expect(await entriesLeft(900 + 3000)).toBe(900);
  expect(await entriesLeft(1000)).toBeLessThan(900);
});
