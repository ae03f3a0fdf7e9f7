// What both caches do beyond lru-cache: maxStale, onFetchError, and errors in the background.
import { getEventListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CuckooCache, codecs } from 'cuckoo-collections';
import { describe, expect, test, vi } from 'vitest';
import { BOTH_CACHES, heldLoads, settle } from '../support/caches';
import { inChild } from '../support/child';
import { useFakeTimers } from '../support/peer';
import { range } from '../support/values';
import { watchWarnings } from '../support/warnings';

useFakeTimers();

const STALE = { allowStale: true };
const later = (ms) => vi.setSystemTime(Date.now() + ms);

describe.each(BOTH_CACHES)('%s', (_, make) => {
  /** A cache whose `k` has just expired. */
  function withExpired(options) {
    const { loads, fetchMethod } = heldLoads();
    const onFetchError = vi.fn();
    const cache = make({ ttl: 50, fetchMethod, onFetchError, ...options }).set('k', 'old');
    later(51);
    return { cache, loads, errors: onFetchError.mock.calls };
  }

  test.each([
    [{ maxStale: -1 }, RangeError],
    [{ maxStale: Number.NaN }, RangeError],
    [{ maxStale: '5' }, TypeError],
    [{ onFetchError: 1 }, TypeError],
    [{ allowStale: 1 }, TypeError],
    [{ ignoreFetchAbort: 'yes' }, TypeError],
  ])('%j is refused', (options, Type) => {
    expect(() => make(options)).toThrow(Type);
  });

  test('a bad status changes nothing in set, and is ignored by the readers', async () => {
    const cache = make().set('k', 1);
    expect(() => cache.set('k', 2, { status: 'x' })).toThrow('status must be an object');
    const reads = ['get', 'has', 'fetch'].map((method) => cache[method]('k', { status: 'x' }));
    expect(await Promise.all(reads)).toEqual([1, true, 1]);
  });

  test('a status has only the outcome, also of what is not stored or has no fetchMethod', async () => {
    const cache = make({ valueCodec: codecs.buffer });
    const statuses = range(5).map(() => ({}));
    for (const i of range(2)) cache.set('k', Buffer.of(1), { status: statuses[i] });
    await cache.fetch('k', { status: statuses[2] });
    cache.set('k', Buffer.of(2), { status: statuses[3], ttl: -1 });
    cache.has('k', { status: statuses[4] });
    expect(statuses).toEqual([
      { set: 'add' },
      { set: 'update' },
      { fetch: 'get', get: 'hit' },
      { set: 'miss' },
      { has: 'miss' },
    ]);
  });

  test('a value is stale up to and including maxStale, and then absent', async () => {
    const { cache, loads } = withExpired({ ...STALE, noDeleteOnStaleGet: true, maxStale: 100 });
    const look = () => {
      const status = {};
      const found = [cache.peek('k'), [...cache.values()][0], cache.has('k', { status })];
      return [...found, cache.get('k', { status }), status];
    };
    later(99);
    const stale = { has: 'stale', get: 'stale', returnedStale: true };
    expect(look()).toEqual(['old', 'old', false, 'old', stale]);
    later(1);
    const status = {};
    const result = cache.fetch('k', { status });
    expect([status, loads[0].stale]).toEqual([{ fetch: 'miss' }, undefined]);
    expect(look()).toEqual([
      undefined,
      undefined,
      false,
      undefined,
      { has: 'miss', get: 'fetching' },
    ]);
    loads[0].resolve('new');
    expect([await result, cache.get('k')]).toEqual(['new', 'new']);
  });

  test('a set past maxStale is of a new key, and get removes what is past it', () => {
    const { cache } = withExpired({ maxStale: 0, noDeleteOnStaleGet: true });
    const status = {};
    cache.set('k', 'new', { status, noUpdateTTL: true });
    expect([status.set, cache.getRemainingTTL('k')]).toEqual(['add', 50]);
    later(51);
    expect([cache.get('k', STALE), cache.size]).toEqual([undefined, 0]);
  });

  test.each([
    ['fails', { allowStaleOnFetchRejection: true }, (load) => load.reject('down')],
    ['is aborted', { allowStaleOnFetchAbort: true }, (_, controller) => controller.abort()],
  ])('a value that passes maxStale before its load %s is not given', async (_, options, end) => {
    const { cache, loads } = withExpired({ ...options, maxStale: 100 });
    const [controller, status] = [new AbortController(), {}];
    const result = cache.fetch('k', { signal: controller.signal, status });
    later(100);
    end(loads[0], controller);
    expect([loads[0].stale, await result, status]).toEqual(['old', undefined, { fetch: 'stale' }]);
  });

  test.each([
    STALE,
    { noDeleteOnStaleGet: true },
    { allowStaleOnFetchRejection: true },
    { noDeleteOnFetchRejection: true },
    { allowStaleOnFetchAbort: true },
    { maxStale: 1 },
  ])('with %j a stale value outlasts other writes, and its own refresh', async (options) => {
    const { cache, loads } = withExpired(options);
    for (const i of range(50)) cache.set(i, i);
    expect(cache.peek('k', STALE)).toBe('old');
    const result = cache.fetch('k');
    expect([cache.get('k', STALE), cache.peek('k', STALE), cache.size]).toEqual(['old', 'old', 51]);
    loads[0].resolve('new');
    await result;
    await settle();
    expect([loads[0].stale, cache.get('k'), cache.size]).toEqual(['old', 'new', 51]);
  });

  test.each([{}, { ...STALE, maxStale: 0 }])('with %j other writes sweep it', (options) => {
    const { cache } = withExpired(options);
    for (const i of range(50)) cache.set(i, i);
    expect(cache.size).toBe(50);
  });

  test.each([
    ['set', (cache) => cache.set('k', 'set'), 'set'],
    ['set of the same value', (cache) => cache.set('k', 'old', 0), 'old'],
    ['delete', (cache) => cache.delete('k'), undefined],
    ['delete and set', (cache) => cache.delete('k') && cache.set('k', 'old', 0), 'old'],
    ['clear', (cache) => cache.clear(), undefined],
  ])('a %s wins over a refresh, however that ends', async (_, change, expected) => {
    for (const end of ['resolve', 'reject']) {
      const { cache, loads } = withExpired({
        allowStaleOnFetchAbort: true,
        ignoreFetchAbort: true,
      });
      const controller = new AbortController();
      const result = cache.set('k', 'old', 0).fetch('k', {
        forceRefresh: true,
        signal: controller.signal,
      });
      controller.abort();
      change(cache);
      loads[0][end]('loaded');
      await settle();
      expect([await result, cache.peek('k', STALE)]).toEqual(['old', expected]);
    }
  });

  test('onFetchError hears each failure once, whoever waits', async () => {
    const { cache, loads, errors } = withExpired({ noDeleteOnFetchRejection: true });
    const waiting = Promise.allSettled([cache.fetch('k'), cache.fetch('k')]);
    loads[0].reject('with waiters');
    await waiting;
    expect(await cache.fetch('k', STALE)).toBe('old');
    loads[1].reject('in the background');
    await settle();
    const controller = new AbortController();
    const aborted = cache.fetch('other', { signal: controller.signal });
    controller.abort('too slow');
    await expect(aborted).rejects.toBe('too slow');
    loads[2].reject('after the abort');
    const signal = AbortSignal.abort();
    expect(await cache.fetch('k', { allowStaleOnFetchAbort: true, signal })).toBe('old');
    loads[3].reject('late');
    await settle();
    const empty = cache.fetch('k');
    loads[4].resolve(undefined);
    await empty;
    expect(errors).toEqual([
      ['with waiters', 'k'],
      ['in the background', 'k'],
      ['after the abort', 'other'],
      ['late', 'k'],
    ]);
  });

  test('a value that cannot be encoded is a failed load, and onFetchError may fetch again', async () => {
    const answers = [new Map(), 'fine'];
    const retries = [];
    const cache = make({
      valueCodec: codecs.json,
      fetchMethod: async () => answers.shift(),
      onFetchError: (_, key) => retries.push(cache.fetch(key)),
    });
    await expect(cache.fetch('k')).rejects.toThrow('cannot store this Map');
    expect(await Promise.all(retries)).toEqual(['fine']);
  });

  test.each([() => JSON.parse('{'), async () => JSON.parse('{')])(
    'an onFetchError that fails is a warning (%#)',
    async (onFetchError) => {
      const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      const { cache, loads } = withExpired({ onFetchError });
      const result = cache.fetch('k');
      loads[0].reject('down');
      await expect(result).rejects.toBe('down');
      await settle();
      const warnings = emitWarning.mock.calls.map(([{ name, cause }]) => [name, cause.name]);
      emitWarning.mockRestore();
      expect(warnings).toEqual([['CuckooCacheWarning', 'SyntaxError']]);
    },
  );

  test.each([
    ['an old value hides it', { allowStaleOnFetchRejection: true }, 1],
    ['nobody waits', { ...STALE, noDeleteOnFetchRejection: true }, 1],
    ['its callers hear', {}, 0],
    ['onFetchError hears', { allowStaleOnFetchRejection: true, onFetchError: () => undefined }, 0],
  ])(
    'a result that the codec refuses is one warning, if nobody else is told: %s',
    async (_, options, count) => {
      const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      const answers = [
        () => Promise.reject(new Error('down')),
        () => new Map(),
        async () => new Map(),
      ];
      const fetchMethod = () => answers.shift()();
      const cache = make({ valueCodec: codecs.json, fetchMethod, ...options });
      cache.set('k', 'old', { ttl: 1, start: 0 });
      const warnings = [];
      while (answers.length !== 0) {
        await cache.fetch('k').catch(() => undefined);
        await settle();
        warnings.push(emitWarning.mock.calls.map(([{ name, message }]) => `${name}: ${message}`));
      }
      emitWarning.mockRestore();
      const expected = Array(count).fill(
        expect.stringMatching(/^CuckooCacheWarning.*store this Map/),
      );
      expect(warnings).toEqual([[], expected, expected]);
    },
  );

  const throws = () => JSON.parse('{');
  test.each([
    ['cause', Object.defineProperty({}, 'cause', { get: throws })],
    ['message', Object.defineProperty(new Error(), 'message', { get: throws })],
    ['every trap', new Proxy({}, { get: throws, getPrototypeOf: throws })],
  ])('an error whose %s throws still ends an outdated load', async (_, error) => {
    const warnings = watchWarnings();
    const { cache, loads } = withExpired({ onFetchError: () => Promise.reject(error) });
    const result = cache.fetch('k').catch((reason) => reason === error);
    cache.set('k', 'set');
    loads[0].reject(error);
    expect([await result, cache.get('k')]).toEqual([true, 'set']);
    await settle();
    expect(warnings()).toHaveLength(1);
  });

  test("a getter that fetchMethod puts on its options cannot hold up its load's end", async () => {
    const { cache, loads } = withExpired();
    const results = Promise.allSettled(['k', 'other'].map((key) => cache.fetch(key)));
    for (const { details } of loads)
      Object.defineProperty(details.options, 'noDeleteOnFetchRejection', {
        get: throws,
        enumerable: true,
      });
    loads[0].reject('down');
    loads[1].resolve('new');
    expect((await results).map(({ reason }) => reason.name ?? reason)).toEqual([
      'down',
      'SyntaxError',
    ]);
  });

  test('no timer or listener outlives a load, however it ends', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const { cache, loads } = withExpired({ allowStaleOnFetchRejection: true });
    const results = ['k', 'b', 'c', 'd'].map((key) => cache.fetch(key, { signal }));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    cache.set('d', 'set');
    loads[0].reject('down');
    loads[1].resolve('value');
    loads[2].resolve(undefined);
    loads[3].resolve('too late');
    await Promise.all(results);
    expect([getEventListeners(signal, 'abort'), vi.getTimerCount()]).toEqual([[], 0]);
    // This one's fetchMethod never ends.
    const hanging = cache.fetch('k', { signal });
    controller.abort();
    expect([await hanging, getEventListeners(signal, 'abort')]).toEqual(['old', []]);
    await vi.advanceTimersByTimeAsync(60_000);
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('in a CuckooCache', () => {
  test('ttlAutopurge and purgeStale wait for maxStale', () => {
    const options = { ttl: 50, maxStale: 100 };
    const caches = [{ ttlAutopurge: true }, {}].map((more) =>
      new CuckooCache({ ...options, ...more }).set('k', 1),
    );
    caches.push(CuckooCache.restore(caches[0].snapshot(), options));
    const sizesAfter = (ms) => {
      vi.advanceTimersByTime(ms);
      caches[1].purgeStale();
      return caches.map((cache) => cache.size).join();
    };
    expect([sizesAfter(150), sizesAfter(1), vi.getTimerCount()]).toEqual(['1,1,1', '0,0,0', 0]);
  });

  test('no snapshot keeps these options', () => {
    const options = { seed: 1, max: 9, ttl: 50 };
    const more = { maxStale: 5, noDeleteOnStaleGet: true, allowStaleOnFetchRejection: true };
    const [plain, other] = [{}, more].map((each) =>
      new CuckooCache({ ...options, ...each }).set('k', 1),
    );
    expect(other.digest()).toBe(plain.digest());
  });

  test('a fetchMethod that stops because of a set has not failed', async () => {
    const onFetchError = vi.fn();
    const fetchMethod = (_key, _stale, { signal }) => sleep(1e6, 'loaded', { signal });
    const cache = new CuckooCache({ max: 9, fetchMethod, onFetchError });
    const result = cache.fetch('k');
    cache.set('k', 'set');
    await expect(result).rejects.toThrow('aborted');
    expect(onFetchError).not.toHaveBeenCalled();
  });

  test.each([
    ['succeeds', false, ['warning: dispose']],
    ['succeeds', true, ['onFetchError: dispose']],
    ['fails', false, ['warning: dispose']],
    ['fails', true, ['onFetchError: origin', 'warning: dispose']],
  ])(
    'when dispose throws after a background refresh that %s, the process goes on (callback: %s)',
    (ending, hasCallback, expected) => {
      const refresh = async ({ CuckooCache }, { ending, hasCallback }) => {
        const heard = [];
        const fail = (message) => {
          throw new Error(message);
        };
        process.on('warning', ({ cause }) => heard.push(`warning: ${cause.message}`));
        const cache = new CuckooCache({
          max: 9,
          dispose: () => fail('dispose'),
          fetchMethod: async () => (ending === 'fails' ? fail('origin') : 'new'),
          onFetchError: hasCallback
            ? ({ message }) => heard.push(`onFetchError: ${message}`)
            : undefined,
        });
        await cache.set('k', 'old').fetch('k', { forceRefresh: true, allowStale: true });
        await new Promise((done) => setTimeout(done, 20));
        return heard;
      };
      expect(inChild(refresh, { input: { ending, hasCallback } })).toEqual(expected);
    },
  );
});
