// `sorted`, for all four classes. The sort is native, and a cursor reads its result as it reads a store.
import { Limit, Register, Want } from '../../types/addon';
import { addon } from '../native/channel';
import { NativeObject } from '../native/native-object';
import { Cursor } from '../store/cursor';
import { type IteratorOf, passAsIterator } from '../store/iterators';
import type { Store } from '../store/store';
import { badNumber, checkBoolean, checkOptions, optional, show, wrongType } from '../util/checks';

/** The options of a set's `sorted`. */
export interface SortOptions {
  /**
   * Whether the largest comes first. Either way, equal items keep their order of insertion, and
   * `NaN` comes last. Default: `false`.
   */
  descending?: boolean | undefined;
  /** Gives at most this many, and takes memory in proportion. Default: `Infinity`. */
  limit?: number | undefined;
}

/** The options of a map's `sorted`. */
export interface MapSortOptions extends SortOptions {
  /** What to sort by. Default: `'key'`. */
  by?: 'key' | 'value' | undefined;
}

/** What maps have for sorting. */
export interface SortsEntries<K, V> {
  /**
   * Iterates over the `[key, value]` pairs in the order that `<` gives their keys, or their values.
   * The sort is done at the call, off the heap. Once the map has changed, the iterator's `next`
   * throws.
   * @throws TypeError unless what it sorts by has no codec, and is all strings, or all numbers and
   * bigints.
   * @example
   * const counts = new CuckooMap([['a', 1], ['b', 3], ['c', 2]]);
   * console.log(...counts.sorted({ by: 'value', descending: true, limit: 1 })); // → [ 'b', 3 ]
   */
  sorted(options?: MapSortOptions): IteratorOf<[K, V]>;
}

/** What sets have for sorting. */
export interface SortsValues<T> {
  /**
   * The values in the order that `<` gives them. The sort is done at the call, off the heap. Once the
   * set has changed, the iterator's `next` throws.
   * @throws TypeError unless the values have no codec, and are all strings, or all numbers and bigints.
   */
  sorted(options?: SortOptions): IteratorOf<T>;
}

/** Frees its order when it ends, is left early or fails. The garbage collector frees a dropped one's. */
class SortedIterator {
  readonly #order: NativeObject;
  #cursor: Cursor | undefined;
  #failure: Error | undefined = undefined;

  constructor(store: Store, want: Want, order: NativeObject) {
    this.#order = order;
    this.#cursor = new Cursor(store, want).inOrder(order);
  }

  next(): IteratorResult<unknown, undefined> {
    const cursor = this.#cursor;
    const done = cursor === undefined || !this.#advance(cursor);
    if (done) this.#end();
    // V8 can do without the object if it is made in just one place.
    return { value: done ? undefined : cursor.take(), done } as IteratorResult<unknown, undefined>;
  }

  return(value: unknown): IteratorResult<unknown> {
    this.#failure = undefined;
    this.#end();
    return { value, done: true };
  }

  #advance(cursor: Cursor): boolean {
    try {
      return cursor.advance();
    } catch (error) {
      this.#failure = error as Error;
      return false;
    }
  }

  #end(): void {
    if (this.#cursor !== undefined) this.#order.release();
    this.#cursor = undefined;
    // At every later call too, so that the rest is never taken for empty.
    if (this.#failure !== undefined) throw this.#failure;
  }

  static {
    passAsIterator(SortedIterator.prototype, 'Sorted Iterator');
  }
}

function checkBy(name: string, value: unknown): 'key' | 'value' {
  if (value !== 'key' && value !== 'value') throw wrongType(name, "'key' or 'value'", value);
  return value;
}

function checkLimit(name: string, value: number): number {
  if ((Number.isInteger(value) && value >= 0) || value === Number.POSITIVE_INFINITY) return value;
  throw badNumber(name, 'an integer of 0 or more, or Infinity', value);
}

/** Names the entry at that sequence number, if there is one. */
function cannotSort(store: Store, by: string, sequence: number, reason: string): TypeError {
  const cursor = new Cursor(store, Want.Entries).startingAt(sequence);
  let offender = '';
  if (cursor.advance()) {
    const value = by === 'value' ? `${show(cursor.rawValue())} under ` : '';
    offender = `; found ${store.valueCodec ? '' : value}the key ${show(store.keys.decode(cursor.rawKey()))}`;
  }
  return new TypeError(`Cannot sort by ${by}: ${reason}${offender}`);
}

/** `want` is `Entries` for a map, and `Keys` for a set. */
export function sorted(store: Store, want: Want, options: MapSortOptions | undefined): object {
  const given = checkOptions(options, [
    ...(want === Want.Keys ? [] : ['by']),
    'descending',
    'limit',
  ]);
  const by = (want === Want.Keys ? undefined : optional('by', given.by, checkBy)) ?? 'key';
  const descending = optional('descending', given.descending, checkBoolean) ?? false;
  const limit = Math.min(
    optional('limit', given.limit, checkLimit) ?? Limit.Entries,
    Limit.Entries,
  );
  if (store[`${by}Codec`] !== undefined)
    throw cannotSort(store, by, 0, `what a ${by}Codec stores has no order`);

  const order = new NativeObject(addon.createEmpty);
  order.selectAs(Register.Source);
  store.select();
  const misfit = addon.sort(by === 'value', descending, limit);
  if (misfit === undefined) return new SortedIterator(store, want, order);
  throw cannotSort(store, by, misfit, `the ${by}s must be all strings, or all numbers and bigints`);
}
