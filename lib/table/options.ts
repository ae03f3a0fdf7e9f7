import type { TableSettings } from '../../types/addon';
import { checkMaxEvictions, MAX_ENTRIES } from '../store/options';
import {
  checkBytes,
  checkInteger,
  checkOptions,
  checkUint64,
  optional,
  outOfRange,
  wrongType,
} from '../util/checks';

/** The options of a `CuckooTable`. */
export interface TableOptions {
  /** The number of buckets. A table has at most 2^30 slots. */
  numBuckets: number;
  /** Slots in a bucket, from 1 to 255. Default: 2. */
  bucketDepth?: number | undefined;
  /** The bytes of each item's data, at least 1. */
  itemSize: number;
  /** From 0 to 2^64-1. It decides evictions and `bucketsFor`. Default: random. */
  seed?: number | bigint | undefined;
  /** Exactly `numBuckets * bucketDepth * itemSize` bytes to write in place. Default: a new array. */
  data?: Uint8Array | undefined;
  /** A label, which snapshots keep. Default: `''`. */
  name?: string | undefined;
  /** The longest eviction chain, from 0 to 1,000,000. Default: `MAX_EVICTIONS`. */
  maxEvictions?: number | undefined;
}

export const DEFAULT_TABLE_DEPTH = 2;
const MAX_TABLE_DEPTH = 255;
const TABLE_OPTIONS = [
  'numBuckets',
  'bucketDepth',
  'itemSize',
  'seed',
  'data',
  'name',
  'maxEvictions',
];

export function checkCount(name: string, value: unknown): number {
  return checkInteger(name, value, 1, MAX_ENTRIES);
}

function checkString(name: string, value: unknown): string {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  return value;
}

export function readTableOptions(
  options: Partial<TableOptions> | undefined,
): Partial<TableSettings> & { data?: Uint8Array } {
  const given = checkOptions(options, TABLE_OPTIONS);
  return {
    numBuckets: optional('numBuckets', given.numBuckets, checkCount),
    bucketDepth: optional('bucketDepth', given.bucketDepth, (name, value) =>
      checkInteger(name, value, 1, MAX_TABLE_DEPTH),
    ),
    itemSize: optional('itemSize', given.itemSize, checkCount),
    seed: optional('seed', given.seed, checkUint64),
    data: optional('data', given.data, checkBytes),
    name: optional('name', given.name, checkString),
    maxEvictions: optional('maxEvictions', given.maxEvictions, checkMaxEvictions),
  };
}

export function checkDataSize(data: Uint8Array, size: number): Uint8Array {
  if (data.length === size) return data;
  throw outOfRange(
    'data.length',
    `numBuckets * bucketDepth * itemSize, which is ${size}`,
    data.length,
  );
}
