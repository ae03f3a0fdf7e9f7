import { CuckooCache } from 'cuckoo-collections';
import { newOptions, open } from './shared';

/** A maker of each class that loads, for `describe.each`. Both take a `CuckooCache`'s options. */
export const BOTH_CACHES = [
  ['CuckooCache', (options) => new CuckooCache({ max: 100, ...options })],
  ['SharedCuckooCache', (options) => open(newOptions({ max: 100, ...options }))],
];

/** A `fetchMethod` whose loads wait in `loads` for the test to settle them. */
export function heldLoads() {
  const loads = [];
  const fetchMethod = (key, stale, details) =>
    new Promise((resolve, reject) => loads.push({ key, stale, details, resolve, reject }));
  return { loads, fetchMethod };
}

/** Lets every promise that can settle do so, under fake timers too. */
export async function settle() {
  for (let i = 0; i < 20; i++) await undefined;
}
