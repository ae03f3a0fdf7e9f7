// The options of a shared cache's constructor.
import { Access } from '../../types/addon';
import type { Codec, CodecOption } from '../codecs/types';
import { checkTtl, type FetchMethod, parseWriteOptions } from '../loading/call-options';
import { LOADING, type LoadingOptions, type Staleness, stalenessOf } from '../loading/options';
import { checkCodec } from '../store/options';
import { checkBoolean, checkFunction, checkOptions, optional, readEach } from '../util/checks';
import { type Place, readPlace, type SharedCacheLocation } from './location';
import { readSizes, type Sizes } from './sizes';

/** The options of a shared cache. All who open it must agree on its kinds of codec, and without `resize` on its sizes. */
export interface SharedCacheOptions<K = unknown, V = unknown, C = undefined>
  extends SharedCacheLocation,
    LoadingOptions<K> {
  /** The size of the whole, from 64 KiB to 256 GiB. All of it is reserved when the cache is created. */
  maxBytes: number;
  /**
   * The most entries, up to `maxBytes / 32`. Each takes 12 bytes of index, in use or not.
   * Default: that of the cache if it exists, and otherwise `maxBytes / 128`.
   */
  max?: number | undefined;
  /**
   * Makes room for entries of this many bytes, key and value together, up to 2^24-1. A `RangeError`
   * gives the `maxBytes` that this needs. Default: whatever the other sizes leave; see `stats()`.
   */
  maxEntrySize?: number | undefined;
  /**
   * If the cache exists with other sizes and nobody has it open, rebuilds it at these, with the entries
   * that fit. If others have it open, joins it as it is, with a process warning. Default: `false`,
   * which makes other sizes an error.
   */
  resize?: boolean | undefined;
  /**
   * How long this instance's entries live, in milliseconds. Default: 0, which like `Infinity` means
   * for ever.
   */
  ttl?: number | undefined;
  /**
   * Whether this instance gives out expired values. `get` gives one once. `peek` and iteration give
   * it, and `fetch` gives it while any process loads a new one. Default: `false`.
   */
  allowStale?: boolean | undefined;
  /** Needed for keys that are objects, which `codecs.key` suits. */
  keyCodec?: CodecOption<K> | undefined;
  /** Needed for values that are objects, which `codecs.object` suits. */
  valueCodec?: CodecOption<V> | undefined;
  /** Loads a value for `fetch`. A result of `undefined` is not cached. `close` aborts the signal. */
  fetchMethod?: FetchMethod<K, V, C> | undefined;
}

/**
 * The options of `SharedCuckooCache.open`. It takes those of the constructor, and ignores the
 * sizes.
 */
export type SharedCacheOpenOptions<K = unknown, V = unknown, C = undefined> = SharedCacheLocation &
  Partial<SharedCacheOptions<K, V, C>>;

/** Options that have been read once and checked. */
export interface SharedSettings extends Place, Staleness {
  readonly access: Access;
  /** `undefined` for an opener that may not create the cache. */
  readonly sizes: Sizes | undefined;
  readonly keyCodec: Codec<unknown> | undefined;
  readonly valueCodec: Codec<unknown> | undefined;
  readonly fetchMethod: FetchMethod | undefined;
  readonly onFetchError: LoadingOptions['onFetchError'];
}

export const SHARED_OPTIONS = [
  'name',
  'directory',
  'maxBytes',
  'max',
  'maxEntrySize',
  'resize',
  'ttl',
  'keyCodec',
  'valueCodec',
  'fetchMethod',
  'allowStale',
  ...Object.keys(LOADING),
];

/** With `existing`, for a cache that must be there, and whose sizes are therefore not read. */
export function readSharedSettings<K, V, C>(
  options: Partial<SharedCacheOptions<K, V, C>>,
  existing = false,
): SharedSettings {
  const given = checkOptions(options, SHARED_OPTIONS);
  const place = readPlace(given);
  const sizes = existing ? undefined : readSizes(given);
  const creating = optional('resize', given.resize, checkBoolean) ? Access.Resize : Access.Create;
  const ttl = optional('ttl', given.ttl, checkTtl) ?? 0;
  const allowStale = optional('allowStale', given.allowStale, checkBoolean);
  const loading = readEach<LoadingOptions>(given, LOADING);
  return {
    ...place,
    ...stalenessOf(
      { ...loading, allowStale },
      parseWriteOptions(undefined, { ttl, noUpdateTTL: false }),
    ),
    onFetchError: loading.onFetchError,
    access: existing ? Access.Existing : creating,
    sizes,
    keyCodec: optional('keyCodec', given.keyCodec, checkCodec),
    valueCodec: optional('valueCodec', given.valueCodec, checkCodec),
    fetchMethod: optional('fetchMethod', given.fetchMethod, checkFunction) as FetchMethod,
  };
}
