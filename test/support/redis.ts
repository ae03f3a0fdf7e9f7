import { once } from 'node:events';
import Module, { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { isInstalled } from '../../out/scripts/shell.mjs';
import { start, temporaryFolder } from './child';

export const hasRedis = isInstalled('redis-server');

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function startRedis(port, ...flags) {
  const redis = start(
    'redis-server',
    ['--bind', '127.0.0.1', '--port', String(port), '--save', '', ...flags],
    { cwd: temporaryFolder() },
  );
  for await (const line of createInterface(redis.stdout))
    if (line.includes('Ready to accept')) return redis;
  throw new Error('Redis did not start');
}

const require = createRequire(import.meta.url);

/** A version of node-redis, and our cache as it is where that is the one installed. */
export function withNodeRedis(major) {
  const redis = require(major === 5 ? 'redis5' : 'redis');
  for (const path of Object.keys(require.cache))
    if (/dist[\\/]redis[\\/]/.test(path)) delete require.cache[path];
  const { _load } = Module;
  Module._load = (name, ...rest) => (name === 'redis' ? redis : _load(name, ...rest));
  try {
    return { ...redis, ...require('../../dist/redis/index.js') };
  } finally {
    Module._load = _load;
  }
}

export async function connected(client) {
  client.on('error', () => undefined);
  await client.connect();
  onTestFinished(() => client.isOpen && client.destroy());
  return client;
}

/** How many commands the server has run, apart from this one's. */
export async function commandsRun(client) {
  const counts = (await client.info('commandstats')).matchAll(
    /cmdstat_(?!info|ping)\S+?:calls=(\d+)/g,
  );
  return Array.from(counts, ([, calls]) => Number(calls)).reduce((a, b) => a + b, 0);
}
