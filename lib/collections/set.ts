import { CollectionKind, Want } from '../../types/addon';
import { addBatch, insertBatch } from '../batch/batch';
import { adoptOrCreate, wrap } from '../native/native-object';
import { type FilePath, fromFile } from '../snapshot/files';
import { fromBytes, type Restorer } from '../snapshot/reader';
import { storeRestorer } from '../snapshot/stores';
import { Cursor } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import { type Options, readSettings, SET_OPTIONS } from '../store/options';
import { Store } from '../store/store';
import { checkFunction, wrongReceiver } from '../util/checks';
import { exposeEntries } from '../util/inspection';
import { defineMembers, defineTag } from '../util/members';
import type { OwnBytes } from '../util/own-bytes';
import {
  type Batch,
  type CollectionMembers,
  defineCommonMembers,
  forEachValue,
  PairCursor,
  setContents,
} from './common';
import { peekProperty, registerOwnClass } from './fast-paths';
import { fillSet } from './filling';
import { type Operand, withOperand } from './operand';
import * as algebra from './set-algebra';
import type { SetLike } from './set-like';

/** The options of a set. Its values are keys, so it has a `keyCodec` and no `valueCodec`. */
export type SetOptions<T = unknown> = Omit<Options<T>, 'valueCodec'>;

type Algebra = typeof algebra;
const ALGEBRA: Algebra = algebra;

const { iterate, iteratorPrototype } = defineIterator('CuckooSet Iterator');

function restorer<T>(options: SetOptions<T> | undefined): Restorer<Store, CuckooSet<T>> {
  return storeRestorer(CollectionKind.Set, readSettings(options, SET_OPTIONS), (store) =>
    wrap(CuckooSet<T>, store),
  );
}

export interface CuckooSet<T = unknown> extends CollectionMembers<T> {
  /** The same function as `values`. */
  keys(): IteratorOf<T>;
  /** The same function as `values`. */
  [Symbol.iterator](): IteratorOf<T>;
  readonly [Symbol.toStringTag]: string;
}

