// What must not stay on the heap.
import { expect, test } from 'vitest';
import { inChild } from '../support/child';
import { newOptions } from '../support/shared';

test.each([
  ['one key', 1],
  ['many keys', 60_000],
])('a shared cache keeps nothing for hung loads of %s that are deleted', (_, keys) => {
  const program = async ({ SharedCuckooCache }, { options, keys }) => {
    const fetchMethod = () => new Promise(() => undefined);
    const cache = new SharedCuckooCache({ ...options, fetchMethod, fetchTimeout: Infinity });
    const heap = () => gc() ?? process.memoryUsage().heapUsed / 2 ** 20;
    const before = heap();
    for (let i = 0; i < 60_000; i++) {
      void cache.fetch(i % keys);
      cache.delete(i % keys);
    }
    await new Promise(setImmediate);
    return [heap() - before, cache.fetchStats().loads];
  };
  const [mebibytes, loads] = inChild(program, { input: { options: newOptions(), keys } });
  expect(loads).toBe(60_000);
  expect(mebibytes).toBeLessThan(3);
});

test('the timers of ttlAutopurge go with their caches', () => {
  const program = async ({ CuckooCache }) => {
    const heap = () => settledRss().then(() => process.memoryUsage().heapUsed / 2 ** 20);
    const before = await heap();
    for (let i = 0; i < 100_000; i++)
      new CuckooCache({ ttl: 24 * 3600_000, ttlAutopurge: true }).set('k', 1);
    await heap();
    return (await heap()) - before;
  };
  expect(inChild(program)).toBeLessThan(3);
});
