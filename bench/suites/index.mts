// What is measured, against whom, and the targets. Each suite stands behind something in the manual.
import { CACHE_SUITES } from './caches.mjs';
import { CODEC_SUITES } from './codecs.mjs';
import { MAP_SUITES } from './maps.mjs';
import { OUTPUT_SUITES } from './output.mjs';
import { READONLY_SUITES } from './readonly.mjs';
import { SHARED_SUITES } from './shared.mjs';
import type { Suite } from './suite.mjs';

export const SUITES: Suite[] = [
  ...MAP_SUITES,
  ...OUTPUT_SUITES,
  ...READONLY_SUITES,
  ...CACHE_SUITES,
  ...CODEC_SUITES,
  ...SHARED_SUITES,
];

export function suiteNamed(id: string): Suite {
  const suite = SUITES.find((each) => each.id === id);
  if (suite !== undefined) return suite;
  throw new RangeError(`No suite ${id}; there are ${SUITES.map((each) => each.id).join(', ')}`);
}
