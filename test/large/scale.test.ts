// About 12 GiB of memory and 5 GB of temporary disk. Sizes are in MiB.
import { constants } from 'node:buffer';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inChild, temporaryFolder } from '../support/child';

test('a set takes 2^24 + 1 values', () => {
  const answers = inChild(({ CuckooSet }) => {
    const set = new CuckooSet();
    for (let i = 0; i <= 2 ** 24; i++) set.add(i);
    return [
      set.size,
      set.has(0),
      set.has(2 ** 24),
      set.has(2 ** 24 + 1),
      require('node:util').inspect(set).length,
    ];
  });
  expect(answers.pop()).toBeLessThan(2000);
  expect(answers).toEqual([2 ** 24 + 1, true, true, false]);
});

test('a set takes 2^24 + 1 objects', () => {
  const answers = inChild(({ CuckooSet }) => {
    const [set, first, last] = [new CuckooSet(), {}, {}];
    set.add(first);
    for (let i = 1; i < 2 ** 24; i++) set.add({});
    return [
      set.add(last).size,
      set.has(first),
      set.has(last),
      set.has({}),
      set.delete(last),
      set.has(last),
    ];
  });
  expect(answers).toEqual([2 ** 24 + 1, true, true, false, true, false]);
});

test('one table holds over 4 GiB, and saves and loads it', () => {
  const result = inChild(
    async ({ CuckooMap }, path) => {
      const count = 1_100_000;
      const value = (i) => String(i).padEnd(4000, 'v');
      const map = new CuckooMap();
      for (let i = 0; i < count; i++) map.set(i, value(i));
      let snapshot: unknown;
      try {
        snapshot = map.snapshot().length;
      } catch (error) {
        snapshot = error.message;
      }
      const digest = map.digest();
      await map.save(path);
      map.clear();
      const loaded = await CuckooMap.load(path);
      let right = 0;
      for (const [key, held] of loaded)
        if (key === right && held === value(key) && loaded.has(key)) right++;
      return {
        snapshot,
        whole: right === count && loaded.digest() === digest,
        file: require('node:fs').statSync(path).size,
      };
    },
    { input: join(temporaryFolder(), 'large') },
  );
  expect(result.whole).toBe(true);
  expect(result.file).toBeGreaterThan(2 ** 32);
  // From Node 22 on, a Uint8Array can be that long.
  if (constants.MAX_LENGTH > result.file) expect(result.snapshot).toBe(result.file);
  else expect(result.snapshot).toContain('save(path)');
});

test('the longest string goes in and comes out', () => {
  const same = inChild(({ CuckooMap }) => {
    const longest = 'я'.repeat(2 ** 29 - 24);
    return CuckooMap.restore(new CuckooMap([[1, longest]]).snapshot()).get(1) === longest;
  });
  expect(same).toBe(true);
});

test('50M distinct keys pass through a cache of 10M with flat memory', () => {
  const { size, rss } = inChild(({ CuckooCache }) => {
    const cache = new CuckooCache({ max: 10_000_000 });
    const rss = [];
    for (let i = 1; i <= 5e7; i++) {
      cache.set(`key:${1e9 + i}`, i);
      if (i >= 2e7 && i % 5e6 === 0) rss.push(process.memoryUsage.rss() / 2 ** 20);
    }
    return { size: cache.size, rss };
  });
  console.log('Resident MiB:', rss.map(Math.round).join(' '));
  expect(size).toBe(10_000_000);
  expect(Math.max(...rss)).toBeLessThan(rss[0] * 1.05);
});

test('100M mixed operations agree with a model, with flat memory', () => {
  const { wrong, rss } = inChild(({ CuckooMap }) => {
    const keys = 600_000;
    const map = new CuckooMap();
    // For each key, the steps at which it was added and last written; 0 if absent.
    const [added, written] = [new Uint32Array(keys), new Uint32Array(keys)];
    const keyOf = (k) => (k % 2 === 0 ? k : `key:${k}`);
    const padding = Array.from({ length: 64 }, (_, length) => 'v'.repeat(length));
    const valueAt = (step) => (step % 3 === 0 ? step : padding[step % 64] + (step % 1000));
    const rss = [];
    let [wrong, state] = [0, 1];
    for (let step = 1; step <= 1e8; step++) {
      state ^= state << 13;
      state ^= state >>> 17;
      state ^= state << 5;
      const [k, choice] = [(state >>> 4) % keys, state & 15];
      // Spells of mostly writing and mostly deleting make the index split and merge.
      const writes = step % 1e7 < 7e6 ? 9 : 1;
      if (choice < writes) {
        map.set(keyOf(k), valueAt(step));
        added[k] ||= step;
        written[k] = step;
      } else if (choice < 10) {
        if (map.delete(keyOf(k)) !== (added[k] !== 0)) wrong++;
        added[k] = 0;
      } else if (map.get(keyOf(k)) !== (added[k] === 0 ? undefined : valueAt(written[k]))) {
        wrong++;
      }
      if (step % 1e7 !== 6e6) continue;
      let [previous, count] = [0, 0];
      for (const key of map.keys()) {
        const at = added[typeof key === 'number' ? key : Number(key.slice(4))];
        if (at <= previous) wrong++;
        [previous, count] = [at, count + 1];
      }
      if (count !== map.size || count !== added.filter(Boolean).length) wrong++;
      gc();
      rss.push(process.memoryUsage.rss() / 2 ** 20);
    }
    return { wrong, rss };
  });
  console.log('Resident MiB:', rss.map(Math.round).join(' '));
  expect(wrong).toBe(0);
  expect(Math.max(...rss.slice(5))).toBeLessThan(Math.max(...rss.slice(0, 5)) * 1.1);
});
