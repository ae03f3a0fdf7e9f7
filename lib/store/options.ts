import { Limit } from '../../types/addon';
import type { Codec, CodecOption } from '../codecs/types';
import { addon } from '../native/channel';
import {
  badNumber,
  checkFunction,
  checkInteger,
  checkOptions,
  checkUint64,
  isObject,
  optional,
  wrongType,
} from '../util/checks';

/** The default for the option `maxEvictions`. */
export const MAX_EVICTIONS = 500;

export const MAX_ENTRIES: number = Limit.Entries;
// Native code checks both again, against native/core/base/settings.h.
const MIN_LOAD_FACTOR = 0.01;
export const DEFAULT_DEPTH = 8;

/**
 * The options of a map, a set or a cache. Most programs need only the codecs. `bucketDepth`,
 * `maxEvictions` and `maxLoadFactor` tune the hash table.
 */
export interface Options<K = unknown, V = unknown> {
  /**
   * Decides where entries lie, and some of a cache's evictions, but never the order of a map or
   * set. With the same options and mutations, a seed gives the same snapshot. It is from 0 to
   * 2^64-1, and `7` and `7n` are one seed. Default: a secret random one.
   */
  seed?: number | bigint | undefined;
  /** Entries to make room for in the index, as `reserve` does. Default: 0. */
  capacity?: number | undefined;
  /** Slots in each of a key's two buckets. Default: 8, the fastest. */
  bucketDepth?: 1 | 2 | 4 | 8 | undefined;
  /**
   * The most entries that an insert may move aside, from 0 to 1,000,000. It has nothing to do with
   * a cache's evictions. Default: {@link MAX_EVICTIONS}.
   */
  maxEvictions?: number | undefined;
  /**
   * The index grows rather than exceed this load, from 0.01 to 1.
   * Default: 0.45, 0.8, 0.9 and 0.95 at depths 1, 2, 4 and 8.
   */
  maxLoadFactor?: number | undefined;
  /**
   * Stores keys by their encoding. Use `codecs.key` for keys of several parts. Default: none, so
   * that object keys are compared by identity.
   */
  keyCodec?: CodecOption<K> | undefined;
  /**
   * Stores values by their encoding. Use `codecs.object` for objects. Default: none, so that
   * objects stay on the JavaScript heap.
   */
  valueCodec?: CodecOption<V> | undefined;
}

/** Options that have been read once and checked. */
export interface Settings {
  seed?: bigint;
  capacity?: number;
  bucketDepth?: number;
  maxEvictions?: number;
  maxLoadFactor?: number;
  keyCodec?: Codec<unknown>;
  valueCodec?: Codec<unknown>;
}

export const SET_OPTIONS = [
  'seed',
  'capacity',
  'bucketDepth',
  'maxEvictions',
  'maxLoadFactor',
  'keyCodec',
];
export const MAP_OPTIONS = [...SET_OPTIONS, 'valueCodec'];

export function checkEntryCount(name: string, value: unknown): number {
  return checkInteger(name, value, 0, MAX_ENTRIES);
}

export function checkMaxEvictions(name: string, value: unknown): number {
  return checkInteger(name, value, 0, Limit.EvictionCap);
}

function checkDepth(name: string, value: unknown): number {
  if (value === 1 || value === 2 || value === 4 || value === 8) return value;
  throw badNumber(name, '1, 2, 4 or 8', value);
}

function checkLoadFactor(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= MIN_LOAD_FACTOR && value <= 1) return value;
  throw badNumber(name, `a number from ${MIN_LOAD_FACTOR} to 1`, value);
}

export function checkCodec(name: string, value: unknown): Codec<unknown> {
  if (!isObject(value)) throw wrongType(name, 'an object with encode and decode', value);
  const codec = value as Codec<unknown>;
  checkFunction(`${name}.encode`, codec.encode);
  checkFunction(`${name}.decode`, codec.decode);
  return codec;
}

export function readSettings(options: Options | undefined, known: readonly string[]): Settings {
  const given = checkOptions(options, known);
  return {
    seed: optional('seed', given.seed, checkUint64),
    capacity: optional('capacity', given.capacity, checkEntryCount),
    bucketDepth: optional('bucketDepth', given.bucketDepth, checkDepth),
    maxEvictions: optional('maxEvictions', given.maxEvictions, checkMaxEvictions),
    maxLoadFactor: optional('maxLoadFactor', given.maxLoadFactor, checkLoadFactor),
    keyCodec: optional('keyCodec', given.keyCodec, checkCodec),
    valueCodec: optional('valueCodec', given.valueCodec, checkCodec),
  };
}

/** `restore` takes the options that the collection was made with, but cannot change these. */
export function checkUnchanged<T extends object>(given: Partial<T>, stored: T): void {
  for (const name of Object.keys(stored) as (keyof T & string)[]) {
    if (given[name] !== undefined && given[name] !== stored[name]) {
      throw wrongType(name, `left out, or the snapshot's ${String(stored[name])}`, given[name]);
    }
  }
}

// One request to the system would cost more than the rest of making a map.
const seeds = new BigUint64Array(32);
let seedsLeft = 0;

export function randomSeed(): bigint {
  if (seedsLeft === 0) {
    addon.fillRandom(new Uint8Array(seeds.buffer));
    seedsLeft = seeds.length;
  }
  return seeds[--seedsLeft];
}
