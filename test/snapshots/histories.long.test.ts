// A failure here means that a digest which users may have pinned has changed. The golden files are
// never regenerated.
import * as library from 'cuckoo-collections';
import { expect, test } from 'vitest';
import first from '../golden/histories.json';
import ofLoads from '../golden/histories.loads.json';
import second from '../golden/histories.v2.json';
import { histories } from '../support/histories.cjs';

const pinned = { ...first, ...second, ...ofLoads };
const runs = histories(library);

test.each(Object.keys(runs))('a long run of a %s has the released digests', async (name) => {
  expect(await runs[name]()).toEqual(pinned[name]);
});
