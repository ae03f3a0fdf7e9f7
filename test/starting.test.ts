// What the package's root loads.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { output } from '../out/scripts/shell.mjs';
import { root, temporaryFolder } from './support/child';
import { errorOf } from './support/shared';

test("a cache's first set needs three of our files, and none of Node's slow modules", () => {
  const program = join(temporaryFolder(), 'start.cjs');
  writeFileSync(
    program,
    `const before = new Set(process.moduleLoadList);
     new (require(${JSON.stringify(root)}).CuckooCache)({ max: 1 }).set('k', 'v');
     const added = process.moduleLoadList.filter((name) => !before.has(name));
     console.log(JSON.stringify([added, Object.keys(require.cache)]));`,
  );
  const [ofNode, files] = JSON.parse(output(process.execPath, [program]));
  expect(ofNode).toContain('NativeModule os');
  expect(
    ofNode.filter((name) => / (crypto|v8|worker_threads|perf_hooks|stream)$/.test(name)),
  ).toEqual([]);
  expect(files.filter((path) => path.startsWith(join(root, 'dist')))).toHaveLength(3);
});

test('a stack trace names our functions and classes', () => {
  expect(errorOf(() => new CuckooCache({ max: 1, mux: 1 })).stack).toMatch(
    /at checkOptions .*at new CuckooCache /s,
  );
});