/**
 * A `Set` whose primitive values live off the JS heap, in a cuckoo hash table.
 * It has `Set`'s semantics, insertion order and live iterators included, but does not extend it.
 * The sets that its methods return have its seed, its options and its codec.
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class CuckooSet<T = unknown> {
  readonly #store: Store;

  /** Calls `add` for each of `values`. */
  constructor(
    values: Iterable<T> | null | undefined = undefined,
    options: SetOptions<T> | undefined = undefined,
  ) {
    this.#store = adoptOrCreate(() =>
      Store.create(CollectionKind.Set, readSettings(options, SET_OPTIONS)),
    );
    CuckooSet.#expose(this);
    if (values === undefined || values === null) return;
    const add = checkFunction('this.add', this.add);
    if (peekProperty(this, 'add') === CuckooSet.#add) fillSet(this.#store, values);
    else for (const value of values) Reflect.apply(add, this, [value]);
  }

  static #of(receiver: unknown, member: string): Store {
    if (typeof receiver === 'object' && receiver !== null && #store in receiver)
      return receiver.#store;
    throw wrongReceiver('CuckooSet', member, receiver);
  }

  static #apply<Name extends keyof Algebra>(
    receiver: unknown,
    name: Name,
    other: SetLike<unknown>,
  ): ReturnType<Algebra[Name]> {
    const operation: (store: Store, operand: Operand) => unknown = ALGEBRA[name];
    return withOperand(CuckooSet.#of(receiver, name), other, operation) as ReturnType<
      Algebra[Name]
    >;
  }

  static get [Symbol.species](): typeof CuckooSet {
    // biome-ignore lint/complexity/noThisInStatic: the standard returns the receiver
    return this;
  }

  /**
   * The inverse of `snapshot`. `options` must have the codec that the set had.
   * @throws SnapshotError if the bytes are not a whole snapshot of such a set.
   */
  static restore<T = unknown>(bytes: Uint8Array, options?: SetOptions<T>): CuckooSet<T> {
    return fromBytes(restorer(options), bytes);
  }

  /** The inverse of `save`; otherwise as `restore`. */
  static async load<T = unknown>(path: FilePath, options?: SetOptions<T>): Promise<CuckooSet<T>> {
    return fromFile(restorer(options), path);
  }

  /** The number of values. */
  get size(): number {
    return CuckooSet.#of(this, 'size').size;
  }

  /** Whether the value is present. */
  has(value: T): boolean {
    const store = CuckooSet.#of(this, 'has');
    return store.has(store.keys.encode(value));
  }

  /** Adds the value at the end, unless it is present. */
  add(value: T): this {
    const store = CuckooSet.#of(this, 'add');
    store.set(store.keys.encode(value), undefined);
    return this;
  }

  /** Adds each value in turn. Several times faster than single calls. */
  addBatch(values: Batch<T>): this {
    addBatch(CuckooSet.#of(this, 'addBatch'), values);
    return this;
  }

  /** As `add`, and returns whether the value was new. */
  insert(value: T): boolean {
    const store = CuckooSet.#of(this, 'insert');
    return store.insert(store.keys.encode(value));
  }

  /** As `insert` for each value in turn: 1 where it was new, and 0 where not. */
  insertBatch(values: Batch<T>): OwnBytes {
    return insertBatch(CuckooSet.#of(this, 'insertBatch'), values);
  }

  /** Removes the value, and returns whether it was present. */
  delete(value: T): boolean {
    const store = CuckooSet.#of(this, 'delete');
    return store.delete(store.keys.encode(value));
  }

  /** Removes every value and frees the native memory. */
  clear(): void {
    CuckooSet.#of(this, 'clear').clear();
  }

  /** Calls `callback` for each value in order, including values added meanwhile. */
  forEach(
    callback: (value: T, sameValue: T, set: CuckooSet<T>) => void,
    thisArg: unknown = undefined,
  ): void {
    forEachValue(CuckooSet.#of(this, 'forEach'), callback, thisArg, this);
  }

  /** The values in insertion order. The iterator stays valid through any change. */
  values(): IteratorOf<T> {
    return iterate(new Cursor(CuckooSet.#of(this, 'values'), Want.Keys));
  }

  /** A `[value, value]` pair for each value, as `Set` gives. */
  entries(): IteratorOf<[T, T]> {
    return iterate(new PairCursor(CuckooSet.#of(this, 'entries'), Want.Keys));
  }

  /** A new set with the values of this one and then those of `other`. */
  union<U>(other: SetLike<U>): CuckooSet<T | U> {
    return wrap(CuckooSet<T | U>, CuckooSet.#apply(this, 'union', other));
  }

  /** A new set with the values that are in both. */
  intersection<U>(other: SetLike<U>): CuckooSet<T & U> {
    return wrap(CuckooSet<T & U>, CuckooSet.#apply(this, 'intersection', other));
  }

  /** A new set with the values of this one that are not in `other`. */
  difference<U>(other: SetLike<U>): CuckooSet<T> {
    return wrap(CuckooSet<T>, CuckooSet.#apply(this, 'difference', other));
  }

  /** A new set with the values that are in exactly one of the two. */
  symmetricDifference<U>(other: SetLike<U>): CuckooSet<T | U> {
    return wrap(CuckooSet<T | U>, CuckooSet.#apply(this, 'symmetricDifference', other));
  }

  /** Whether `other` has every value of this set. */
  isSubsetOf(other: SetLike<unknown>): boolean {
    return CuckooSet.#apply(this, 'isSubsetOf', other);
  }

  /** Whether this set has every value of `other`. */
  isSupersetOf(other: SetLike<unknown>): boolean {
    return CuckooSet.#apply(this, 'isSupersetOf', other);
  }

  /** Whether the two have no value in common. */
  isDisjointFrom(other: SetLike<unknown>): boolean {
    return CuckooSet.#apply(this, 'isDisjointFrom', other);
  }

  /** Whether `other` has every value of this set, and more. */
  isStrictSubsetOf(other: SetLike<unknown>): boolean {
    return CuckooSet.#apply(this, 'isStrictSubsetOf', other);
  }

  /** Whether this set has every value of `other`, and more. */
  isStrictSupersetOf(other: SetLike<unknown>): boolean {
    return CuckooSet.#apply(this, 'isStrictSupersetOf', other);
  }

  /** Whether both have the same values, in any order. */
  equals(other: SetLike<unknown>): boolean {
    return CuckooSet.#apply(this, 'equals', other);
  }

  /** Adds the values of `other`. */
  formUnion(other: SetLike<T>): this {
    CuckooSet.#apply(this, 'formUnion', other);
    return this;
  }

  /** Deletes the values that are not in `other`. The rest keep their order. */
  formIntersection(other: SetLike<unknown>): this {
    CuckooSet.#apply(this, 'formIntersection', other);
    return this;
  }

  /** Deletes the values that are also in `other`, and adds its others. */
  formSymmetricDifference(other: SetLike<T>): this {
    CuckooSet.#apply(this, 'formSymmetricDifference', other);
    return this;
  }

  /** Deletes the values that are in `other`. */
  subtract(other: SetLike<unknown>): this {
    CuckooSet.#apply(this, 'subtract', other);
    return this;
  }

  /** An independent copy with the same state. Objects held by reference are shared. */
  clone(): CuckooSet<T> {
    return wrap(CuckooSet<T>, CuckooSet.#of(this, 'clone').clone());
  }

  /** The original method, even if the prototype's is replaced later. */
  static readonly #add = CuckooSet.prototype.add;

  static readonly #expose = exposeEntries(CuckooSet.prototype, {
    size: (set) => set.#store.size,
    contents: (set, limit) => setContents(set.#store, limit),
    unordered: 'SET',
  });

  static {
    const prototype = CuckooSet.prototype;
    defineMembers(prototype, { keys: prototype.values, [Symbol.iterator]: prototype.values });
    defineTag(prototype, 'CuckooSet');
    defineCommonMembers(prototype, CollectionKind.Set, CuckooSet.#of);
    registerOwnClass(
      (value) => (#store in value ? value.#store : undefined),
      { has: prototype.has, keys: prototype.keys },
      iteratorPrototype,
    );
  }
}
