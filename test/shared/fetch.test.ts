import { setTimeout as sleep } from 'node:timers/promises';
import { codecs } from 'cuckoo-collections';
import { afterEach, expect, test, vi } from 'vitest';
import { heldLoads } from '../support/caches';
import { startProgram, startThread } from '../support/child';
import { newOptions, open } from '../support/shared';
import { range } from '../support/values';

afterEach(() => vi.useRealTimers());

/** Two instances, whose loads wait in `loads` for the test to settle them. */
function pair(more) {
  const { loads, fetchMethod } = heldLoads();
  const options = newOptions({ fetchMethod, ...more });
  return { loads, first: open(options), second: open(options) };
}

test('processes and threads load each key once', async () => {
  const options = newOptions();
  const fetchAll = async ({ SharedCuckooCache }, input) => {
    const fetchMethod = async (key) => {
      await new Promise((done) => setTimeout(done, 20));
      return `${key} ${cache.increment(`loads of ${key}`)}`;
    };
    const cache = new SharedCuckooCache({ ...input, fetchMethod });
    cache.increment('ready');
    while (cache.get('ready') < 4);
    return Promise.all(Array.from({ length: 600 }, (_, i) => cache.fetch(i % 200)));
  };
  const starters = [startProgram, startProgram, startThread, startThread];
  for (const values of await Promise.all(starters.map((start) => start(fetchAll, options).next())))
    expect(values).toEqual(range(600).map((i) => `${i % 200} 1`));
});

test.each([
  ['process', startProgram, (child) => child.kill('SIGKILL')],
  ['thread', startThread, (worker) => worker.terminate()],
])("another takes over when the loader's %s dies, and not before", async (_, start, kill) => {
  const options = newOptions();
  const hang = ({ SharedCuckooCache }, input) => {
    const fetchMethod = () => new Promise((done) => setTimeout(done, 1e6));
    void new SharedCuckooCache({ ...input, fetchMethod }).fetch('k');
  };
  const loader = start(hang, options);
  await loader.next();
  // With the clock still, the claim cannot lapse.
  vi.useFakeTimers({ toFake: ['Date'] });
  const fetchMethod = vi.fn(() => 'mine');
  const cache = open({ ...options, fetchMethod });
  const result = cache.fetch('k');
  await sleep(100);
  expect([fetchMethod.mock.calls, cache.size, cache.has('k'), [...cache]]).toEqual([
    [],
    0,
    false,
    [],
  ]);
  kill(loader);
  expect([await result, cache.get('k')]).toEqual(['mine', 'mine']);
});

test('a claim lasts while its loader runs, and lapses when it stands still', async () => {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
  const { loads, first, second } = pair();
  const results = [first.fetch('k'), second.fetch('k')];
  vi.advanceTimersByTime(60_000);
  await sleep(50);
  expect(loads).toHaveLength(1);
  vi.setSystemTime(Date.now() + 10_001);
  while (loads.length === 1) await sleep(5);
  loads[1].resolve('new');
  loads[0].resolve('old');
  expect([await Promise.all(results), first.get('k')]).toEqual([['old', 'new'], 'new']);
  expect(vi.getTimerCount()).toBe(0);
});

test.each([
  ['set', (cache) => cache.set('k', 'set'), 'set'],
  ['add', (cache) => cache.add('k', 'added'), 'added'],
  ['delete', (cache) => cache.delete('k'), undefined],
  ['clear', (cache) => cache.clear(), undefined],
])("another's %s during a load wins", async (_, change, expected) => {
  const { loads, first, second } = pair();
  const result = first.fetch('k');
  change(second);
  loads[0].resolve('loaded');
  expect([await result, second.get('k')]).toEqual(['loaded', expected]);
});

test('a fetch after a delete does not join the load from before it', async () => {
  const { loads, first, second } = pair();
  const before = first.fetch('k');
  expect(second.delete('k')).toBe(false);
  const after = first.fetch('k');
  loads[1].resolve('new');
  loads[0].resolve('old');
  expect([await before, await after, second.get('k')]).toEqual(['old', 'new', 'new']);
});

test("a failure is its own instance's, and the others then load for themselves", async () => {
  const { loads, first, second } = pair();
  const results = Promise.allSettled([first, first, second, second].map((each) => each.fetch('k')));
  loads[0].reject('down');
  while (loads.length === 1) await sleep(5);
  loads[1].resolve('up');
  expect((await results).map((each) => each.reason ?? each.value)).toEqual([
    'down',
    'down',
    'up',
    'up',
  ]);
  expect(loads).toHaveLength(2);
});

test('undefined, an object and a value that is too large leave no claim behind', async () => {
  const answers = [undefined, {}, 'v'.repeat(2 ** 20), 'fits'];
  const cache = open(newOptions({ fetchMethod: () => answers.shift() }));
  expect(await cache.fetch('k')).toBe(undefined);
  await expect(cache.fetch('k')).rejects.toThrow('give a valueCodec');
  expect(await cache.fetch('k')).toHaveLength(2 ** 20);
  expect(cache.stats()).toMatchObject({ chargedBytes: 0, misses: 3 });
  expect([await cache.fetch('k'), await cache.fetch('k')]).toEqual(['fits', 'fits']);
  answers.push('forced');
  expect([await cache.fetch('k', { forceRefresh: true }), cache.get('k')]).toEqual([
    'forced',
    'forced',
  ]);
});

test('fetchMethod gets the stale value and sets the TTL, and each caller gets a copy', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const { loads, first, second } = pair({ valueCodec: codecs.json, keyCodec: codecs.json });
  first.set({ id: 1 }, ['old'], 5);
  vi.setSystemTime(Date.now() + 6);
  const results = Promise.all([first, first, second].map((each) => each.fetch({ id: 1 })));
  expect(loads).toMatchObject([{ key: { id: 1 }, stale: ['old'] }]);
  loads[0].details.options.ttl = 70;
  loads[0].resolve([new Date(0)]);
  const values = await results;
  expect(values).toEqual(Array(3).fill(['1970-01-01T00:00:00.000Z']));
  expect([new Set(values).size, second.getRemainingTTL({ id: 1 })]).toEqual([3, 70]);
});

test('loads in flight survive a cache that turns over many times', async () => {
  const { loads, first, second } = pair({ max: 100 });
  const results = Promise.all(range(80).map((i) => first.fetch(`slow${i}`)));
  for (const i of range(20_000)) second.set(i, 'v'.repeat(i % 9000));
  for (const { key, resolve } of loads) resolve(key);
  await results;
  expect(range(80).filter((i) => !second.has(`slow${i}`))).toEqual([]);
});

test('closing aborts its loads, hands them on, and ends its waits', async () => {
  const { loads, first, second } = pair();
  const results = [first.fetch('k'), second.fetch('k'), second.fetch('other')];
  const waiting = first.fetch('other');
  first.close();
  expect(loads[0].details.signal.reason.code).toBe('ERR_SHARED_CACHE_CLOSED');
  await expect(waiting).rejects.toMatchObject({ code: 'ERR_SHARED_CACHE_CLOSED' });
  while (loads.length === 2) await sleep(5);
  for (const [i, { resolve }] of loads.entries()) resolve(i);
  expect([await Promise.all(results), second.get('k')]).toEqual([[0, 2, 1], 2]);
});
