/**
 * Every export of `cuckoo-collections` and `cuckoo-collections/redis`, and the types that their
 * signatures name. These pages are generated from the comments in the source.
 *
 * @module
 */

// The package does not export these, but a reader of its signatures needs them.
export type { NewCacheOptions } from '../../lib/cache/options';
export type { CodecOfAnything, CodecOption, Extensible } from '../../lib/codecs/types';
export type { Batch } from '../../lib/collections/common';
export type { MapSortOptions, SortOptions } from '../../lib/collections/sorting';
export * from '../../lib/index';
export type { EntryOptions, FetchMethod, LoadOptions } from '../../lib/loading/call-options';
export type { FetchStats } from '../../lib/loading/stats';
export type { Abortable } from '../../lib/readonly/build';
export type { Opening } from '../../lib/readonly/sources';
export * from '../../lib/redis/index';
export type { RedisCacheStats } from '../../lib/redis/provider';
export type { FilePath } from '../../lib/snapshot/files';
export type { Declaring, NeedsNoContext, PassedOn } from '../../lib/util/needed-options';
export type { OwnBytes } from '../../lib/util/own-bytes';
