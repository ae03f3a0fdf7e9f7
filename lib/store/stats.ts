/** What `stats()` returns. */
export interface Stats {
  /** Entries. */
  size: number;
  /** Slots in the index. */
  capacity: number;
  /**
   * `size / capacity`, or 0 with no capacity. For a read-only table, that is the share of the
   * buckets' bytes in use.
   */
  loadFactor: number;
  /**
   * Native memory held, in bytes. For a read-only table or a shared cache, the size of its file.
   */
  bytes: number;
  /** Entries moved to their other bucket by eviction chains. */
  displacements: number;
  /** The most entries that one successful chain has moved. */
  longestChain: number;
}

/** What `stats()` of a map or a set returns. */
export interface StoreStats extends Stats {
  /** Entries that found no slot and are kept in a side list. */
  stashed: number;
  /** `'siphash'` once colliding keys have made the table give up on FNV. */
  hash: 'fnv' | 'siphash';
}

/** What `stats()` of a cache returns. The counts survive `clear` and snapshots. */
export interface CacheStats extends StoreStats {
  /** Calls of `get` and `fetch` that found an unexpired entry. A forced refresh does not look. */
  hits: number;
  /** Calls of `get` and `fetch` that found none. */
  misses: number;
  /** Entries removed to stay within `max`, `maxBytes` or `maxSize`. */
  evictions: number;
  /** Entries removed after their deadline. */
  expirations: number;
  /** The total that `maxBytes` limits, or would. */
  chargedBytes: number;
  /** The writes of this instance alone that were too large to store. No snapshot keeps it. */
  oversized: number;
}

/**
 * What `stats()` of a shared cache returns. All counts but `oversized` are of all processes, since
 * the cache was created or resized.
 */
export interface SharedCacheStats extends CacheStats {
  /** Its real size, which after `open` or with `resize` may not be the one that was given. */
  maxBytes: number;
  /** The most bytes in a key and its value. */
  maxEntrySize: number;
  /** The parts that the cache is divided into, each with a lock of its own. */
  shards: number;
  /** Shards that were emptied, since they were damaged or a process died while changing them. */
  recoveries: number;
}
