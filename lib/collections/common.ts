// What the classes of maps and sets share.
import { CollectionKind, Want } from '../../types/addon';
import { deleteBatch, hasBatch } from '../batch/batch';
import { type Snapshots, snapshotMembers } from '../snapshot/members';
import { snapshottable } from '../snapshot/stores';
import type { ItemSource } from '../store/cursor';
import { type Location, locate } from '../store/locate';
import { checkEntryCount } from '../store/options';
import type { StoreStats } from '../store/stats';
import type { Store } from '../store/store';
import { checkFunction } from '../util/checks';
import { type Disposes, defineMembers } from '../util/members';
import type { OwnBytes } from '../util/own-bytes';
import { type MapSortOptions, sorted } from './sorting';

/** An array or a typed array. */
export type Batch<T> = readonly T[] | (ArrayLike<T> & ArrayBufferView);

/** What maps and sets have beyond the standard. */
export interface CollectionMembers<K> extends Snapshots, Disposes {
  /** Slots in the index. 0 until the first entry. */
  readonly capacity: number;
  /** `size / capacity`, or 0 with no capacity. */
  readonly loadFactor: number;
  /** The seed, whether it was given or drawn. */
  readonly seed: bigint;
  /** For each key, 1 if it is present and 0 if not. Several times faster than single calls. */
  hasBatch(keys: Batch<K>): OwnBytes;
  /** Deletes each key in turn, and returns how many were present. */
  deleteBatch(keys: Batch<K>): number;
  /**
   * Makes room in the index for this many entries in all, until `clear` or `shrinkToFit`.
   * @throws RangeError unless `entries` is an integer from 0 to 2^30.
   */
  reserve(entries: number): void;
  /** Frees all spare memory now, in time proportional to the size. Changes the placement. */
  shrinkToFit(): void;
  /** Figures on size, memory and eviction chains. */
  stats(): StoreStats;
  /**
   * Where the key is in the index, or `undefined` if it is absent. It is for tests and for studying
   * the table, and shows effects of the seed, so keep the result from whoever chooses the keys.
   * @example
   * const { bucket, candidates } = new CuckooSet(['a']).locate('a');
   * console.log(candidates.includes(bucket)); // → true
   */
  locate(key: K): Location | undefined;
}

/** Returns the receiver's store, or throws if it is of another class. */
export type StoreOf = (receiver: unknown, member: string) => Store;

/** The standard turns -0 into 0 before a key is stored or passed to a callback. */
export function canonical<K>(key: K): K {
  return key === 0 ? (0 as K) : key;
}

/** A set's entries, which have each value twice. */
export class Pairs implements ItemSource {
  constructor(private readonly values: ItemSource) {}

  advance(): boolean {
    return this.values.advance();
  }

  take(): unknown {
    const value = this.values.take();
    return [value, value];
  }
}

/** The `forEach` of a map. */
export function forEachEntry<K, V, M>(
  entries: ItemSource,
  callback: (value: V, key: K, map: M) => void,
  thisArg: unknown,
  map: M,
): void {
  checkFunction('callback', callback);
  while (entries.advance()) {
    const entry = entries.take() as [K, V];
    Reflect.apply(callback, thisArg, [entry[1], entry[0], map]);
  }
}

/** The `forEach` of a set. */
export function forEachValue<T, S>(
  values: ItemSource,
  callback: (value: T, sameValue: T, set: S) => void,
  thisArg: unknown,
  set: S,
): void {
  checkFunction('callback', callback);
  while (values.advance()) {
    const value = values.take();
    Reflect.apply(callback, thisArg, [value, value, set]);
  }
}

/**
 * Ramda's `isEmpty` compares with an empty built-in, and takes nothing that has an `equals` for equal
 * to what has none. This is its way to ask for an empty one of the same class instead.
 */
export function defineEmpty(
  Class: new () => object,
  checkReceiver: (receiver: unknown, member: string) => unknown,
): void {
  defineMembers(Class.prototype, {
    'fantasy-land/empty'(): object {
      checkReceiver(this, 'fantasy-land/empty');
      return new Class();
    },
  });
}

/** The members that read-only maps and sets have too. */
export function readingMembers(kind: CollectionKind, storeOf: StoreOf): object {
  const isMap = kind === CollectionKind.Map || kind === CollectionKind.ReadonlyMap;
  return {
    sorted(options: MapSortOptions | undefined = undefined): object {
      return sorted(storeOf(this, 'sorted'), isMap ? Want.Entries : Want.Keys, options);
    },
    hasBatch(keys: unknown): Uint8Array {
      return hasBatch(storeOf(this, 'hasBatch'), keys);
    },
    stats(): StoreStats {
      return storeOf(this, 'stats').stats();
    },
  };
}

export function defineCommonMembers(
  prototype: object,
  kind: CollectionKind,
  storeOf: StoreOf,
): void {
  defineMembers(
    prototype,
    snapshotMembers((receiver, member) => snapshottable(storeOf(receiver, member), kind)),
  );
  defineMembers(prototype, readingMembers(kind, storeOf));
  defineMembers(prototype, {
    get capacity(): number {
      return storeOf(this, 'capacity').capacity;
    },
    get loadFactor(): number {
      const { size, capacity } = storeOf(this, 'loadFactor');
      return capacity === 0 ? 0 : size / capacity;
    },
    get seed(): bigint {
      return storeOf(this, 'seed').placement().seed;
    },
    deleteBatch(keys: unknown): number {
      return deleteBatch(storeOf(this, 'deleteBatch'), keys);
    },
    reserve(entries: unknown): void {
      storeOf(this, 'reserve').reserve(checkEntryCount('entries', entries));
    },
    shrinkToFit(): void {
      storeOf(this, 'shrinkToFit').shrinkToFit();
    },
    locate(key: unknown): Location | undefined {
      const store = storeOf(this, 'locate');
      return locate(store, store.keys.encode(key));
    },
  });
}
