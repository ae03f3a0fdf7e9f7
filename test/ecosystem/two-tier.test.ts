import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { isInstalled } from '../../out/scripts/shell.mjs';
import { start, temporaryFolder } from '../support/child';

const STALE_MS = 2000;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startRedis(port) {
  const redis = start(
    'redis-server',
    ['--bind', '127.0.0.1', '--port', String(port), '--save', ''],
    { cwd: temporaryFolder() },
  );
  for await (const line of createInterface(redis.stdout))
    if (line.includes('Ready to accept')) return redis;
  throw new Error('Redis did not start');
}

/** A process with the recipe's cache. Returns a function that calls its methods. */
function startApp(port) {
  const code = `import { createTwoTier } from './out/examples/two-tier.mjs';
    const cache = createTwoTier('redis://127.0.0.1:${port}', ${STALE_MS});
    process.on('message', async ([method, ...args]) => process.send({ result: await cache[method](...args) }));`;
  const app = start(process.execPath, ['--input-type=module', '-e', code], {
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  return async (...call) => {
    app.send(call);
    return (await once(app, 'message', { signal: AbortSignal.timeout(20_000) }))[0].result;
  };
}

test('two processes share Redis, lag by the first tier at most, and outlive Redis', async ({
  skip,
}) => {
  skip(!isInstalled('redis-server'), 'redis-server is not installed');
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
  await expect
    .poll(async () => (await a('set', 'back', 4)) && b('get', 'back'), { timeout: 30_000 })
    .toBe(4);
});
