import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { start } from '../support/child';
import { freePort, hasRedis, startRedis } from '../support/redis';
import { range } from '../support/values';

const STALE_MS = 2000;

/** A process with the recipe's cache. Returns a function that calls its methods. */
function startApp(port) {
  const code = `import { createTwoTier } from './out/examples/two-tier.mjs';
    const cache = createTwoTier('redis://127.0.0.1:${port}', ${STALE_MS});
    cache.atOnce = (...calls) => Promise.all(calls.map(([method, ...args]) => cache[method](...args)));
    process.on('message', async ([method, ...args]) => process.send({ result: await cache[method](...args) }));`;
  const app = start(process.execPath, ['--input-type=module', '-e', code], {
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  return async (...call) => {
    app.send(call);
    return (await once(app, 'message', { signal: AbortSignal.timeout(20_000) }))[0].result;
  };
}

const withRedis = test.runIf(hasRedis);
const EVERY_CALL = [
  ['has', 'absent'],
  ['get', 'absent'],
  ['getMany', ['absent']],
  ['hasMany', ['absent']],
  ['delete', 'absent'],
];
const NOTHING_THERE = [false, null, [null], [false], false];

withRedis('writes that are made before the connection is ready all arrive', async () => {
  const port = await freePort();
  await startRedis(port);
  await startApp(port)('atOnce', ...range(10).map((i) => ['set', `k${i}`, i]));
  expect(
    await startApp(port)(
      'getMany',
      range(10).map((i) => `k${i}`),
    ),
  ).toEqual(range(10));
});

withRedis('while Redis is frozen, every call returns', async () => {
  const port = await freePort();
  const redis = await startRedis(port);
  const [a, b] = [startApp(port), startApp(port)];
  await a('set', 'before', 1);
  redis.kill('SIGSTOP');
  expect(await a('atOnce', ...EVERY_CALL)).toEqual(NOTHING_THERE);
  await a('set', 'during', 2);
  expect(await a('get', 'during')).toBe(2);
  redis.kill('SIGCONT');
  await expect.poll(() => b('get', 'before')).toBe(1);
});

withRedis(
  'with Redis down at the start nothing throws, and sharing begins when it comes',
  async () => {
    const port = await freePort();
    const [a, b] = [startApp(port), startApp(port)];
    expect(await a('atOnce', ...EVERY_CALL)).toEqual(NOTHING_THERE);
    await a('set', 'early', 1);
    await startRedis(port);
    await expect.poll(async () => (await a('set', 'late', 2)) && b('get', 'late')).toBe(2);
    expect(await b('get', 'early')).toBeUndefined();
  },
);

withRedis(
  'two processes share Redis, lag by the first tier at most, and outlive Redis',
  async () => {
    const port = await freePort();
    const redis = await startRedis(port);
    const [a, b] = [startApp(port), startApp(port)];

    await a('set', 'price', { amount: 1 }, '1h');
    expect(await b('get', 'price')).toEqual({ amount: 1 });
    await a('set', 'price', { amount: 2 }, '1h');
    expect([await a('get', 'price'), await b('get', 'price')]).toEqual([
      { amount: 2 },
      { amount: 1 },
    ]);
    await sleep(STALE_MS + 100);
    expect(await b('get', 'price')).toEqual({ amount: 2 });

    redis.kill('SIGKILL');
    await once(redis, 'exit');
    expect(await b('get', 'price')).toEqual({ amount: 2 });
    expect(await b('get', 'absent')).toBeUndefined();
    await a('set', 'local', 3);
    expect([await a('get', 'local'), await b('get', 'local')]).toEqual([3, undefined]);
    await sleep(STALE_MS + 100);
    expect(await b('get', 'price')).toBeUndefined();

    await startRedis(port);
    await expect.poll(async () => (await a('set', 'back', 4)) && b('get', 'back')).toBe(4);
  },
);
