// Each version of node-redis against a real server, beside a client with no cache.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { inChild } from '../support/child';
import {
  commandsRun,
  connected,
  freePort,
  hasRedis,
  startCluster,
  startRedis,
  withNodeRedis,
} from '../support/redis';
import { range } from '../support/values';
import { READS, UNTRACKED, writes } from './commands';

const { default: commandsOf5 } = createRequire(import.meta.url)('@redis/client/dist/lib/commands');
const run = (client, reads) => Promise.all(reads.map(([name, ...args]) => client[name](...args)));

test('the reads cover every command that node-redis 5 caches', () => {
  const cacheable = Object.keys(commandsOf5).filter(
    (name) => /^[A-Z_]+$/.test(name) && commandsOf5[name].CACHEABLE,
  );
  const covered = new Set([...READS, ...UNTRACKED].map(([name]) => name));
  // It needs Redis 7.2, and differs from ZRANK only in its transform.
  covered.add('ZRANK_WITHSCORE');
  expect(cacheable.length).toBeGreaterThan(40);
  expect(cacheable.filter((name) => !covered.has(name))).toEqual([]);
});

test('the root of the package does not load node-redis', () => {
  expect(inChild(() => Object.keys(require.cache).filter((path) => /redis/.test(path)))).toEqual(
    [],
  );
});

test('bad options, and a client of another copy of node-redis, are errors', () => {
  const { CuckooClientSideCache } = withNodeRedis(6);
  expect(() => new CuckooClientSideCache({ max: 5 })).toThrow('maxBytes must be');
  expect(() => new CuckooClientSideCache({ maxBytes: 5, maxEntries: 5 })).toThrow('Unknown option');
  const clientSideCache = new CuckooClientSideCache({ maxBytes: 1e6 });
  expect(() => withNodeRedis(5).createClient({ RESP: 3, clientSideCache })).toThrow('another copy');
});

