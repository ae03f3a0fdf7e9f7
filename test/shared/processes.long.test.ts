// What the shared cache promises, between real processes and threads.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { SharedCuckooCache } from 'cuckoo-collections';
import { expect, test, vi } from 'vitest';
import { inChild, startProgram, startThread } from '../support/child';
import { compete, writeAndRead } from '../support/competing';
import { killWriters, openBytes, writeForEver } from '../support/killing';
import { errorOf, FIRST_SHARD, newOptions, open, peekFile } from '../support/shared';

const STARTERS = [startProgram, startThread, startProgram, startThread];
const results = (body, options) =>
  Promise.all(STARTERS.map((start, id) => start(body, { options, id }).next()));

test('entries outlive every process', () => {
  const input = newOptions();
  inChild(
    ({ SharedCuckooCache }, options) => void new SharedCuckooCache(options).set('k', 'v', 60_000),
    { input },
  );
  const cache = open(input);
  expect(cache.get('k')).toBe('v');
  expect(cache.getRemainingTTL('k')).toBeGreaterThan(1000);
});

test('increment and add are atomic', async () => {
  const options = newOptions({ maxBytes: 2 ** 23 });
  const wins = await results(compete, options);
  const cache = open(options);
  expect([cache.get('count'), wins.flat().length]).toEqual([80_000, 20_000]);
  expect(wins.every((keys, id) => keys.every((key) => cache.get(key) === id))).toBe(true);
});

test("no read gives a torn value, another key's, or one that was overwritten or deleted", async () => {
  const options = newOptions({ maxBytes: 2 ** 19 });
  for (const { hits, wrong } of await results(writeAndRead, options)) {
    expect(hits).toBeGreaterThan(10_000);
    expect(wrong).toEqual([]);
  }
  const { evictions, recoveries } = open(options).stats();
  expect(evictions).toBeGreaterThan(10_000);
  expect(recoveries).toBe(0);
});

// test/large/ does this 1,000 times.
test('writers that are killed block nobody', () => killWriters(100));

test('a worker that is terminated holds no lock and costs nothing', async () => {
  const options = newOptions({ max: 100 });
  const cache = openBytes(options).set('k', Buffer.of(1));
  const write = ({ SharedCuckooCache, codecs }, input) => {
    const mine = new SharedCuckooCache({ ...input, valueCodec: codecs.buffer });
    for (const value = Buffer.alloc(100_000); ; ) mine.set('busy', value);
  };
  for (let round = 0; round < 20; round++) {
    cache.delete('busy');
    const worker = startThread(write, options);
    while (!cache.has('busy')) await sleep(1);
    await worker.terminate();
  }
  expect([cache.has('k'), cache.stats().recoveries]).toEqual([true, 0]);
});

const NEW_PIDS = ['unshare', '--pid', '--fork', '--kill-child'];

test.skipIf(process.platform === 'win32').for([
  ['in this namespace', []],
  ['in another pid namespace', NEW_PIDS],
])('a stopped holder is never robbed, %s', async ([, wrapper], { skip }) => {
  skip(
    wrapper.length > 0 && spawnSync('unshare', [...wrapper.slice(1), 'true']).status !== 0,
    'it needs unshare',
  );
  const options = newOptions({ maxBytes: 2 ** 22, max: 100 });
  const cache = openBytes({ ...options, fetchMethod: () => Buffer.of(9) }).set('k', Buffer.of(1));
  const writer = startProgram(writeForEver, options, { wrapper, detached: true });
  const signal = (name) => process.kill(-writer.pid, name);
  const lock = () => peekFile(options, FIRST_SHARD, 8).readBigUInt64LE();
  const stopHolding = async () => {
    do {
      signal('SIGCONT');
      await sleep(5);
      signal('SIGSTOP');
      await sleep(50);
    } while (lock() === 0n);
  };
  await writer.next();
  await stopHolding();

  const held = lock();
  const began = performance.now();
  expect(cache.get('k')).toBe(undefined);
  expect(performance.now() - began).toBeGreaterThanOrEqual(250);
  expect([cache.has('k'), cache.size, [...cache], await cache.fetch('k')]).toEqual([
    false,
    0,
    [],
    Buffer.of(9),
  ]);
  const latecomer = openBytes(options);
  for (const write of ['set', 'add', 'delete', 'clear'])
    expect(errorOf(() => cache[write]('k', Buffer.of(2))).code).toBe('ERR_SHARED_CACHE_BUSY');
  expect([latecomer.get('k'), lock()]).toEqual([undefined, held]);

  signal('SIGCONT');
  while (lock() === held) await sleep(1);
  expect([cache.get('k'), cache.stats().recoveries]).toEqual([Buffer.of(1), 0]);

  await stopHolding();
  // Its life is known from the file itself, whatever has become of the name.
  SharedCuckooCache.unlink(options);
  expect(errorOf(() => cache.delete('k')).code).toBe('ERR_SHARED_CACHE_BUSY');
  signal('SIGKILL');
  await once(writer, 'close');
  await vi.waitFor(() => cache.set('k', Buffer.of(3)), 10_000);
  expect(latecomer.get('k')).toEqual(Buffer.of(3));
});
