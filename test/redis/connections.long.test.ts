import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import {
  at,
  connected,
  freePort,
  hasRedis,
  startRedis,
  startSentinel,
  withNodeRedis,
} from '../support/redis';
import { range } from '../support/values';

const outcome = (promise) => promise.catch((error) => `${error.constructor.name}`);

/** Reads twice, so that one read can be a hit. */
const read = async (client) => [await outcome(client.get('k')), await outcome(client.get('k'))];

describe.runIf(hasRedis).each([5, 6])('node-redis %i', (major) => {
  const redis = withNodeRedis(major);
  const newCache = () => new redis.CuckooClientSideCache({ maxBytes: 1e6 });

  /** A server whose `k` is 'zero' in database 0, and 'one' in database 1. */
  async function newServer(...flags) {
    const port = await freePort();
    const server = await startRedis(port, ...flags);
    const admin = await connected(redis.createClient(at(port)));
    await admin.multi().select(1).set('k', 'one').select(0).set('k', 'zero').exec();
    await admin.aclSetUser('guest', ['on', '>guest', '+@all', '~public:*']);
    return { port, server, admin };
  }

  async function tell(story, cache) {
    const { port, server, admin } = await newServer();
    const options = { RESP: 3, ...at(port), clientSideCache: cache };
    const client = await connected(redis.createClient(options));
    const pool = (more) =>
      connected(
        redis.createClientPool({ RESP: 3, ...at(port) }, { clientSideCache: cache, ...more }),
      );
    // An invalidation comes before the answer to any later command.
    const write = (value, reader = client) => admin.set('k', value).then(() => reader.ping());
    return story({ client, options, pool, admin, server, port, write });
  }

  const copied = (overrides) => async (given) => {
    const copy = await connected(given.client.duplicate(await overrides(given)));
    return [await read(given.client), await read(copy), await read(given.client)];
  };
  const switched =
    (change) =>
    async ({ client, write }) => {
      const seen = [await read(client)];
      await outcome(change(client));
      seen.push(await read(client));
      await write('new');
      return [...seen, await read(client)];
    };
  const reopened =
    (close) =>
    async ({ client, admin, write }) => {
      const seen = [await read(client)];
      const closing = close(client);
      seen.push(await read(client));
      await closing;
      await admin.set('k', 'new');
      seen.push(await read(client));
      await client.connect();
      seen.push(await read(client));
      await write('newer');
      return [...seen, await read(client)];
    };

  const STORIES = {
    'a duplicate on another database': copied(() => ({ database: 1 })),
    'a duplicate of another user': copied(() => ({ username: 'guest', password: 'guest' })),
    'a duplicate on another server': copied(async () => {
      const { port, admin } = await newServer();
      await admin.set('k', 'elsewhere');
      return at(port);
    }),
    'a duplicate that reads its own writes': async ({ client }) => {
      const copy = await connected(client.duplicate());
      const seen = [];
      for (const i of range(300)) {
        await client.get('k');
        await copy.set('k', `${i}`);
        seen.push(await copy.get('k'));
      }
      return seen;
    },
    'a duplicate that quits after it has read': async ({ client, write }) => {
      const copy = await connected(client.duplicate());
      await read(copy);
      await copy.quit();
      await write('new');
      return read(client);
    },
    'a second client from the same options, on another database': async ({ client, options }) => {
      const second = await connected(redis.createClient(options));
      await second.select(1);
      return [await read(client), await read(second), await read(client)];
    },
    "a client's pool, after the client has switched": async ({ client }) => {
      await client.select(1);
      const pool = await connected(client.createPool());
      return [await read(client), await read(pool), await read(client)];
    },
    'a member of a pool that switches and switches back': async ({ pool }) => {
      const both = await pool({ minimum: 2, maximum: 2 });
      const visit = () =>
        both.execute(async (member) => {
          await member.select(1);
          const seen = [await read(member), await read(both), await read(member)];
          await member.select(0);
          return seen;
        });
      return [await visit(), await read(both), await visit(), await read(both)];
    },
    'a member of a pool that quits': async ({ pool, admin }) => {
      const both = await pool({ minimum: 2, maximum: 2 });
      return both.execute(async (member) => {
        await read(member);
        await member.quit();
        await admin.set('k', 'new');
        const seen = await read(both);
        await member.connect();
        return seen;
      });
    },
    'a read under WATCH in a pool': async ({ pool }) => {
      const both = await pool({ minimum: 2, maximum: 2 });
      return both.execute(async (member) => {
        const seen = [];
        for (const i of range(300)) {
          await both.get('k');
          await member.set('k', `${i}`);
          await member.watch('other');
          seen.push(await member.get('k'));
          await member.unwatch();
        }
        return seen;
      });
    },

    ...Object.fromEntries(
      [['SELECT', '1'], ['RESET'], ['CLIENT', 'TRACKING', 'OFF']].map((command) => [
        `a member of a pool whose first command is ${command.join(' ')}`,
        async ({ pool, admin }) => {
          const both = await pool({ minimum: 2, maximum: 2 });
          return both.execute(async (member) => {
            await outcome(member.sendCommand(command));
            const seen = [await read(member)];
            await admin.set('k', 'new');
            await Promise.all([member.ping(), both.ping()]);
            return [...seen, await read(member), await read(both), await read(member)];
          });
        },
      ]),
    ),

    select: switched((client) => client.select(1)),
    'a bare SELECT': switched((client) => client.sendCommand([Buffer.from('select'), '1'])),
    'select through a proxy': switched((client) => client.asap().select(1)),
    'select in a transaction': switched((client) => client.multi().select(1).exec()),
    'select in a pipeline': switched((client) => client.multi().select(1).execAsPipeline()),
    'a select that fails': switched((client) => client.select(99)),
    'a select that is not awaited': async ({ client }) => [
      await read(client),
      await Promise.all([client.select(1), client.get('k')]),
      await read(client),
    ],
    auth: switched((client) => client.auth({ username: 'guest', password: 'guest' })),
    hello: switched((client) =>
      client.hello(3, { AUTH: { username: 'guest', password: 'guest' } }),
    ),
    'its own swapDb': switched((client) => client.swapDb(0, 1)),
    'tracking turned off': switched((client) => client.clientTracking(false)),
    'a bare RESET': switched((client) => client.sendCommand(['RESET'])),
    reset: async ({ client, admin, write }) => {
      await read(client);
      await client.reset();
      await admin.set('k', 'new');
      const seen = await read(client);
      await write('newer');
      return [seen, await read(client)];
    },
    'a bare MULTI': async ({ client }) => [
      await read(client),
      await client.sendCommand(['MULTI']),
      await read(client),
      await client.get('other'),
      await client.sendCommand(['EXEC']),
      await client.get('other'),
    ],

    quit: reopened((client) => client.quit()),
    close: reopened((client) => client.close()),
    destroy: reopened((client) => client.destroy()),
    'quit, with no listeners left': reopened((client) => client.removeAllListeners('end').quit()),
    'a reconnection that undoes a bare SELECT': async ({ client, admin }) => {
      await client.sendCommand(['SELECT', '1']);
      const seen = await read(client);
      const ready = new Promise((done) => client.once('ready', done));
      await admin.sendCommand(['CLIENT', 'KILL', 'ID', `${await client.clientId()}`]);
      await ready;
      return [seen, await read(client)];
    },
    'a client that gives up reconnecting': async ({ client, server, port }) => {
      const copy = client.duplicate({ socket: { ...at(port).socket, reconnectStrategy: false } });
      await read(await connected(copy));
      server.kill('SIGKILL');
      await vi.waitUntil(() => !copy.isOpen, 10_000);
      return read(copy);
    },

    'an aborted signal, beside a request in flight and a kept reply': async ({ client }) => {
      const aborted = () => outcome(client.withAbortSignal(AbortSignal.abort()).get('k'));
      return [await Promise.all([client.get('k'), aborted()]), await aborted()];
    },
    'a signal that aborts after its caller could have joined': async ({ client }) => {
      const controller = new AbortController();
      const calls = [client.get('k'), client.withAbortSignal(controller.signal).get('k')];
      controller.abort();
      return Promise.all(calls.map(outcome));
    },
    'a member of a pool that is killed while another asks the same': async ({ pool, admin }) => {
      const both = await pool({ minimum: 2, maximum: 2 });
      return both.execute(async (member) => {
        const id = await member.clientId();
        const calls = [member.blPop('never', 0), member.get('k'), both.get('k')].map(outcome);
        await sleep(20);
        await admin.sendCommand(['CLIENT', 'KILL', 'ID', `${id}`]);
        return (await Promise.all(calls))[2];
      });
    },
  };

  test.each(Object.keys(STORIES))('%s', async (name) => {
    expect(await tell(STORIES[name], newCache())).toEqual(await tell(STORIES[name], undefined));
  });

  test('after a switch, a reset or a reconnection, replies are kept again', async () => {
    const cache = newCache();
    const changes = [
      (client) => client.select(1),
      (client) => client.sendCommand(['RESET']).then(() => client.reset()),
      (client) => client.quit().then(() => client.connect()),
    ];
    const story = async ({ client }) => {
      const hits = [];
      for (const change of [() => undefined, ...changes]) {
        await change(client);
        await read(client);
        hits.push(cache.stats().hitCount);
      }
      return hits;
    };
    expect(await tell(story, cache)).toEqual([1, 2, 3, 4]);
  });

  test.each([
    ['while the server is down', (client) => vi.waitUntil(() => !client.isReady, 10_000)],
    // They are in the queue, and share a request, when the connection is lost.
    ['as the connection is lost', (client) => client._pause()],
  ])('callers of one key each have their own timeout, %s', async (_, until) => {
    const story = async ({ client, server }) => {
      const limited = client.withCommandOptions({ timeout: 1000 });
      await client.get('other');
      server.kill('SIGKILL');
      await until(client);
      // Each must fail before a timer that starts with it, and is half as long again.
      const race = () => Promise.race([outcome(limited.get('k')), sleep(1500, 'late')]);
      return Promise.all([race(), race()]);
    };
    expect(await tell(story, newCache())).toEqual(['TimeoutError', 'TimeoutError']);
  });

  test('a later caller does not time out with the request that it shares', async () => {
    const story = async ({ client }) => {
      const limited = client.withCommandOptions({ timeout: 1000 });
      client._pause();
      const first = outcome(limited.get('k'));
      // Blocking, so that both timers are not due together however busy the machine is.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
      const second = outcome(limited.get('k'));
      await first;
      client._unpause();
      return [await first, await second];
    };
    expect(await tell(story, newCache())).toEqual(['TimeoutError', 'zero']);
  });

  test("another's SWAPDB, which Redis does not announce, is seen after clear, or within a minute", async () => {
    const cache = newCache();
    const story = async ({ client, admin }) => {
      const seen = [await client.get('k')];
      await admin.swapDb(0, 1);
      cache.clear();
      seen.push(await client.get('k'));
      await admin.swapDb(0, 1);
      const later = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_001);
      return [...seen, await client.get('k').finally(() => later.mockRestore())];
    };
    expect(await tell(story, cache)).toEqual(['zero', 'one', 'zero']);
  });

  test.runIf(major === 6)(
    'a client of several databases follows a switch between them',
    async () => {
      const servers = [await newServer(), await newServer()];
      await servers[1].admin.set('k', 'elsewhere');
      const cache = newCache();
      const { client, controller } = redis.createMultiDbClient({
        databases: servers.map(({ port }, i) => ({
          id: `${i}`,
          options: { ...at(port), clientSideCache: cache },
        })),
      });
      await connected(client);
      const seen = [];
      for (const id of ['0', '1', '0']) {
        await controller.setActiveDatabase(id);
        seen.push(...(await read(client)));
      }
      expect(seen.join(' ')).toBe('zero zero elsewhere elsewhere zero zero');
      expect(cache.stats().hitCount).toBeGreaterThanOrEqual(3);
    },
  );

  test('through Sentinel, replies are kept, and follow a failover', async () => {
    const fast = ['--repl-diskless-sync-delay', '0'];
    const [master, replica] = [await newServer(...fast), await newServer()];
    await replica.admin.replicaOf('127.0.0.1', master.port);
    await vi.waitUntil(async () => /state=online/.test(await master.admin.info()), 30_000);
    const { port, overseer } = await startSentinel(redis, master.port);
    const cache = newCache();
    const sentinel = await connected(
      redis.createSentinel({
        RESP: 3,
        name: 'main',
        sentinelRootNodes: [at(port).socket],
        clientSideCache: cache,
      }),
    );
    expect([await read(sentinel), cache.stats().hitCount]).toEqual([['zero', 'zero'], 1]);

    await vi.waitFor(() => overseer.sendCommand(['SENTINEL', 'FAILOVER', 'main']), 30_000);
    await vi.waitFor(() => replica.admin.set('k', 'promoted'), 30_000);
    await expect.poll(() => outcome(sentinel.get('k'))).toBe('promoted');
    await replica.admin.set('k', 'new');
    await expect.poll(() => outcome(sentinel.get('k'))).toBe('new');
  });
});
