// Old and new workers overlap in a deploy, so a released build and this one share a file here.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codecs, ReadonlyCuckooMap } from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { startProgram, temporaryFolder } from '../support/child';
import { compete, writeAndRead } from '../support/competing';
import { killWriters, openBytes, writeForEver } from '../support/killing';
import { FIRST_RELEASE, LAST_RELEASE, RELEASES, releaseStarter } from '../support/released';
import { newOptions, open } from '../support/shared';
import { range } from '../support/values';

test('the first release refuses a cache of codecs.object, and leaves it whole', async (context) => {
  const options = newOptions();
  open({ ...options, valueCodec: codecs.object })
    .set('k', { a: 1 })
    .close();
  const tryJson = ({ SharedCuckooCache, codecs }, input) => {
    try {
      return new SharedCuckooCache({ ...input, valueCodec: codecs.json }).size;
    } catch ({ code }) {
      return code;
    }
  };
  expect(await releaseStarter(context, FIRST_RELEASE)(tryJson, options).next()).toBe(
    'ERR_SHARED_CACHE_MISMATCH',
  );
  expect(open({ ...options, valueCodec: codecs.object }).get('k')).toEqual({ a: 1 });
});

test('the last release shares objects, and makes and reads the same read-only table', async (context) => {
  const options = newOptions();
  const [ours, theirs] = ['ours', 'theirs'].map((name) => join(temporaryFolder(), name));
  const rows = range(5000).map((id) => [
    `row ${id}`,
    { id, at: new Date(id), tags: new Set(['ż']) },
  ]);
  const cache = open({ ...options, valueCodec: codecs.object }).set('ours', rows[7][1]);
  await new ReadonlyCuckooMap(rows, { valueCodec: codecs.object }).save(ours);
  const copy = async ({ codecs, ReadonlyCuckooMap, SharedCuckooCache }, input) => {
    const valueCodec = codecs.object;
    const mine = new SharedCuckooCache({ ...input.options, valueCodec });
    mine.set('theirs', [mine.get('ours')]);
    const table = ReadonlyCuckooMap.open(input.ours, { valueCodec });
    await new ReadonlyCuckooMap([...table], { valueCodec }).save(input.theirs);
  };
  await releaseStarter(context, LAST_RELEASE)(copy, { options, ours, theirs }).next();
  expect(cache.get('theirs')).toEqual([rows[7][1]]);
  expect(Buffer.compare(readFileSync(theirs), readFileSync(ours))).toBe(0);
});

describe.each(RELEASES)('beside %s', (release) => {
  function resultsOfTwoEach(context, body, options) {
    const starters = [releaseStarter(context, release), startProgram];
    return Promise.all(range(4).map((id) => starters[id % 2](body, { options, id }).next()));
  }

  test('the release runs on its own binary', async (context) => {
    const addons = () => Object.keys(require.cache).filter((path) => path.endsWith('.node'));
    expect(await releaseStarter(context, release)(addons).next()).toEqual([
      expect.stringMatching(`${release}.prebuilds`),
    ]);
  });

  test('increment and add are atomic between the two', async (context) => {
    const options = newOptions({ maxBytes: 2 ** 23 });
    const wins = await resultsOfTwoEach(context, compete, options);
    const cache = open(options);
    expect([cache.get('count'), wins.flat().length]).toEqual([80_000, 20_000]);
    expect(wins.every((keys, id) => keys.every((key) => cache.get(key) === id))).toBe(true);
  });

  test('neither reads a torn or outdated value, nor takes the other for damage', async (context) => {
    const options = newOptions({ maxBytes: 2 ** 19 });
    for (const { hits, wrong } of await resultsOfTwoEach(context, writeAndRead, options)) {
      expect(hits).toBeGreaterThan(10_000);
      expect(wrong).toEqual([]);
    }
    const { evictions, recoveries } = open(options).stats();
    expect(evictions).toBeGreaterThan(10_000);
    expect(recoveries).toBe(0);
  });

  test("the release's killed writers block nobody", (context) =>
    killWriters(40, releaseStarter(context, release)));

  test('writers of both that are killed while they compete do not block the release', async (context) => {
    const startRelease = releaseStarter(context, release);
    const options = newOptions({ maxBytes: 2 ** 22, max: 100 });
    const cache = openBytes(options);
    const readUntilTold = ({ SharedCuckooCache, codecs }, input) => {
      const mine = new SharedCuckooCache({ ...input, valueCodec: codecs.buffer });
      fs.writeSync(1, '0\n');
      const tally = { hits: 0, torn: 0 };
      for (let i = 0; !mine.has('stop'); i++) {
        const value = mine.get(`busy${i % 40}`);
        if (value === undefined) continue;
        tally[value.equals(Buffer.alloc(value[0] * 8000, value[0])) ? 'hits' : 'torn']++;
      }
      return { ...tally, writes: mine.set('last', Buffer.of(1)).has('last') };
    };
    const reader = startRelease(readUntilTold, options);
    await reader.next();
    for (let round = 0; round < 20 || cache.stats().recoveries === 0; round++) {
      const writers = [startProgram, startProgram, startRelease].map((start) =>
        start(writeForEver, options),
      );
      await Promise.all(writers.map((writer) => writer.next()));
      for (const writer of round % 2 === 0 ? writers : writers.reverse()) {
        await sleep(3);
        writer.kill('SIGKILL');
        await once(writer, 'exit');
      }
    }
    cache.set('stop', Buffer.of(1));
    const { hits, torn, writes } = await reader.next();
    expect(hits).toBeGreaterThan(100);
    expect([torn, writes]).toEqual([0, true]);
  });
});
