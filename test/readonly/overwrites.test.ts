// A table whose file is overwritten while it is open gives an error, and never a wrong answer.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { ReadonlyCuckooMap } from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { inChild, temporaryFolder } from '../support/child';
import { newOptions } from '../support/shared';
import { range } from '../support/values';

// Each runs in a process of its own, since a failure would end it. Windows refuses the overwrite.
describe.runIf(process.platform !== 'win32')('after its file is overwritten', () => {
  async function useAfter(library, { folder, how }) {
    const fs = require('node:fs');
    const { CuckooMap, CuckooSet, ReadonlyCuckooMap, ReadonlyCuckooSet } = library;
    const keysOf = (count, mark) => Array.from({ length: count }, (_, i) => `${mark}${i}`);
    const keys = keysOf(5000, 'old');
    const classes = [
      [ReadonlyCuckooMap, (all) => all.map((key) => [key, key])],
      [ReadonlyCuckooSet, (all) => all],
    ];
    const other = new CuckooSet(keys);
    const copy = `${folder}/copy`;
    const uses = {
      size: (table) => table.size,
      has: (table) => table.has('old1'),
      miss: (table) => table.has('absent'),
      hasBatch: (table) => table.hasBatch(keys),
      iterate: (table) => [...table],
      sorted: (table) => table.sorted(),
      stats: (table) => table.stats(),
      digest: (table) => table.digest(),
      snapshot: (table) => table.snapshot(),
      save: (table) => table.save(copy),
      verify: (table) => table.verify(),
      verifyAsync: (table) => table.verifyAsync(),
      operand: (table) => other.isSubsetOf(table),
      get: (table) => (table.get ? table.get('old1') : table.union(other)),
      getBatch: (table) => (table.get ? table.getBatch(keys) : table.intersection(other)),
      copy: (table) => (table.get ? new CuckooMap(table) : new CuckooSet(table)),
    };
    const outcomes = {};
    for (const [Class, rowsOf] of classes) {
      const bytesOf = (count, mark) => new Class(rowsOf(keysOf(count, mark))).snapshot();
      const path = `${folder}/table`;
      for (const [name, use] of Object.entries(uses)) {
        fs.writeFileSync(path, bytesOf(5000, 'old'));
        const table = Class.open(path);
        if (how.truncate !== undefined)
          fs.truncateSync(path, Math.floor(how.truncate * fs.statSync(path).size));
        else fs.writeFileSync(path, bytesOf(how.count, 'new'), { flag: how.flag });
        const outcome = await (async () => use(table))().then(
          () => `${Class.name} answered ${name}`,
          (error) =>
            `${error.name} ${error.code} ${/overwritten.*open it again/.test(error.message)}`,
        );
        outcomes[outcome] = true;
        table.close();
      }
    }
    return [Object.keys(outcomes), fs.readdirSync(folder)];
  }

  test.each([
    ['by a smaller table', { count: 10, flag: 'w' }],
    ['by a larger one', { count: 20_000, flag: 'w' }],
    ['by one of the same size', { count: 5000, flag: 'w' }],
    ['in place, with no truncation', { count: 5000, flag: 'r+' }],
    ['with nothing', { truncate: 0 }],
    ['with its own first half', { truncate: 0.5 }],
    ['with all but its last byte', { truncate: 0.999_999_9 }],
  ])('%s, every use of a table throws', (_, how) => {
    expect(inChild(useAfter, { input: { folder: temporaryFolder(), how } })).toEqual([
      ['SnapshotError ERR_SNAPSHOT_DAMAGED true'],
      ['table'],
    ]);
  });

  test('the table stays lost though its bytes return, and opening it again works', () => {
    const body = ({ ReadonlyCuckooMap }, path) => {
      const fs = require('node:fs');
      const bytes = new ReadonlyCuckooMap([['k', 'v']]).snapshot();
      fs.writeFileSync(path, bytes);
      const table = ReadonlyCuckooMap.open(path);
      for (const contents of ['', bytes]) {
        fs.writeFileSync(path, contents);
        require('node:assert').throws(() => table.get('k'), { code: 'ERR_SNAPSHOT_DAMAGED' });
      }
      return ReadonlyCuckooMap.open(path).get('k');
    };
    expect(inChild(body, { input: join(temporaryFolder(), 'table') })).toBe('v');
  });

  test('a shared cache throws too, can be closed, and opens again empty', () => {
    const body = async ({ SharedCuckooCache }, options) => {
      const cache = new SharedCuckooCache({ ...options, fetchMethod: async () => 'loaded' });
      cache.set('k', 'v');
      require('node:fs').truncateSync(`${options.directory}/${options.name}`);
      const uses = [
        () => cache.get('k'),
        () => cache.set('k', 'w'),
        () => cache.fetch('other'),
        () => cache.size,
        () => [...cache],
        () => cache.clear(),
      ];
      const results = await Promise.allSettled(uses.map(async (use) => use()));
      cache.close();
      return [
        [...new Set(results.map(({ reason }) => reason?.code))],
        new SharedCuckooCache(options).size,
      ];
    };
    expect(inChild(body, { input: newOptions() })).toEqual([['ERR_SHARED_CACHE_DAMAGED'], 0]);
  });
});

test('open refuses a file with one changed byte in a value, unless it is told not to verify', () => {
  const path = join(temporaryFolder(), 'table');
  const bytes = Buffer.from(
    new ReadonlyCuckooMap(range(99).map((i) => [i, `price ${i};`])).snapshot(),
  );
  bytes.write('8', bytes.indexOf('price 7;') + 6);
  fs.writeFileSync(path, bytes);
  expect(() => ReadonlyCuckooMap.open(path)).toThrow(
    expect.objectContaining({
      code: 'ERR_SNAPSHOT_DAMAGED',
      message: expect.stringContaining('checksum'),
    }),
  );
  const unchecked = ReadonlyCuckooMap.open(path, { verify: false });
  expect(unchecked.get(7)).toBe('price 8;');
  unchecked.close();
  expect(() => ReadonlyCuckooMap.open(path, { verify: 'no' })).toThrow('verify must be');
});
