import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ReadonlyCuckooSet } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { inChild, temporaryFolder } from '../support/child';
import { range } from '../support/values';

const linux = test.runIf(process.platform === 'linux');

// The system allows about 65,000 mappings, and the limit here 64 descriptors.
linux('100,000 tables that are closed, dropped or refused leave no mapping or descriptor', () => {
  const input = join(temporaryFolder(), 'table');
  writeFileSync(input, new ReadonlyCuckooSet(range(2000)).snapshot());
  const body = async ({ ReadonlyCuckooMap, ReadonlyCuckooSet, codecs }, path) => {
    const fs = require('node:fs');
    const mappings = () => fs.readFileSync('/proc/self/maps', 'utf8').split(path).length - 1;
    const descriptors = () =>
      fs.readdirSync('/proc/self/fd').filter((name) => {
        const link = `/proc/self/fd/${name}`;
        return fs.existsSync(link) && fs.readlinkSync(link) === path;
      }).length;
    const kept = ReadonlyCuckooSet.open(path);
    const counts = [mappings()];
    for (let i = 0; i < 100_000; i++) ReadonlyCuckooSet.open(path).close();
    for (const [Class, options] of [
      [ReadonlyCuckooMap],
      [ReadonlyCuckooSet, { keyCodec: codecs.json }],
    ])
      require('node:assert').throws(() => Class.open(path, options));
    counts.push(mappings());
    let found = 0;
    for (let i = 0; i < 100_000; i++) found += ReadonlyCuckooSet.open(path).has(i % 2000);
    for (let i = 0; i < 50 && mappings() > 1; i++) await settledRss();
    return [...counts, mappings(), descriptors(), found, kept.size];
  };
  expect(inChild(body, { input, limit: '-n 64' })).toEqual([1, 1, 1, 0, 100_000, 2000]);
});
