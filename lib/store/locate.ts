// `locate`: where a key is in a store's index.
import { addon } from '../native/channel';
import type { Store } from './store';

/** Where a key is in the index. */
export interface Location {
  /**
   * The key's bucket, which is one of the candidates. It is -1 for the rare key that found no slot,
   * and is in the stash.
   */
  bucket: number;
  /** From 0 to `bucketDepth - 1`. */
  slot: number;
  /** The key's two buckets. */
  candidates: [number, number];
}

export function locate(store: Store, rawKey: unknown): Location | undefined {
  store.putKey(rawKey);
  const found = addon.locate(rawKey);
  return (
    found && { bucket: found.bucket, slot: found.slot, candidates: [found.first, found.second] }
  );
}
