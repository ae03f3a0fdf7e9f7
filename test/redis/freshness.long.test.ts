// No read gives a value that this process has overwritten, or whose key has expired.
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import {
  at,
  commandsRun,
  connected,
  freePort,
  hasRedis,
  startCluster,
  startRedis,
  startSentinel,
  withNodeRedis,
} from '../support/redis';
import { range, SEED } from '../support/values';

// The last two are too long to be compared whole, and start alike.
const KEYS = ['a', 'b', 'c', 'ключ', ...[1, 2].map((i) => `${'long'.repeat(40)}${i}`)];
const SCRIPT = "return redis.call('SET', KEYS[1], ARGV[1])";

const WRITES = {
  set: (client, key, value) => client.set(key, value),
  'set with GET': (client, key, value) => client.set(key, value, { GET: true }),
  'set by bytes': (client, key, value) => client.set(Buffer.from(key), value),
  transaction: (client, key, value) => client.multi().get(key).set(key, value).exec(),
  pipeline: (client, key, value) => client.multi().set(key, value).execAsPipeline(),
  script: (client, key, value) => client.eval(SCRIPT, { keys: [key], arguments: [value] }),
  del: (client, key) => client.del(key),
};
const READS = {
  get: (client, key) => client.get(key),
  mGet: async (client, key) => (await client.mGet([key, key]))[1],
};

/**
 * Runs tasks side by side, and gives the reads that were too old. Each key has one write in flight
 * at a time, so that its values have an order. With `isOrdered`, a write counts once it is sent.
 */
async function findOldReads({ client, flush, isOrdered }) {
  const states = KEYS.map((key) => ({ key, values: [null], floor: 0, isWritten: false }));
  const old = [];
  async function write(touched, value, send) {
    if (touched.some((state) => state.isWritten)) return;
    const count = () => {
      for (const state of touched) state.floor = state.values.length - 1;
    };
    for (const state of touched) Object.assign(state, { isWritten: true }).values.push(value);
    const sent = send();
    if (isOrdered) count();
    await sent;
    count();
    for (const state of touched) state.isWritten = false;
  }
  async function read(state, how, after) {
    const { floor } = state;
    const value = await READS[how](client, state.key);
    if (!state.values.includes(value, floor)) old.push(`${how} after ${after}`);
  }
  const step = fc.record({
    state: fc.constantFrom(...states),
    how: fc.constantFrom(...Object.keys(READS)),
    change: fc.constantFrom(...Object.keys(WRITES), 'flush', ...Array(16).fill('nothing')),
    size: fc.constantFrom(0, 0, 1000, 65_520),
    yields: fc.boolean(),
  });
  let version = 0;
  const tasks = range(8).map((i) =>
    fc.sample(step, { seed: SEED + i, numRuns: 500, unbiased: true }),
  );
  await Promise.all(
    tasks.map(async (steps) => {
      for (const { state, how, change, size, yields } of steps) {
        const value = change === 'del' ? null : `${version++}`.padEnd(size);
        if (change === 'flush') await write(states, null, flush);
        else if (change in WRITES)
          await write([state], value, () => WRITES[change](client, state.key, value));
        await read(state, how, change);
        if (yields) await turn();
      }
    }),
  );
  return old;
}

