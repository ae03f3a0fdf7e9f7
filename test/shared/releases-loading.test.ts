// Loads, refreshes and kills in one shared cache, between a released build and this one.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { heldLoads, settle } from '../support/caches';
import { FIRST_RELEASE, LAST_RELEASE, RELEASES, releaseStarter } from '../support/released';
import { newOptions, open } from '../support/shared';
import { range } from '../support/values';

const STALE = { allowStale: true };
const FORCED = { forceRefresh: true };

/** Makes each call that it is sent, and prints the result. Its loads give 'released' when told to. */
async function obey({ SharedCuckooCache }, options) {
  const loads = [];
  const fetchMethod = () => new Promise((done) => loads.push(done));
  const cache = new SharedCuckooCache({ ...options, fetchMethod });
  const results = [];
  const commands = {
    begin: (key, more) => results.push(cache.fetch(key, more)) && loads.length,
    loads: () => loads.length,
    finish(value = 'released') {
      loads.at(-1)?.(value ?? undefined);
      return results.at(-1);
    },
    entries: () => [...cache],
    recoveries: () => cache.stats().recoveries,
  };
  for await (const line of readline.createInterface(process.stdin)) {
    const [name, ...args] = JSON.parse(line);
    const result = await (commands[name] ?? cache[name].bind(cache))(...args);
    console.log(JSON.stringify(result === cache ? 'done' : (result ?? null)));
  }
}

function beside(hash, context, more) {
  const options = newOptions({ max: 100 });
  const { loads, fetchMethod } = heldLoads();
  const cache = open({ ...options, ...more, fetchMethod }).set('k', 'old', { ttl: 1, start: 0 });
  const child = releaseStarter(context, hash)(obey, options);
  const release = (...call) => child.stdin.write(`${JSON.stringify(call)}\n`) && child.next();
  return { loads, cache, release, child };
}

describe.each(RELEASES)('beside %s', (hash) => {
  test.for(['k', 'absent'])(
    'the release and this build share each load of %s',
    async (key, context) => {
      const { loads, cache, release } = beside(hash, context);
      const ours = cache.fetch(key);
      expect(await release('begin', key)).toBe(0);
      loads[0].resolve('current');
      expect([await ours, await release('finish')]).toEqual(['current', 'current']);
      cache.set(key, 'old', { ttl: 1, start: 0 });
      expect(await release('begin', key)).toBe(1);
      const waiting = cache.fetch(key);
      expect([await release('finish'), await waiting, loads.length]).toEqual([
        'released',
        'released',
        1,
      ]);
    },
  );

  test('the release sees nothing of a refresh but its result', async (context) => {
    const { loads, cache, release } = beside(hash, context);
    const result = cache.set('k', 'fresh').fetch('k', { forceRefresh: true });
    expect([await release('entries'), await release('fetch', 'k')]).toEqual([
      [['k', 'fresh']],
      'fresh',
    ]);
    loads[0].resolve('new');
    expect([await result, await release('get', 'k'), await release('recoveries')]).toEqual([
      'new',
      'new',
      0,
    ]);
  });

  test.for([
    [['set', 'k', 'set'], 'set'],
    [['set', 'k', 'old', 60_000], 'old'],
    [['delete', 'k'], undefined],
    [['clear'], undefined],
  ])("the release's %j wins over a refresh", async ([call, expected], context) => {
    const { loads, cache, release } = beside(hash, context, STALE);
    expect(await cache.fetch('k')).toBe('old');
    await release(...call);
    loads[0].resolve('outdated');
    await settle();
    const { size, chargedBytes } = cache.stats();
    expect(cache.peek('k')).toEqual(expected);
    expect(chargedBytes).toBeLessThanOrEqual(36 * size);
  });

  test('a fetchTimeout takes over from its load that hangs, whose late result is not stored', async (context) => {
    const { loads, cache, release } = beside(hash, context);
    expect(await release('begin', 'k')).toBe(1);
    const result = cache.fetch('k', { fetchTimeout: 1000 });
    await expect.poll(() => loads.length, { interval: 5 }).toBe(1);
    expect(await release('finish')).toBe('released');
    expect(cache.has('k')).toBe(false);
    // Whether or not this load is still in time, it frees the key.
    loads[0].resolve('current');
    expect([await result.catch(() => undefined), await release('recoveries')]).toEqual([
      cache.get('k'),
      0,
    ]);
  });

  test('it takes over from a load that has timed out', async (context) => {
    const { loads, cache, release } = beside(hash, context);
    await expect(cache.fetch('k', { fetchTimeout: 5 })).rejects.toThrow('fetchTimeout');
    expect(await release('begin', 'k')).toBe(1);
    loads[0].resolve('late');
    await settle();
    expect([await release('finish'), cache.get('k')]).toEqual(['released', 'released']);
  });

  test('we take over when it is killed in a load', async (context) => {
    const { loads, cache, release, child } = beside(hash, context);
    await release('begin', 'k');
    const result = cache.fetch('k');
    child.kill('SIGKILL');
    await expect.poll(() => loads.length).toBe(1);
    loads[0].resolve('current');
    expect(await result).toBe('current');
  });
});

test("the first release's own load of a value that is being refreshed takes its place", async (context) => {
  const { loads, cache, release } = beside(FIRST_RELEASE, context, STALE);
  await cache.fetch('k');
  await release('begin', 'k');
  const waiting = cache.fetch('k');
  loads[0].resolve('outdated');
  expect([await release('finish'), await waiting, loads.length]).toEqual([
    'released',
    'released',
    1,
  ]);
});

describe(`a forced refresh beside one of ${LAST_RELEASE}`, () => {
  test.for([
    ['is killed', ({ child }) => child.kill('SIGKILL')],
    ['gives nothing', ({ release }) => release('finish', null)],
  ])('loads if that %s', async ([, end], context) => {
    const sides = beside(LAST_RELEASE, context);
    const { loads, cache, release } = sides;
    cache.set('k', 'old');
    expect(await release('begin', 'k', FORCED)).toBe(1);
    const result = cache.fetch('k', FORCED);
    await end(sides);
    await expect.poll(() => loads.length).toBe(1);
    loads[0].resolve('current');
    expect([await result, cache.get('k')]).toEqual(['current', 'current']);
  });

  test('takes its new value, and leaves nothing that it takes for an entry or for damage', async (context) => {
    const { loads, cache, release } = beside(LAST_RELEASE, context);
    cache.set('k', 'old');
    await release('begin', 'k', FORCED);
    const result = cache.fetch('k', FORCED);
    await release('finish');
    expect([await result, loads.length, await release('entries')]).toEqual([
      'released',
      0,
      [['k', 'released']],
    ]);
    for (const i of range(400)) await release('set', i, 'v'.repeat(20_000));
    expect(await release('recoveries')).toBe(0);
  });

  test('is shared with it', async (context) => {
    const { loads, cache, release } = beside(LAST_RELEASE, context);
    const result = cache.set('k', 'old').fetch('k', FORCED);
    expect(await release('begin', 'k', FORCED)).toBe(0);
    await sleep(20);
    loads[0].resolve('current');
    expect([await result, await release('finish'), await release('loads')]).toEqual([
      'current',
      'current',
      0,
    ]);
  });
});
