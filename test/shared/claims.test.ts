// Loading among several instances: refreshes, waits that end, and claims that lapse or meet a busy shard.
import { getEventListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { heldLoads, settle } from '../support/caches';
import { startProgram, startThread } from '../support/child';
import { FIRST_SHARD, newOptions, open, peekFile, pokeFile } from '../support/shared';
import { range } from '../support/values';

afterEach(() => vi.useRealTimers());

const STALE = { allowStale: true };
const later = (ms) => vi.setSystemTime(Date.now() + ms);
const until = async (condition) => {
  while (!condition()) await sleep(1);
};

/** Two instances under a clock that stands still. Their `k` has expired. */
function pair(more) {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
  const { loads, fetchMethod } = heldLoads();
  const options = newOptions({ max: 100, fetchMethod });
  const [first, second] = range(2).map(() => open({ ...options, ...more }));
  first.set('k', 'old', 5);
  later(6);
  return { loads, first, second, options };
}

test('with allowStale every instance answers at once, while one refreshes', async () => {
  const { loads, first, second } = pair(STALE);
  const statuses = [{}, {}];
  const answers = [first, second].map((each, i) => each.fetch('k', { status: statuses[i] }));
  expect([await Promise.all(answers), statuses.map(({ fetch }) => fetch)]).toEqual([
    ['old', 'old'],
    ['stale', 'inflight'],
  ]);
  expect([second.get('k'), second.get('k'), [...second]]).toEqual(['old', 'old', [['k', 'old']]]);
  const patient = second.fetch('k', { allowStale: false });
  loads[0].resolve('new');
  expect([await patient, loads.length, first.stats().chargedBytes]).toEqual(['new', 1, 20]);
});

test('and so do real processes and threads', async () => {
  const options = newOptions(STALE);
  const cache = open(options);
  for (const key of range(200)) cache.set(key, 'old', { ttl: 1, start: 0 });
  const fetchAll = async ({ SharedCuckooCache }, input) => {
    const fetchMethod = async (key) => {
      const count = mine.increment(`loads of ${key}`);
      // No load ends until everyone has had every answer.
      while (mine.get('answered') !== 4) await new Promise((done) => setTimeout(done, 20));
      return `new ${count}`;
    };
    const mine = new SharedCuckooCache({ ...input, fetchMethod });
    const all = (more) => Promise.all(Array.from({ length: 200 }, (_, i) => mine.fetch(i, more)));
    const first = await all();
    mine.increment('answered');
    return [...new Set([...first, ...(await all({ allowStale: false }))])];
  };
  const starters = [startProgram, startProgram, startThread, startThread];
  expect(await Promise.all(starters.map((start) => start(fetchAll, options).next()))).toEqual(
    Array(4).fill(['old', 'new 1']),
  );
});

test("an instance that asks for stale values is not undone by others' writes and loads", async () => {
  const { loads, first, options } = pair();
  const asking = open({ ...options, ...STALE });
  for (const i of range(50)) first.set(i, i);
  const result = first.fetch('k');
  expect(asking.peek('k')).toBe('old');
  loads[0].resolve(undefined);
  await result;
  expect(asking.peek('k')).toBe('old');
});

test('what was asked for is forgotten once everyone has gone', () => {
  const { first, second, options } = pair(STALE);
  for (const each of [first, second]) each.close();
  const next = open(options);
  for (const i of range(50)) next.set(i, i);
  expect(next.size).toBe(50);
});

test("a refresh that one call asks for outlasts sweeps, and another's get", async () => {
  const { loads, first, second } = pair();
  expect(await first.fetch('k', STALE)).toBe('old');
  for (const i of range(50)) second.set(i, i);
  expect([second.get('k'), second.peek('k', STALE)]).toEqual([undefined, 'old']);
  loads[0].resolve('new');
  await settle();
  expect(second.get('k')).toBe('new');
});

test.each([
  ['set', (cache) => cache.set('k', 'set'), 'set'],
  ['add', (cache) => cache.add('k', 'added'), 'added'],
  ['increment', (cache) => cache.increment('k'), 1],
  ['delete', (cache) => cache.delete('k'), undefined],
  ['clear', (cache) => cache.clear(), undefined],
])(
  "another's %s wins over a refresh, and the next fetch is of its own",
  async (_, change, value) => {
    const { loads, first, second } = pair(STALE);
    await first.fetch('k');
    change(second);
    const next = first.fetch('k', { forceRefresh: true, allowStale: false });
    loads[0].resolve('outdated');
    await settle();
    expect(second.peek('k')).toBe(value);
    loads[1].resolve('new');
    expect([await next, second.get('k')]).toEqual(['new', 'new']);
  },
);

test("a forced refresh joins another's, and loads for itself if that stores nothing", async () => {
  const { loads, first, second } = pair({ ttl: 500, noDeleteOnFetchRejection: true });
  const both = () =>
    Promise.allSettled([first, second].map((each) => each.fetch('k', { forceRefresh: true })));
  first.set('k', 'fresh');
  let results = both();
  later(1);
  // Only this instance's other callers wait for it. A renewal leaves the entry the same.
  expect(await second.fetch('k', { updateAgeOnGet: true })).toBe('fresh');
  loads[0].resolve('new');
  expect((await results).map(({ value }) => value)).toEqual(['new', 'new']);
  results = both();
  loads[1].reject('down');
  await until(() => loads.length === 3);
  loads[2].resolve('newer');
  expect((await results).map(({ value, reason }) => value ?? reason)).toEqual(['down', 'newer']);
});

test.each([
  ['nothing', (load) => load.resolve(undefined)],
  ['an error', (load) => load.reject('down')],
  ['too much', (load) => load.resolve('v'.repeat(2 ** 20))],
])('beside one who keeps asking and gets %s, callers wait for two loads', async (_, end) => {
  const { loads, first, second } = pair();
  const fetchAgain = () => first.fetch('k', { context: 'eager' }).catch(() => undefined);
  let eager = fetchAgain();
  const results = Promise.all(range(5).map(() => second.fetch('k', { context: 'waiting' })));
  for (let round = 0; round < 2; round++) {
    await sleep(40);
    expect(loads).toHaveLength(round + 1);
    end(loads[round]);
    await eager;
    eager = fetchAgain();
    // The waiters must have seen this round's claim before the next ends it.
    await sleep(1);
  }
  await until(() => loads.length === 4);
  expect(loads.map(({ details }) => details.context).join()).toBe('eager,eager,eager,waiting');
  loads[3].resolve('found');
  expect([await results, first.get('k'), loads.length]).toEqual([
    Array(5).fill('found'),
    'found',
    4,
  ]);
});

test('every fetch of a missing row ends, among processes that keep asking', async () => {
  const options = newOptions();
  const askForEver = async ({ SharedCuckooCache }, input) => {
    const fetchMethod = () => new Promise((done) => setTimeout(done, 20));
    const cache = new SharedCuckooCache({ ...input, fetchMethod });
    for (console.log(0); ; ) await cache.fetch('missing');
  };
  await Promise.all(range(2).map(() => startProgram(askForEver, options).next()));
  const fetchMethod = vi.fn();
  const cache = open({ ...options, fetchMethod });
  for (const _ of range(20)) await cache.fetch('missing');
  expect(fetchMethod).toHaveBeenCalledTimes(20);
});

test.each([
  [{}, 'too slow'],
  [{ ignoreFetchAbort: true }, 'too slow'],
  [{ allowStaleOnFetchAbort: true }, 'old'],
  [{ allowStaleOnFetchRejection: true }, 'old'],
])("with %j a signal ends its caller's wait, and no other's", async (options, expected) => {
  const { loads, first, second } = pair({ maxStale: 1000 });
  const timers = () => process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length;
  const loading = first.fetch('k');
  const [before, controller] = [timers(), new AbortController()];
  const wait = (signal) => second.fetch('k', { ...options, signal }).catch((reason) => reason);
  const alone = wait(controller.signal);
  expect(timers()).toBe(before + 2);
  controller.abort('too slow');
  expect(timers()).toBe(before);
  expect([await alone, await wait(controller.signal)]).toEqual([expected, expected]);

  const [leaves, stays] = range(2).map(() => new AbortController());
  const results = [wait(leaves.signal), wait(stays.signal), loading];
  leaves.abort('too slow');
  loads[0].resolve('new');
  expect(await Promise.all(results)).toEqual([expected, 'new', 'new']);
  expect([loads[0].details.signal.aborted, getEventListeners(stays.signal, 'abort')]).toEqual([
    false,
    [],
  ]);
});

test.each([
  [{}, 'too slow'],
  [{ allowStaleOnFetchAbort: true }, 'old'],
])(
  "with %j a signal still ends a wait that has passed to a later call's load",
  async (more, got) => {
    const { loads, first, second } = pair({ maxStale: 1000 });
    const loading = first.fetch('k');
    const [leaves, stays] = range(2).map(() => new AbortController());
    const [early, patient] = [leaves, stays].map(({ signal }) =>
      second.fetch('k', { ...more, signal }).catch((reason) => reason),
    );
    loads[0].resolve(undefined);
    await loading;
    const late = second.fetch('k');
    // Longer than the waiters take to look again.
    await sleep(40);
    leaves.abort('too slow');
    expect(await Promise.race([early, settle().then(() => 'still waiting')])).toBe(got);
    loads[1].resolve('new');
    expect([await late, await patient, loads.length]).toEqual(['new', 'new', 2]);
    expect(getEventListeners(stays.signal, 'abort')).toEqual([]);
  },
);

test.each([{}, STALE])('with %j the first result of loads that block is stored', async (more) => {
  const { loads, first, second } = pair(more);
  const ask = (cache) => cache.fetch('k', { allowStale: false });
  const results = [ask(first)];
  later(10_500);
  // These sweep past the lapsed claim.
  for (const i of range(50)) second.set(i, i);
  results.push(ask(second));
  loads[0].resolve('first');
  await settle();
  loads[1].resolve('second');
  expect([await Promise.all(results), second.get('k')]).toEqual([['first', 'second'], 'first']);
});

test('a loader that has lost its claim cannot end that of its heir', async () => {
  const { loads, first, second } = pair();
  const failing = first.fetch('k').catch((error) => error);
  later(10_500);
  const result = second.fetch('k');
  loads[0].reject('down');
  await failing;
  loads[1].resolve('new');
  expect([await result, first.get('k')]).toEqual(['new', 'new']);
});

test.each([
  ['a value', (load) => load.resolve('loaded'), 'loaded'],
  ['a failure', (load) => load.reject('down'), 'second load'],
])('%s that meets a busy shard holds nobody up once it is free', async (_, end, expected) => {
  const { loads, first, second, options } = pair();
  const result = first.fetch('busy').catch(() => undefined);
  // A claim ends with its owner's id, which in the lock makes that live instance the holder.
  void second.fetch('whose');
  const file = peekFile(options, 0, options.maxBytes);
  const at = file.indexOf('whose') + 'whose'.length + 8;
  pokeFile(options, FIRST_SHARD, file.subarray(at, at + 8));
  end(loads[0]);
  await result;
  await sleep(20);
  pokeFile(options, FIRST_SHARD, Buffer.alloc(8));
  // With the clock still, the claim cannot lapse.
  const next = second.fetch('busy');
  await Promise.race([next, until(() => loads.length === 3 || second.has('busy'))]);
  loads[2]?.resolve('second load');
  expect(await next).toBe(expected);
});
