import { ReadonlyCuckooMap } from 'cuckoo-collections';

/** Opens a table without reading it. With --against, a commit may lack the option, and never read it. */
export function openUnchecked(path: string, options?: { readAhead: boolean }): ReadonlyCuckooMap {
  try {
    return ReadonlyCuckooMap.open(path, { ...options, verify: false });
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    return ReadonlyCuckooMap.open(path, options);
  }
}
