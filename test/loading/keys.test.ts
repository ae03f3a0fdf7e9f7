// The caller may change a key object as soon as `fetch` has returned.
import { CuckooCache, codecs } from 'cuckoo-collections';
import { describe, expect, test, vi } from 'vitest';
import { BOTH_CACHES, heldLoads } from '../support/caches';
import { useFakeTimers } from '../support/peer';
import { newOptions, open } from '../support/shared';

useFakeTimers();

const keyCodec = codecs.object;

test("a load that starts after another instance's has failed gets the key of its call", async () => {
  const { loads, fetchMethod } = heldLoads();
  const options = newOptions({ keyCodec });
  const first = open({ ...options, fetchMethod });
  const second = open({ ...options, fetchMethod: ({ page }) => `rows of ${page}` });
  first.fetch({ page: 1 }).catch(() => undefined);
  const [query, results] = [{}, []];
  for (query.page = 1; query.page <= 3; query.page++) results.push(second.fetch(query));
  loads[0].reject('down');
  expect(await Promise.all(results)).toEqual(['rows of 1', 'rows of 2', 'rows of 3']);
  expect(first.get({ page: 1 })).toBe('rows of 1');
});

describe.each(BOTH_CACHES)('%s', (_, make) => {
  class Query {
    page = 1;
  }

  test.each([
    ['is left alone', () => undefined, true],
    ['is changed', (key) => key.page++, false],
    ['can no longer be encoded', (key) => Object.assign(key, { page: Symbol() }), false],
  ])('a takeover and onFetchError get a key that %s as it was', async (_, change, isTheSame) => {
    const { loads, fetchMethod } = heldLoads();
    const onFetchError = vi.fn();
    const cache = make({ keyCodec, fetchMethod, onFetchError });
    void cache.fetch(new Query());
    const key = new Query();
    cache.fetch(key, { fetchTimeout: 10 }).catch(() => undefined);
    change(key);
    await vi.advanceTimersByTimeAsync(20);
    for (const given of [loads[1].key, onFetchError.mock.calls[0][1]])
      expect([{ ...given }, given === key]).toEqual([{ page: 1 }, isTheSame]);
  });

  test.each([
    [codecs.object, { page: 1 }, (key) => key.page++],
    [codecs.bytes, Uint8Array.of(1), (key) => key[0]++],
  ])(
    'onFetchError gets the key as it was before fetchMethod changed it (%#)',
    async (codec, key, change) => {
      const [original, onFetchError] = [structuredClone(key), vi.fn()];
      const fetchMethod = async (given) => Promise.reject(change(given));
      await make({ keyCodec: codec, fetchMethod, onFetchError })
        .fetch(key)
        .catch(() => undefined);
      expect(onFetchError.mock.calls).toEqual([[1, original]]);
    },
  );

  test('a load that starts at once gets the very object', async () => {
    const key = new Query();
    expect(await make({ keyCodec, fetchMethod: (given) => given === key }).fetch(key)).toBe(true);
  });
});

test("sizeCalculation gets the key of the load's call", async () => {
  const sizeCalculation = (_, { page }) => page;
  const cache = new CuckooCache({
    maxSize: 99,
    keyCodec,
    sizeCalculation,
    fetchMethod: async () => 'v',
  });
  const [query, results] = [{}, []];
  for (query.page = 1; query.page <= 3; query.page++) results.push(cache.fetch(query));
  await Promise.all(results);
  expect(cache.calculatedSize).toBe(1 + 2 + 3);
});
