// The file is the state at the call, whatever is done to the collection meanwhile.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { CuckooCache, CuckooMap, CuckooSet } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { randomSource } from '../../out/bench/support/keys.mjs';
import { temporaryFolder } from '../support/child';

// Enough to split a segment of the index.
const KEYS = 300_000;
let time = 0;
const cacheUnder = (policy) => () =>
  new CuckooCache({ policy, maxBytes: 3e7, ttl: 50_000, updateAgeOnGet: true, now: () => time++ });

test.each([
  ['a map', () => new CuckooMap()],
  ['a set', () => new CuckooSet()],
  ['a set that switches hash', () => new CuckooSet(null, { bucketDepth: 4, maxEvictions: 1 })],
  ...['adaptive', 'lru', 's3-fifo'].map((policy) => [
    `a cache under ${policy}`,
    cacheUnder(policy),
  ]),
])('overlapping saves of %s each write their own moment', async (_, make) => {
  const folder = temporaryFolder();
  const subject = make();
  const random = randomSource(1);
  const put = (n) => {
    const length = n % 20_011 === 0 ? 150_000 : random(n % 50 === 0 ? 900 : 100);
    if (subject instanceof CuckooSet) subject.add(`key${n}`);
    else subject.set(`key${n}`, 'v'.repeat(length));
  };
  const saves = [];
  let running = 0;
  const save = () => {
    const path = join(folder, `${saves.length}`);
    const expected = subject.snapshot();
    running++;
    const saved = subject.save(path).finally(() => running--);
    saves.push(saved.then(() => readFileSync(path).equals(expected)));
  };

  for (let n = 0; n < KEYS; n++) {
    put(n);
    if (n === 100) save();
  }
  save();
  for (let round = 0; running > 0; round++) {
    for (let i = 0; i < 2000; i++) {
      const key = `key${random(KEYS)}`;
      if (i % 2 === 0) subject.get?.(key);
      else if (i % 4 === 1) put(random(2 * KEYS));
      else subject.delete(key);
    }
    if (round === 5 || round === 12) save();
    if (round === 14) subject.shrinkToFit?.();
    if (round === 18) subject.clear();
    await turn();
  }
  expect(await Promise.all(saves)).toEqual([true, true, true, true]);
});
