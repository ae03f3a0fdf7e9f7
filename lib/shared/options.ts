// The options of a shared cache's constructor.
import { checkTtl, type FetchMethodOptions, readTerms } from '../cache/call-options';
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkOptions,
  optional,
  readEach,
} from '../checks';
import type { Codec, CodecOption } from '../codecs';
import { LOADING, type LoadingOptions, type Staleness, stalenessOf } from '../loading/options';
import { checkCodec, MAX_ENTRIES } from '../options';
import { type Place, readPlace, type SharedCacheLocation } from './location';

/** The options of a shared cache. All who open it must agree on its sizes and its kinds of codec. */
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
  /** How long this instance's entries live, in milliseconds. 0 and `Infinity` mean for ever. */
  ttl?: number | undefined;
  /**
   * Whether this instance gives out expired values: by `get`, once; by `peek` and iteration; and by
   * `fetch`, while any process loads a new one. Default: `false`.
   */
  allowStale?: boolean | undefined;
  /** Needed for keys that are objects. */
  keyCodec?: CodecOption<K> | undefined;
  /** Needed for values that are objects, which `codecs.object` suits. */
  valueCodec?: CodecOption<V> | undefined;
  /** Loads a value for `fetch`. A result of `undefined` is not cached. `close` aborts the signal. */
  fetchMethod?:
    | ((
        key: K,
        staleValue: V | undefined,
        options: FetchMethodOptions<C>,
      ) => V | undefined | PromiseLike<V | undefined>)
    | undefined;
}

export type FetchMethod = NonNullable<SharedCacheOptions<unknown, unknown, unknown>['fetchMethod']>;

/** Options that have been read once and checked. */
export interface SharedSettings extends Place, Staleness {
  readonly maxBytes: number;
  readonly max: number | undefined;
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
  'ttl',
  'keyCodec',
  'valueCodec',
  'fetchMethod',
  'allowStale',
  ...Object.keys(LOADING),
];
const LEAST_BYTES = 2 ** 16;
const MOST_BYTES = 2 ** 38;
// What an entry of about 100 bytes takes in all. The index is then a tenth of the file.
const USUAL_ENTRY_BYTES = 128;
// With more entries than this allows, the index would leave them no room.
const LEAST_ENTRY_BYTES = 32;
// A shard has at most this many bytes, and at least one entry.
const LARGEST_SHARD = 2 ** 30;

function mostEntries(maxBytes: number, bytesEach: number): number {
  return Math.min(Math.floor(maxBytes / bytesEach), MAX_ENTRIES);
}

export function defaultMax(maxBytes: number): number {
  return mostEntries(maxBytes, USUAL_ENTRY_BYTES);
}

export function readSharedSettings<K, V, C>(options: SharedCacheOptions<K, V, C>): SharedSettings {
  const given = checkOptions(options, SHARED_OPTIONS);
  const place = readPlace(given);
  const maxBytes = checkInteger('maxBytes', given.maxBytes, LEAST_BYTES, MOST_BYTES);
  const [least, most] = [
    Math.ceil(maxBytes / LARGEST_SHARD),
    mostEntries(maxBytes, LEAST_ENTRY_BYTES),
  ];
  const ttl = optional('ttl', given.ttl, checkTtl) ?? 0;
  const allowStale = optional('allowStale', given.allowStale, checkBoolean);
  const loading = readEach<LoadingOptions>(given, LOADING);
  return {
    ...place,
    ...stalenessOf({ ...loading, allowStale }, readTerms(undefined, { ttl, noUpdateTTL: false })),
    onFetchError: loading.onFetchError,
    maxBytes,
    max: optional('max', given.max, (name, max) => checkInteger(name, max, least, most)),
    keyCodec: optional('keyCodec', given.keyCodec, checkCodec),
    valueCodec: optional('valueCodec', given.valueCodec, checkCodec),
    fetchMethod: optional('fetchMethod', given.fetchMethod, checkFunction) as FetchMethod,
  };
}
