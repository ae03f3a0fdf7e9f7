// What a save takes and gives back. Each runs in a process of its own, and sizes are in MiB.
import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { peakOf, RESIZINGS } from '../../out/bench/workloads/resizing.mjs';
import { inChild, temporaryFolder } from '../support/child';

const linux = test.runIf(process.platform === 'linux');

linux('a cache of 300 MB is saved under a cap of 500 MB, and may be dropped meanwhile', () => {
  const result = inChild(
    async ({ CuckooCache }, path) => {
      const before = await settledRss();
      const start = () => {
        const cache = new CuckooCache({ maxBytes: 3e8 });
        for (let i = 0; i < 320_000; i++) cache.set(i, `${i}`.padEnd(1000));
        return [cache.digest(), cache.save(path), new WeakRef(cache)];
      };
      const [digest, saving, weak] = start();
      await new Promise(setImmediate);
      gc();
      const dropped = weak.deref() === undefined;
      // Allocating frees the collections that were dropped.
      new CuckooCache({ max: 1 }).set(1, 'v'.repeat(5e6));
      await saving;
      const left = (await settledRss()) - before;
      return { dropped, left, same: (await CuckooCache.load(path)).digest() === digest };
    },
    { input: join(temporaryFolder(), 'cache'), limit: '-d 500000' },
  );
  expect(result).toMatchObject({ dropped: true, same: true });
  expect(result.left).toBeLessThan(60); // V8's young generation takes about 30
});

linux('when memory runs out, the save fails, and the old file and the map are whole', () => {
  const result = inChild(
    async ({ CuckooMap }, path) => {
      const map = new CuckooMap([[0, 'old']]);
      await map.save(path);
      const [first, second] = ['a', 'b'].map((letter) => letter.repeat(50_000));
      for (let i = 0; i < 6000; i++) map.set(i, first);
      const saving = map.save(path);
      // These need no memory of their own, but the save would need as much again.
      for (let i = 0; i < 6000; i++) map.set(i, second);
      const { name, code, message } = await saving.catch((error) => error);
      let right = 0;
      for (const value of map.values()) right += Number(value === second);
      const files = require('node:fs').readdirSync(require('node:path').dirname(path));
      const old = [...(await CuckooMap.load(path))];
      await map.save(path);
      return { error: [name, code, message], right, files, old };
    },
    { input: join(temporaryFolder(), 'map'), limit: '-d 500000' },
  );
  expect(result).toEqual({
    error: ['RangeError', 'ERR_CUCKOO_NO_MEMORY', 'Out of native memory'],
    right: 6000,
    files: ['map'],
    old: [[0, 'old']],
  });
});

test.each(['adaptive', 'lru', 's3-fifo'])(
  'values that grow keep %s within its budget',
  (policy) => {
    const maxBytes = 32 * 2 ** 20;
    for (const name of ['growing a little, in order', 'growing from 20 bytes']) {
      const cache = new CuckooCache({ maxBytes, policy, seed: 1 });
      expect(peakOf(RESIZINGS[name], cache, maxBytes)).toBeLessThanOrEqual(1.3);
    }
  },
);