describe.runIf(hasRedis).each([5, 6])('node-redis %i', (major) => {
  const redis = withNodeRedis(major);
  const { BLOB_STRING, DOUBLE, MAP, NUMBER, SET, SIMPLE_STRING } = redis.RESP_TYPES;

  async function setUp(limits = { maxBytes: 1e7 }, typeMapping = undefined) {
    const port = await freePort();
    await startRedis(port);
    const cache = new redis.CuckooClientSideCache(limits);
    const options = {
      RESP: 3,
      socket: { host: '127.0.0.1', port },
      commandOptions: { typeMapping },
    };
    const connect = (more) => connected(redis.createClient({ ...options, ...more }));
    const [client, plain, other] = await Promise.all(
      [{ clientSideCache: cache }, {}, { commandOptions: {} }].map(connect),
    );
    // The server sends an invalidation before its answer to any later command.
    const write = async (...commands) => {
      for (const command of commands) await other.sendCommand(command);
      await client.ping();
    };
    return { cache, options, client, plain, other, write };
  }

  /** Replaces a member of node-redis's own class, until the test ends. */
  function replaceMember(client, name, make) {
    let owner = client._self;
    do owner = Object.getPrototypeOf(owner);
    while (!Object.hasOwn(owner, name));
    const original = Object.getOwnPropertyDescriptor(owner, name);
    Object.defineProperty(owner, name, {
      value: make(original.value),
      configurable: true,
      writable: true,
    });
    onTestFinished(() => void Object.defineProperty(owner, name, original));
  }

  test.each([
    ['has no _executeMulti', '_executeMulti', undefined],
    ['has no socketEpoch', 'socketEpoch', undefined],
    ['has no isWatching', 'isWatching', undefined],
  ])(
    'a version that %s gets one warning, and every reply from the server',
    async (_, name, value) => {
      const { options, other } = await setUp();
      const cache = new redis.CuckooClientSideCache({ maxBytes: 1e6 });
      const client = redis.createClient({ ...options, clientSideCache: cache });
      const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      onTestFinished(() => emitWarning.mockRestore());
      replaceMember(client, name, () => value);
      await connected(client);
      for (const each of ['1', '2', '3']) {
        await other.set('k', each);
        expect([await client.get('k'), await client.get('k')]).toEqual([each, each]);
      }
      expect(emitWarning.mock.calls).toEqual([
        [
          expect.stringContaining(name),
          { type: 'CuckooCacheWarning', code: 'REDIS_CACHE_BYPASSED' },
        ],
      ]);
      expect([cache.size(), cache.stats().hitCount, client.options.database]).toEqual([
        0,
        0,
        undefined,
      ]);
    },
  );

  test('a patch of sendCommand that comes after the first read is called', async () => {
    const { client } = await setUp();
    await client.get('first');
    const sent = [];
    replaceMember(
      client,
      'sendCommand',
      (original) =>
        function (args, options) {
          sent.push(args.join(' '));
          return original.call(this, args, options);
        },
    );
    await Promise.all([client.get('first'), client.get('second'), client.set('k', 'v')]);
    expect(sent).toEqual(['PTTL second', 'GET second', 'SET k v']);
  });

  test('a key whose bytes are used again at once keeps its own reply', async () => {
    const { client, other } = await setUp();
    await other.mSet({ a: 'of a', b: 'of b' });
    const key = Buffer.alloc(1);
    const replies = Promise.all(['a', 'b'].map((letter) => client.get(key.fill(letter))));
    expect([await replies, await client.get(Buffer.from('a'))]).toEqual([['of a', 'of b'], 'of a']);
  });

  test.each([
    ['no mapping', undefined],
    ['buffers', { [BLOB_STRING]: Buffer, [SIMPLE_STRING]: Buffer }],
    ['maps and sets', { [MAP]: Map, [SET]: Set, [BLOB_STRING]: Buffer }],
    ['arrays and strings', { [MAP]: Array, [DOUBLE]: String, [NUMBER]: String }],
  ])('every read gives what it gives with no cache, with %s', async (_, typeMapping) => {
    const { cache, client, plain, other, write } = await setUp(undefined, typeMapping);
    const reads = READS.filter(([name]) => major === 6 || commandsOf5[name].CACHEABLE);
    for (const version of [1, 2]) {
      // Key by key, so that each read must be invalidated through its own.
      const fresh = writes(version);
      await write(['DEL', ...fresh.map((command) => command[1])], ...fresh);
      const expected = await run(plain, reads);
      const differing = (replies) =>
        reads.filter((_, i) => !isDeepStrictEqual(replies[i], expected[i]));
      const [first, sharing] = await Promise.all([run(client, reads), run(client, reads)]);
      expect([differing(first), differing(sharing)]).toEqual([[], []]);
      for (const reply of first) if (Array.isArray(reply) || Buffer.isBuffer(reply)) reply.fill(7);

      const before = await commandsRun(other);
      expect(differing(await run(client, reads))).toEqual([]);
      expect([await commandsRun(other), cache.size()]).toEqual([before, reads.length]);
    }
  });

  test.each([undefined, { [NUMBER]: String, [MAP]: Array, [SIMPLE_STRING]: Buffer }])(
    'in a cluster, no reply about absent keys is kept (%#)',
    async (typeMapping) => {
      const { cache, client, write } = await setUp(undefined, typeMapping);
      // As a cluster does.
      cache.disable();
      cache.enable();
      await Promise.allSettled(READS.map(([name, ...args]) => client[name](...args)));
      expect(cache.stats().missCount).toBeGreaterThan(40);
      expect(cache.size()).toBe(0);
      await write(['SET', 'k', 'v']);
      expect([await client.mGet(['k', 'absent']), cache.size()]).toEqual([['v', null], 1]);
    },
  );

  test("a consumer group's changes are seen, though Redis does not announce them", async () => {
    const { client, plain, write } = await setUp();
    await write(...writes(1), ['XREADGROUP', 'GROUP', 'group', 'me', 'STREAMS', 'stream', '>']);
    const before = await run(client, UNTRACKED);
    await write(['XACK', 'stream', 'group', '1-0']);
    const after = await run(client, UNTRACKED);
    expect([after, before[0].pending]).toEqual([await run(plain, UNTRACKED), 1]);
  });

  test('concurrent misses share one request, and its error, which is not cached', async () => {
    const { cache, client, other, write } = await setUp();
    await write(['SET', 'k', 'v']);
    const before = await commandsRun(other);
    expect(await Promise.all(range(50).map(() => client.get('k')))).toEqual(Array(50).fill('v'));
    const failures = await Promise.allSettled(range(5).map(() => client.hGet('k', 'field')));
    expect(failures.filter(({ reason }) => /WRONGTYPE/.test(reason.message))).toHaveLength(5);
    expect([await client.get('k'), (await commandsRun(other)) - before, cache.size()]).toEqual([
      'v',
      2,
      1,
    ]);
    expect(cache.stats()).toMatchObject({
      hitCount: 1,
      missCount: 55,
      loadSuccessCount: 1,
      loadFailureCount: 1,
    });
    expect(cache.stats().hitRate()).toBe(1 / 56);
  });

  test("one caller's abort does not fail another", async () => {
    const { client, write } = await setUp();
    await write(['SET', 'k', 'v']);
    const controller = new AbortController();
    const results = Promise.allSettled([
      client.withAbortSignal(controller.signal).get('k'),
      client.get('k'),
    ]);
    controller.abort();
    expect((await results).map(({ status, value }) => value ?? status)).toEqual(['rejected', 'v']);
  });

  test.each([
    ['write', ['SET', 'b', 'new'], ['1', 'new'], 1],
    ['delete', ['DEL', 'b'], ['1', null], 1],
    ['expiry', ['PEXPIRE', 'b', '1'], ['1', null], 1],
    ['FLUSHALL', ['FLUSHALL'], [null, null], 0],
  ])(
    "another client's %s is seen, in a reply of several keys too",
    async (_, command, expected, left) => {
      const { cache, client, write } = await setUp();
      await write(['MSET', 'a', '1', 'b', '2']);
      await Promise.all([client.get('a'), client.get('b'), client.mGet(['a', 'b'])]);
      await write(command);
      await sleep(5);
      expect([cache.size(), await client.mGet(['a', 'b']), await client.get('b')]).toEqual([
        left,
        expected,
        expected[1],
      ]);
    },
  );

  test('a key that expires while it is cached goes, and so does a reply past the ttl', async () => {
    const { cache, client, other, write } = await setUp({ maxBytes: 1e6, ttl: 60_000 });
    await write(['SET', 'brief', 'v', 'PX', '500'], ['SET', 'k', 'v']);
    await Promise.all([client.get('brief'), client.get('k')]);
    await once(cache, 'invalidate');
    expect([cache.size(), await client.get('brief')]).toEqual([1, null]);
    const before = await commandsRun(other);
    const later = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_001);
    const reply = await client.get('k').finally(() => later.mockRestore());
    expect([reply, (await commandsRun(other)) - before]).toEqual(['v', 1]);
    await write(['SET', 'k', 'new']);
    expect(await client.get('k')).toBe('new');
  });

  test.each([
    [['SET', 'k', 'new'], 'new'],
    [['FLUSHALL'], null],
  ])(
    'an invalidation that comes while the reply is in flight wins: %j',
    async (command, expected) => {
      const { client, write } = await setUp();
      await write(['SET', 'k', 'old']);
      // In one packet, so that the client hears of the change before it resumes the read.
      const [first] = await Promise.all([client.get('k'), client.sendCommand(command)]);
      await client.ping();
      expect([first, await client.get('k')]).toEqual(['old', expected]);
    },
  );

  test('a lost connection empties the cache, and it works again afterwards', async () => {
    const { cache, client, other, write } = await setUp();
    await write(['SET', 'k', 'old']);
    await client.get('k');
    const id = await client.clientId();
    const ready = new Promise((done) => client.once('ready', done));
    await other
      .multi()
      .addCommand(['CLIENT', 'KILL', 'ID', `${id}`])
      .set('k', 'new')
      .exec();
    await ready;
    expect([cache.size(), await client.get('k'), cache.size()]).toEqual([0, 'new', 1]);
    await write(['SET', 'k', 'newer']);
    expect(await client.get('k')).toBe('newer');
    await client.close();
    expect(cache.size()).toBe(0);
  });

  test('the index stays within the budget under eviction, and stays right', async () => {
    // Large beside the part of the index that is for requests in flight, which is not charged.
    const maxBytes = 2 ** 23;
    const { cache, client, plain, write } = await setUp({ maxBytes });
    const readsOf = (i) => [
      ['GET', `k${i}`],
      ['HGET', `hash${i % 3}`, `f${i}`],
      ['MGET', [`k${i}`, `k${i + 1}`, 'common']],
    ];
    for (let from = 0; from < 30_000; from += 500) {
      await run(client, range(500, from).flatMap(readsOf));
      expect(cache.stats().bytes).toBeLessThan(1.3 * maxBytes);
    }
    expect(cache.stats().evictionCount).toBeGreaterThan(60_000);
    expect(cache.size()).toBeGreaterThan(10_000);
    const last = range(300, 29_700);
    await write(['SET', 'common', 'v'], ...last.map((i) => ['HSET', `hash${i % 3}`, `f${i}`, 'v']));
    expect(await run(client, last.flatMap(readsOf))).toEqual(
      await run(plain, last.flatMap(readsOf)),
    );
    await write(
      ['MSET', ...range(30_001).flatMap((i) => [`k${i}`, 'v'])],
      ['DEL', 'hash0', 'hash1', 'hash2'],
    );
    expect(cache.size()).toBe(0);
  });

  test('max limits the replies, and one that is too large is given but not kept', async () => {
    const { cache, client, write } = await setUp({ maxBytes: 100_000, max: 3 });
    await write(['SET', 'large', 'v'.repeat(200_000)]);
    for (const _ of range(2)) expect(await client.get('large')).toHaveLength(200_000);
    expect(cache.size()).toBe(0);
    for (const i of range(10)) await client.get(`k${i}`);
    expect(cache.size()).toBe(3);
  });

  test("a pool's connections share it", async () => {
    const { options, other } = await setUp();
    const cache = new redis.CuckooClientSideCache({ maxBytes: 1e6 });
    const pool = await connected(
      redis.createClientPool(options, { clientSideCache: cache, minimum: 4 }),
    );
    const readAll = () => Promise.all(range(40).map((i) => pool.get(`k${i % 20}`)));
    await readAll();
    const before = await commandsRun(other);
    await readAll();
    expect([await commandsRun(other), cache.size()]).toEqual([before, 20]);
    await other.mSet(range(20).map((i) => [`k${i}`, 'new']));
    await expect.poll(readAll).toEqual(Array(40).fill('new'));
    await pool.close();
    expect(cache.size()).toBe(0);
  });

  test("so do a cluster's three nodes, when a slot moves too", async () => {
    const nodes = await startCluster(redis);
    const onAll = (call) => Promise.all(nodes.map(({ admin }) => call(admin)));
    const cache = new redis.CuckooClientSideCache({ maxBytes: 1e6 });
    const options = { RESP: 3, rootNodes: [{ url: `redis://127.0.0.1:${nodes[0].port}` }] };
    const [cluster, other] = await Promise.all(
      [{ clientSideCache: cache }, {}].map((more) =>
        connected(redis.createCluster({ ...options, ...more })),
      ),
    );
    const readAll = () => Promise.all(range(30).map((i) => cluster.get(`k${i}`)));
    const writeAll = (value) => Promise.all(range(30).map((i) => other.set(`k${i}`, value)));

    await writeAll('old');
    const sizes = await onAll((admin) => admin.dbSize());
    expect(sizes).toHaveLength(3);
    expect(sizes).not.toContain(0);
    await readAll();
    const before = await onAll(commandsRun);
    expect([await readAll(), await onAll(commandsRun), cache.size()]).toEqual([
      Array(30).fill('old'),
      before,
      30,
    ]);
    await writeAll('new');
    await expect.poll(readAll).toEqual(Array(30).fill('new'));

    // A copy of the cluster has replies of its own, which go when it does.
    const copy = await connected(cluster.duplicate());
    expect(await copy.get('k0')).toBe('new');
    await copy.quit();
    await other.set('k0', 'newer');
    await expect.poll(() => cluster.get('k0')).toBe('newer');

    // An absent key's slot moves without a word. The key `c` is in slot 7365, of the second node.
    expect([await cluster.get('c'), await cluster.hGetAll('{c}h')]).toEqual([null, {}]);
    const third = await nodes[2].admin.clusterMyId();
    await nodes[2].admin.clusterSetSlot(7365, 'IMPORTING', await nodes[1].admin.clusterMyId());
    for (const i of [2, 1, 0]) await nodes[i].admin.clusterSetSlot(7365, 'NODE', third);
    await other.set('c', 'arrived');
    expect(await cluster.get('c')).toBe('arrived');

    // The key `b` is in slot 3300, of the first node.
    await other.set('b', 'old');
    expect(await cluster.get('b')).toBe('old');
    const [from, to] = await onAll((admin) => admin.clusterMyId());
    await nodes[1].admin.clusterSetSlot(3300, 'IMPORTING', from);
    await nodes[0].admin.clusterSetSlot(3300, 'MIGRATING', to);
    await nodes[0].admin.migrate('127.0.0.1', `${nodes[1].port}`, 'b', 0, 5000);
    for (const i of [1, 0, 2]) await nodes[i].admin.clusterSetSlot(3300, 'NODE', to);
    for (const value of ['moved', 'changed there']) {
      await other.set('b', value);
      await expect.poll(() => cluster.get('b')).toBe(value);
    }
  });
});
