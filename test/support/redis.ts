import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished, vi } from 'vitest';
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

/** How many commands the server has run, apart from this one's and the cache's PTTL. */
export async function commandsRun(client) {
  const counts = (await client.info('commandstats')).matchAll(
    /cmdstat_(?!info|ping|pttl)\S+?:calls=(\d+)/g,
  );
  return Array.from(counts, ([, calls]) => Number(calls)).reduce((a, b) => a + b, 0);
}

export const at = (port) => ({ socket: { host: '127.0.0.1', port } });

/** Three masters, each with a third of the slots and a client of its own, `admin`. */
export async function startCluster(redis) {
  const nodes = [];
  for (let i = 0; i < 3; i++) {
    const [port, bus] = [await freePort(), await freePort()];
    await startRedis(
      port,
      '--cluster-enabled',
      'yes',
      '--cluster-port',
      `${bus}`,
      '--cluster-announce-ip',
      '127.0.0.1',
    );
    const admin = await connected(redis.createClient(at(port)));
    await admin.sendCommand(['CLUSTER', 'SET-CONFIG-EPOCH', `${i + 1}`]);
    await admin.clusterAddSlotsRange({ start: 5462 * i, end: Math.min(5462 * i + 5461, 16_383) });
    for (const node of nodes)
      await admin.sendCommand(['CLUSTER', 'MEET', '127.0.0.1', `${node.port}`, `${node.bus}`]);
    nodes.push({ port, bus, admin });
  }
  for (const { admin } of nodes)
    await vi.waitUntil(async () => `${await admin.clusterInfo()}`.includes('state:ok'), 30_000);
  return nodes;
}

/** A Sentinel that watches the server at `masterPort` as `main`. Gives a client of it, and its port. */
export async function startSentinel(redis, masterPort) {
  const [file, port] = [join(temporaryFolder(), 'sentinel.conf'), await freePort()];
  writeFileSync(file, `sentinel monitor main 127.0.0.1 ${masterPort} 1\n`);
  start('redis-server', [file, '--sentinel', '--bind', '127.0.0.1', '--port', `${port}`], {
    stdio: 'ignore',
  });
  return { port, overseer: await connected(redis.createClient(at(port))) };
}
