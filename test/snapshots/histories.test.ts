// A failure here means that a digest which users may have pinned has changed. The golden file came
// from the build of release bfa5061, and is never regenerated.
import * as library from 'cuckoo-collections';
import { expect, test } from 'vitest';
import pinned from '../golden/histories.json';
import { histories } from '../support/histories.cjs';

const runs = histories(library);

test.each(Object.keys(pinned))('a long run of a %s has the released digests', (name) => {
  expect(runs[name]()).toEqual(pinned[name]);
});
