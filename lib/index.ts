export { CuckooCache } from './cache/cache';
export type { CacheOptions, CachePolicy, DisposeReason } from './cache/options';
export { codecs } from './codecs/codecs';
export type { Codec } from './codecs/types';
export { CuckooMap } from './collections/map';
export { CuckooSet, type SetOptions } from './collections/set';
export type { SetLike } from './collections/set-like';
export {
  createFnv,
  type FnvHash,
  type FnvName,
  fnv32,
  fnv32a,
  fnv64,
  fnv64a,
  xorFold,
} from './fnv';
export type {
  CacheFetchOptions,
  CacheGetOptions,
  CacheHasOptions,
  CachePeekOptions,
  CacheSetOptions,
  CacheStatus,
  FetchMethodOptions,
} from './loading/call-options';
export { SnapshotError, type SnapshotErrorCode } from './native/snapshot-error';
export { ReadonlyCuckooMap } from './readonly/map';
export { ReadonlyCuckooSet } from './readonly/set';
export type { ReadonlyOptions, ReadonlySetOptions } from './readonly/sources';
export { SharedCuckooCache } from './shared/cache';
export type { SharedCacheLocation } from './shared/location';
export type { SharedCacheOpenOptions, SharedCacheOptions } from './shared/options';
export type { Location } from './store/locate';
export { MAX_EVICTIONS, type Options } from './store/options';
export type { CacheStats, SharedCacheStats, Stats, StoreStats } from './store/stats';
export { copyItem, type Item, type ItemKey, itemsEqual, type StoredItem } from './table/item';
export type { TableOptions } from './table/options';
export { CuckooTable } from './table/table';