describe.runIf(hasRedis).each([5, 6])('node-redis %i', (major) => {
  const redis = withNodeRedis(major);
  const newCache = (more?) => new redis.CuckooClientSideCache({ maxBytes: 1e7, ...more });

  async function newServer(...flags) {
    const port = await freePort();
    await startRedis(port, ...flags);
    return at(port);
  }

  async function newClient(clientSideCache, ...flags) {
    const options = { RESP: 3, ...(await newServer(...flags)) };
    const client = await connected(redis.createClient({ ...options, clientSideCache }));
    return { client, options, admin: await connected(redis.createClient(options)) };
  }

  const SHAPES = {
    async client(options, clientSideCache) {
      const client = redis.createClient({ ...options, ...(await newServer()), clientSideCache });
      return { client, flush: () => client.flushDb(), isOrdered: true };
    },
    async pool(options, clientSideCache) {
      const sizes = { minimum: 3, maximum: 3 };
      const client = redis.createClientPool(
        { ...options, ...(await newServer()) },
        { ...sizes, clientSideCache },
      );
      return { client, flush: () => client.flushAll() };
    },
    async cluster(options, clientSideCache) {
      const [{ port }] = await startCluster(redis);
      const client = redis.createCluster({ ...options, rootNodes: [at(port)], clientSideCache });
      const flushNode = async (node) => (await client.nodeClient(node)).flushAll();
      return { client, flush: () => Promise.all(client.masters.map(flushNode)) };
    },
    async Sentinel(options, clientSideCache) {
      const { port } = await startSentinel(redis, (await newServer()).socket.port);
      const place = { name: 'main', sentinelRootNodes: [at(port).socket], masterPoolSize: 2 };
      // Without it, version 5 loses its leases to concurrent commands and hangs, with no cache too.
      const reserveClient = major === 5;
      const client = redis.createSentinel({ ...options, ...place, reserveClient, clientSideCache });
      return { client, flush: () => client.flushAll() };
    },
  };

  // Version 5 has no keyPrefix.
  describe.each(major === 5 ? [{}] : [{}, { keyPrefix: 'app:' }])('with %j', (options) => {
    test.each(Object.keys(SHAPES))(
      "concurrent tasks read their process's writes, as a %s",
      async (shape) => {
        const cache = newCache();
        const subject = await SHAPES[shape]({ RESP: 3, ...options }, cache);
        await connected(subject.client);
        expect(await findOldReads(subject)).toEqual([]);
        expect(cache.stats().hitCount).toBeGreaterThan(100);
      },
    );
  });

  test('a write is read though its invalidation comes after its reply', async () => {
    const { client, admin } = await newClient(newCache());
    for (const size of [65_400, 65_520, 65_530, 200_000]) {
      await admin.set('k', 'v'.repeat(size));
      await client.ping();
      expect(await client.get('k')).toHaveLength(size);
      await client.set('k', 'new', { GET: true });
      expect((await client.get('k')).slice(0, 9)).toBe('new');
    }
  });

  // Redis then removes a key only when it is asked for, as it may among many that expire.
  const LAZY = ['--enable-debug-command', 'yes'];
  const stopExpiring = (admin) => admin.sendCommand(['DEBUG', 'SET-ACTIVE-EXPIRE', '0']);

  test('no reply outlives any of its keys, though Redis has not removed them', async () => {
    const { client, admin } = await newClient(newCache({ ttl: Number.POSITIVE_INFINITY }), ...LAZY);
    await stopExpiring(admin);
    await admin.multi().set('k', 'v').set('a', 'v', { PX: 300 }).set('b', 'v', { PX: 300 }).exec();
    const read = () => Promise.all([client.get('a'), client.mGet(['k', 'b'])]);
    await read();
    await sleep(320);
    expect(await read()).toEqual([null, ['v', null]]);
  });

  test('a reply about a key that will expire is kept until then', async () => {
    const cache = newCache();
    const { client, admin } = await newClient(cache);
    await admin.set('k', 'v', { EX: 50 });
    expect([await client.get('k'), await client.get('k'), cache.stats().hitCount]).toEqual([
      'v',
      'v',
      1,
    ]);
  });

  test.each([
    ['by its ACL', ['--user', 'default', 'on', 'nopass', '~*', '&*', '+@all', '-pttl']],
    ['as unknown', ['--rename-command', 'PTTL', '']],
  ])('where the server refuses PTTL %s, the ttl alone bounds a reply', async (_, flags) => {
    const { client, admin } = await newClient(newCache({ ttl: 30_000 }), ...flags);
    await admin.set('k', 'v');
    await admin.configResetStat();
    const before = await commandsRun(admin);
    for (const key of ['k', 'k', 'other', 'other']) await client.get(key);
    const later = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 30_001);
    expect(await client.get('k').finally(() => later.mockRestore())).toBe('v');
    expect((await commandsRun(admin)) - before).toBe(3);
    // It was asked only once.
    expect(`${await admin.info('errorstats')}`.match(/count=\d+/g)).toEqual(['count=1']);
  });

  test("a client with no cache, or with node-redis's own, sends only its own commands", async () => {
    const { client, options, admin } = await newClient(newCache());
    await client.get('k');
    await admin.configResetStat();
    for (const clientSideCache of [undefined, new redis.BasicClientSideCache()]) {
      const other = await connected(redis.createClient({ ...options, clientSideCache }));
      await other.multi().set('k', 'v').exec();
      expect([await other.get('k'), await other.get('k')]).toEqual(['v', 'v']);
    }
    const counts = `${await admin.info('commandstats')}`.match(/cmdstat_(get|pttl):calls=\d+/g);
    expect(counts).toEqual(['cmdstat_get:calls=3']);
  });
});
