// About 10 GiB of memory and 5 GB of temporary disk.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inChild, temporaryFolder } from '../support/child';

// In the first the buckets themselves pass 4 GiB, and in the second the large records.
test.each([
  [29_000_000, 110],
  [45_000, 100_000],
])('a read-only table of %i values of %i bytes has a file over 4 GiB', (count, length) => {
  const path = join(temporaryFolder(), 'table');
  const body = async ({ ReadonlyCuckooMap }, [file, size, valueLength]) => {
    const value = (i) => String(i).padEnd(valueLength, '.');
    const built = new ReadonlyCuckooMap(
      (function* () {
        for (let i = 0; i < size; i++) yield [i, value(i)];
      })(),
    );
    await built.save(file);
    built.close();
    const right = [];
    for (const way of ['open', 'load']) {
      const table = await ReadonlyCuckooMap[way](file);
      table.verify();
      let next = 0;
      for (const [key, held] of table)
        if (key === next && held === value(key) && table.get(key) === held) next++;
      right.push(next, table.has(size));
      table.close();
    }
    return right;
  };
  expect(inChild(body, { input: [path, count, length] })).toEqual([count, false, count, false]);
  expect(statSync(path).size).toBeGreaterThan(2 ** 32 + 4 * count);
});
