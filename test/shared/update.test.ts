import { codecs } from 'cuckoo-collections';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startProgram } from '../support/child';
import { CODINGS } from '../support/codings';
import { errorOf, newOptions, open } from '../support/shared';
import { range } from '../support/values';

function stopTheClock() {
  vi.useFakeTimers({ toFake: ['Date', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
}

describe('update', () => {
  test('stores and returns the change, with undefined for absent both ways', () => {
    const cache = open();
    const seen = [];
    const results = [undefined, 'a', null, undefined, 0].map((next) => [
      cache.update('k', (value) => seen.push(value) && next),
      cache.has('k'),
    ]);
    expect(seen).toEqual([undefined, undefined, 'a', null, undefined]);
    expect(results).toEqual([
      [undefined, false],
      ['a', true],
      [null, true],
      [undefined, false],
      [0, true],
    ]);
  });

  test('gives its ttl to a new entry alone, and takes an expired one for absent', () => {
    stopTheClock();
    const cache = open(newOptions({ ttl: 50 }));
    const count = (ttl?) => [cache.update('k', (n = 0) => n + 1, ttl), cache.getRemainingTTL('k')];
    expect(count(1000)).toEqual([1, 1000]);
    vi.advanceTimersByTime(400);
    expect(count(5)).toEqual([2, 600]);
    vi.advanceTimersByTime(601);
    expect(count()).toEqual([1, 50]);
  });

  test.each(CODINGS)('goes by what is stored, with $name', ({ codec, wrap, unwrap }) => {
    const cache = open(newOptions({ keyCodec: codec, valueCodec: codec }));
    for (const _ of range(5))
      cache.update(wrap(3), (value) => wrap(value ? unwrap(value) + 1 : 0, false, 1));
    expect(unwrap(cache.get(wrap(3)))).toBe(4);
    expect([cache.update(wrap(3), () => undefined), cache.size]).toEqual([undefined, 0]);
  });

  test('changes nothing if it throws', () => {
    const cache = open().set('k', 1);
    const failure = new Error('no');
    const fail = () => {
      throw failure;
    };
    expect(errorOf(() => cache.update('k', fail))).toBe(failure);
    expect(() => cache.update('k', () => ({}))).toThrow('valueCodec');
    expect(() => cache.update('k', async () => 2)).toThrow('synchronous');
    expect(() => cache.update('k', () => 'v'.repeat(1e6))).toThrow(RangeError);
    expect(() => cache.update('k', 2)).toThrow('change must be a function');
    expect(() => cache.update('k', () => 2, 'soon')).toThrow('ttl must be');
    expect(cache.get('k')).toBe(1);
    expect(errorOf(() => cache.update('k', () => cache.close())).code).toBe(
      'ERR_SHARED_CACHE_CLOSED',
    );
  });

  test.each([10, undefined])(
    'runs again, to give %s, if the change has written the key',
    (result) => {
      const cache = open().set('k', 1);
      const interruptions = [
        () => cache.update('k', (n) => n + 1),
        () => cache.delete('k'),
        () => cache.set('k', 5),
      ];
      const seen = [];
      cache.update('k', (value) => {
        seen.push(value);
        cache.increment('other');
        interruptions.shift()?.();
        return result;
      });
      expect([seen, cache.get('k'), cache.get('other')]).toEqual([[1, 2, undefined, 5], result, 4]);
    },
  );

  test('gives up on a change that always writes the key', () => {
    stopTheClock();
    const cache = open();
    const change = () => {
      vi.advanceTimersByTime(10);
      return -cache.increment('k');
    };
    expect(errorOf(() => cache.update('k', change))).toMatchObject({
      code: 'ERR_SHARED_CACHE_BUSY',
      message: expect.stringContaining('must not write'),
    });
    expect(cache.get('k')).toBe(501);
  });

  test('is exact among four processes, whose changes throw, remove and use the cache', async () => {
    const options = newOptions({ maxBytes: 2 ** 23 });
    const body = ({ SharedCuckooCache, codecs }, { options, id }) => {
      const cache = new SharedCuckooCache({ ...options, valueCodec: codecs.object });
      cache.increment('ready');
      while (cache.get('ready') < 4);
      const taken = [];
      for (let i = 0; i < 10_000; i++) {
        let full = null;
        try {
          // Whoever adds the tenth item takes the list away.
          cache.update('list', (list = { items: [] }) => {
            cache.set(`last of ${id}`, i);
            list.items.push(id * 10_000 + i);
            if (i % 5 === 0) throw new Error('Not this one');
            full = list.items.length === 10 ? list.items : undefined;
            return full ? undefined : list;
          });
        } catch ({ message }) {
          if (message !== 'Not this one') throw new Error(message);
        }
        if (full) taken.push(...full);
      }
      return taken;
    };
    const results = await Promise.all(
      range(4).map((id) => startProgram(body, { options, id }).next()),
    );
    const all = results.flat().sort((a, b) => a - b);
    expect(all).toEqual(range(40_000).filter((n) => n % 5 !== 0));
    expect(open({ ...options, valueCodec: codecs.object }).has('list')).toBe(false);
  });
});

describe('touch', () => {
  test('gives a deadline, another, or none, and keeps the value', () => {
    stopTheClock();
    const cache = open(newOptions({ ttl: 70 })).set('k', 'v'.repeat(999), 0);
    const left = [0, 500, 20, undefined, Number.POSITIVE_INFINITY, 9].map((ttl) => {
      vi.advanceTimersByTime(10);
      return cache.touch('k', ttl) && cache.getRemainingTTL('k');
    });
    expect(left).toEqual([Number.POSITIVE_INFINITY, 500, 20, 70, Number.POSITIVE_INFINITY, 9]);
    expect([cache.stats().hits, cache.get('k'), cache.size]).toEqual([0, 'v'.repeat(999), 1]);
  });

  test('brings nothing back, and a negative ttl removes', () => {
    stopTheClock();
    const cache = open().set('expired', 1, 5).set('present', 1);
    vi.advanceTimersByTime(6);
    expect(['absent', 'expired'].map((key) => cache.touch(key, 99) || cache.has(key))).toEqual([
      false,
      false,
    ]);
    expect([cache.touch('present', -1), cache.has('present')]).toEqual([true, false]);
    expect(() => cache.touch('k', { ttl: 1 })).toThrow('ttl must be');
  });

  test('lets a refresh store its result', async () => {
    let finish = null;
    const cache = open(
      newOptions({
        fetchMethod: () =>
          new Promise((resolve) => {
            finish = resolve;
          }),
      }),
    );
    const refresh = cache.set('k', 'old', 60_000).fetch('k', { forceRefresh: true });
    await vi.waitUntil(() => finish, 10_000);
    cache.touch('k', 90_000);
    finish('new');
    expect([await refresh, cache.get('k')]).toEqual(['new', 'new']);
  });
});
