// The recipes in examples/, each with its real library, in two processes.
import { codecs, SharedCuckooCache } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { TaggedCache } from '../../out/examples/tags.mjs';
import { startProgram } from '../support/child';
import { newOptions } from '../support/shared';
import { range } from '../support/values';

/** Two Express servers, each of which `setUp(app, options)` gives its routes. Returns their URLs. */
function twoServers(setUp, options) {
  const body = `async (_, options) => {
    globalThis.example = (name) => import('./out/examples/' + name + '.mjs');
    const app = require('express')().set('env', 'test');
    await (${setUp})(app, options);
    const server = app.listen(0, '127.0.0.1');
    await require('node:events').once(server, 'listening');
    return 'http://127.0.0.1:' + server.address().port;
  }`;
  return Promise.all(range(2).map(() => startProgram(body, options).next()));
}

test('express-session: a session is shared, renewed, ended, and refused if it is too large', async () => {
  const options = newOptions();
  const [a, b] = await twoServers(async (app, input) => {
    const { SharedSessionStore } = await example('session-store');
    const store = new SharedSessionStore(input);
    app.use(
      require('express-session')({
        store,
        secret: 's',
        resave: false,
        saveUninitialized: false,
        cookie: { maxAge: 600_000 },
      }),
    );
    app.get('/count', ({ session }, response) => {
      session.views = (session.views ?? 0) + 1;
      session.save(() => response.json(session.views));
    });
    app.get('/read', ({ session }, response) => response.json(session.views ?? 0));
    app.get('/logout', ({ session }, response) => session.destroy(() => response.json(0)));
    app.get('/large', ({ session }, response) => {
      session.large = 'x'.repeat(1e6);
      session.save((error) => session.destroy(() => response.json(error?.name)));
    });
  }, options);
  const cookie = (await fetch(`${a}/count`)).headers.get('set-cookie').split(';')[0];
  const visit = async (url) => (await fetch(url, { headers: { cookie } })).json();
  expect([await visit(`${b}/count`), await visit(`${a}/count`)]).toEqual([2, 3]);

  const cache = SharedCuckooCache.open({ ...options, valueCodec: codecs.json });
  const [id] = cache.keys();
  cache.touch(id, 100_000);
  expect(await visit(`${b}/read`)).toBe(3);
  expect(cache.getRemainingTTL(id)).toBeGreaterThan(400_000);
  expect([await visit(`${a}/logout`), await visit(`${b}/read`), cache.size]).toEqual([0, 0, 0]);
  expect(await visit(`${a}/large`)).toBe('RangeError');
  cache.close();
});

test.each(['MemoryStore', 'ours'])(
  'express-session: with %s, an active user stays logged in past the first maxAge',
  async (kind) => {
    const [url] = await twoServers(async (app, { kind, ...input }) => {
      const session = require('express-session');
      const { SharedSessionStore } = await example('session-store');
      const store = kind === 'ours' ? new SharedSessionStore(input) : new session.MemoryStore();
      // Each request comes 100 ms after the last, however slow the machine is.
      let now = Date.now();
      Date.now = () => now;
      app.use((_request, _response, next) => {
        now += 100;
        next();
      });
      app.use(
        session({
          store,
          secret: 's',
          resave: false,
          saveUninitialized: false,
          rolling: true,
          cookie: { maxAge: 300 },
        }),
      );
      app.get('/login', (request, response) =>
        response.json(Object.assign(request.session, { user: 7 }).user),
      );
      app.get('/save', (request, response) =>
        request.session.save(() => response.json(request.session.user ?? 0)),
      );
      app.get('/read', (request, response) => response.json(request.session.user ?? 0));
    }, newOptions({ kind }));
    const cookie = (await fetch(`${url}/login`)).headers.get('set-cookie').split(';')[0];
    const users = [];
    for (const path of [...Array(4).fill('read'), 'save', 'read'])
      users.push(await (await fetch(`${url}/${path}`, { headers: { cookie } })).json());
    expect(users).toEqual(Array(6).fill(7));
  },
);

test('express-rate-limit: one limit holds across both, and failed requests are given back', async () => {
  const urls = await twoServers(async (app, input) => {
    const { SharedRateLimitStore } = await example('rate-limit-store');
    const store = new SharedRateLimitStore(input);
    const requestWasSuccessful = (_, response) => response.statusCode !== 404;
    const limiter = require('express-rate-limit').rateLimit({
      store,
      limit: 25,
      windowMs: 600_000,
      skipFailedRequests: true,
      requestWasSuccessful,
    });
    app.get('/reset', (request, response) => response.json(limiter.resetKey(request.ip) ?? 0));
    app.use(limiter);
    app.get('/', (_, response) => response.json(0));
  }, newOptions());
  const visit = (i, path = '/') => fetch(urls[i % 2] + path);
  for (const i of range(4)) expect((await visit(i, '/absent')).status).toBe(404);
  // Each gives its hit back just after it has answered, and so before it answers again.
  expect([(await visit(0)).status, (await visit(1)).status]).toEqual([200, 200]);
  const responses = await Promise.all(range(60).map((i) => visit(i)));
  expect(responses.filter(({ ok }) => ok)).toHaveLength(23);
  expect(Number(responses.find(({ ok }) => !ok).headers.get('retry-after'))).toBeGreaterThan(400);
  await visit(0, '/reset');
  expect((await visit(1)).status).toBe(200);
});

test('tags: an invalidation by one process holds in the other, during a load too', async () => {
  const options = newOptions();
  const [url] = await twoServers(async (app, input) => {
    const cache = new (await example('tags')).TaggedCache(input);
    app.get('/:tag', (request, response) =>
      response.json(cache.invalidate(request.params.tag) ?? 0),
    );
  }, options);
  const cache = new TaggedCache(options);
  let loads = 0;
  const read = (key, tags, during?) =>
    cache.fetch(key, tags, async () => {
      await during?.();
      return ++loads;
    });
  const both = async () => [await read('a', ['x', 'y']), await read('b', ['y'])];
  expect([await both(), await both()]).toEqual([
    [1, 2],
    [1, 2],
  ]);
  await fetch(`${url}/x`);
  expect(await both()).toEqual([3, 2]);
  expect(await read('c', ['z'], () => fetch(`${url}/z`))).toBe(4);
  expect([await read('c', ['z']), await read('c', ['z'])]).toEqual([5, 5]);
});

test("tags: no old value comes back when a tag's entry is evicted", async () => {
  const options = newOptions({ max: 40 });
  const cache = new TaggedCache(options);
  const stored = SharedCuckooCache.open({ ...options, valueCodec: codecs.object });
  const truth = range(30).fill(0);
  let [hits, evicted] = [0, 0];
  for (let i = 0; i < 20_000; i++) {
    const key = (i * i + (i >> 3)) % 60;
    const tag = key % 30;
    if (i % 11 === 0) {
      truth[tag]++;
      cache.invalidate(String(tag));
    }
    const before = stored.get(`value:${key}`);
    let loaded = false;
    const value = await cache.fetch(String(key), [String(tag)], () => {
      loaded = true;
      return truth[tag];
    });
    if (value !== truth[tag]) throw new Error(`Step ${i} gave an old value`);
    if (!loaded) hits++;
    // The value was right, so only its tag was missing.
    else if (before?.value === value) evicted++;
  }
  stored.close();
  expect(hits).toBeGreaterThan(1000);
  expect(evicted).toBeGreaterThan(10);
});
