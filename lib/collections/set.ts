import { CollectionKind, Want } from '../../types/addon';
import { addBatch, insertBatch } from '../batch/batch';
import { adopt, wrap } from '../native/native-object';
import { type FilePath, fromFile } from '../snapshot/files';
import { fromBytes, type Restorer } from '../snapshot/reader';
import { storeRestorer } from '../snapshot/stores';
import { drain } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import { type Options, readSettings, SET_OPTIONS } from '../store/options';
import type { Store } from '../store/store';
import { checkFunction, wrongReceiver } from '../util/checks';
import { markSet, passAsBuiltIn, SetBase } from '../util/inherited-table';
import { defineInspector, firstValues } from '../util/inspection';
import { defineMembers, dispose } from '../util/members';
import type { OwnBytes } from '../util/own-bytes';
import {
  type Batch,
  type CollectionMembers,
  defineCommonMembers,
  defineEmpty,
  forEachValue,
  Pairs,
  type StoreOf,
} from './common';
import { Contents, cursorOver } from './contents';
import { peekProperty, registerOwnClass } from './fast-paths';
import { fillSet } from './filling';
import { type Operand, withOperand } from './operand';
import * as algebra from './set-algebra';
import type { SetLike } from './set-like';
import type { SortsValues } from './sorting';

/** The options of a set. Its values are keys, so it has a `keyCodec` and no `valueCodec`. */
export type SetOptions<T = unknown> = Omit<Options<T>, 'valueCodec'>;

type Algebra = typeof algebra;
const ALGEBRA: Algebra = algebra;

const KIND = CollectionKind.Set;
const { iterate, iteratorPrototype } = defineIterator('CuckooSet Iterator');

/** A set around a store that exists. */
function wrapSet<T>(store: Store): CuckooSet<T> {
  return wrap(CuckooSet<T>, Contents.around(store));
}

function restorer<T>(options: SetOptions<T> | undefined): Restorer<Store, CuckooSet<T>> {
  return storeRestorer(KIND, readSettings(options, SET_OPTIONS), wrapSet<T>);
}

/** The algebra that read-only sets have too. */
export interface SetAlgebra<T> {
  /** A new set with the values of this one and then those of `other`. */
  union<U>(other: SetLike<U>): CuckooSet<T | U>;
  /** A new set with the values that are in both. */
  intersection<U>(other: SetLike<U>): CuckooSet<T & U>;
  /** A new set with the values of this one that are not in `other`. */
  difference<U>(other: SetLike<U>): CuckooSet<T>;
  /** A new set with the values that are in exactly one of the two. */
  symmetricDifference<U>(other: SetLike<U>): CuckooSet<T | U>;
  /** Whether `other` has every value of this set. */
  isSubsetOf(other: SetLike<unknown>): boolean;
  /** Whether this set has every value of `other`. */
  isSupersetOf(other: SetLike<unknown>): boolean;
  /** Whether the two have no value in common. */
  isDisjointFrom(other: SetLike<unknown>): boolean;
  /** Whether both have the same values, in any order. */
  equals(other: SetLike<unknown>): boolean;
}

const OF_EVERY_SET: (keyof SetAlgebra<unknown>)[] = [
  'union',
  'intersection',
  'difference',
  'symmetricDifference',
  'isSubsetOf',
  'isSupersetOf',
  'isDisjointFrom',
  'equals',
];

export function defineAlgebra(prototype: object, storeOf: StoreOf): void {
  for (const name of OF_EVERY_SET) {
    const operation: (store: Store, operand: Operand) => Store | boolean = ALGEBRA[name];
    defineMembers(prototype, {
      [name](other: SetLike<unknown>): unknown {
        const result = withOperand(storeOf(this, name), other, operation);
        return typeof result === 'boolean' ? result : wrapSet(result);
      },
    });
  }
}

export interface CuckooSet<T = unknown>
  extends CollectionMembers<T>,
    SetAlgebra<T>,
    SortsValues<T> {
  /** The same function as `values`. */
  keys(): IteratorOf<T>;
  /** The same function as `values`. */
  [Symbol.iterator](): IteratorOf<T>;
  readonly [Symbol.toStringTag]: string;
}

/**
 * A `Set` whose primitive values live off the JavaScript heap, in a cuckoo hash table. It extends
 * `Set` and has its semantics, insertion order and live iterators included. The sets that its
 * methods return have its seed, its options and its codec.
 *
 * A member throws a `TypeError` or a `RangeError` for a bad argument, such as an `other` that is no
 * {@link SetLike}, and passes on a codec's error. A member that adds values throws a `RangeError`
 * at a limit or when memory runs out. The methods that change a set in place, such as `formUnion`,
 * make all their calls of `other` before the first change.
 * @example
 * const paid = new CuckooSet([1, 2, 3]);
 * console.log([...paid.difference(new Set([2]))]); // → [ 1, 3 ]
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class CuckooSet<T = unknown> extends SetBase {
  readonly #contents: Contents;

  /** Calls `add` for each of `values`. */
  constructor(
    values: Iterable<T> | null | undefined = undefined,
    options: SetOptions<T> | undefined = undefined,
  ) {
    super();
    markSet(this);
    this.#contents =
      adopt() ??
      (options === undefined
        ? new Contents()
        : Contents.create(KIND, readSettings(options, SET_OPTIONS)));
    if (values === undefined || values === null) return;
    const add = checkFunction('this.add', this.add);
    if (peekProperty(this, 'add') === CuckooSet.#add) fillSet(this.#contents, values);
    else for (const value of values) Reflect.apply(add, this, [value]);
  }

  static #contentsOf(receiver: unknown, member: string): Contents {
    if (typeof receiver === 'object' && receiver !== null && #contents in receiver)
      return receiver.#contents;
    throw wrongReceiver('CuckooSet', member, receiver);
  }

  /** The receiver's store, which is made if it has none yet. */
  static #of(receiver: unknown, member: string): Store {
    return CuckooSet.#contentsOf(receiver, member).toStore(KIND);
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
   * Makes a set from the bytes of `snapshot`. `options` must have the codec that the set had.
   * @throws SnapshotError if the bytes are not a whole snapshot of a set with such a codec.
   * @throws TypeError if `options` has another `seed`, or other tuning options, than the snapshot.
   */
  static restore<T = unknown>(bytes: Uint8Array, options?: SetOptions<T>): CuckooSet<T> {
    return fromBytes(restorer(options), bytes);
  }

  /**
   * Makes a set from the file that `save` wrote.
   * @throws The errors of `restore`, and those of the file system, such as `ENOENT`.
   */
  static async load<T = unknown>(path: FilePath, options?: SetOptions<T>): Promise<CuckooSet<T>> {
    return fromFile(restorer(options), path);
  }

  /** The number of values. */
  get size(): number {
    const contents = CuckooSet.#contentsOf(this, 'size');
    return (contents.store ?? contents).size;
  }

  /** Whether the value is present. */
  has(value: T): boolean {
    const contents = CuckooSet.#contentsOf(this, 'has');
    const { store } = contents;
    return store === undefined ? contents.has(value) : store.has(store.keys.encode(value));
  }

  /** Adds the value at the end, unless it is present. */
  add(value: T): this {
    const contents = CuckooSet.#contentsOf(this, 'add');
    if (contents.trySet(value, undefined)) return this;
    const store = contents.toStore(KIND);
    store.set(store.keys.encode(value), undefined);
    return this;
  }

  /** Adds each value in turn. Several times faster than single calls. */
  addBatch(values: Batch<T>): this {
    addBatch(CuckooSet.#of(this, 'addBatch'), values);
    return this;
  }

  /**
   * Adds the value, and returns whether it was new.
   * @example
   * const seen = new CuckooSet();
   * console.log(seen.insert('a'), seen.insert('a')); // → true false
   */
  insert(value: T): boolean {
    const contents = CuckooSet.#contentsOf(this, 'insert');
    if (contents.store === undefined && contents.has(value)) return false;
    if (contents.trySet(value, undefined)) return true;
    const store = contents.toStore(KIND);
    return store.insert(store.keys.encode(value));
  }

  /** Adds each value in turn. The result has 1 where the value was new, and 0 where it was not. */
  insertBatch(values: Batch<T>): OwnBytes {
    return insertBatch(CuckooSet.#of(this, 'insertBatch'), values);
  }

  /** Removes the value, and returns whether it was present. */
  delete(value: T): boolean {
    const contents = CuckooSet.#contentsOf(this, 'delete');
    if (contents.store === undefined && !contents.has(value)) return false;
    const store = contents.toStore(KIND);
    return store.delete(store.keys.encode(value));
  }

  /**
   * Removes every value and frees the native memory. `[Symbol.dispose]()` does the same, so `using`
   * works.
   */
  clear(): void {
    CuckooSet.#contentsOf(this, 'clear').clear(KIND);
  }

  /** Calls `callback` for each value in order, including values added meanwhile. */
  forEach(
    callback: (value: T, sameValue: T, set: CuckooSet<T>) => void,
    thisArg: unknown = undefined,
  ): void {
    const values = cursorOver(CuckooSet.#contentsOf(this, 'forEach'), Want.Keys);
    forEachValue(values, callback, thisArg, this);
  }

  /** The values in insertion order. The iterator stays valid through any change. */
  values(): IteratorOf<T> {
    return iterate(cursorOver(CuckooSet.#contentsOf(this, 'values'), Want.Keys));
  }

  /** A `[value, value]` pair for each value, as `Set` gives. */
  entries(): IteratorOf<[T, T]> {
    return iterate(new Pairs(cursorOver(CuckooSet.#contentsOf(this, 'entries'), Want.Keys)));
  }

  /** Whether `other` has every value of this set, and more. */
  isStrictSubsetOf(other: SetLike<unknown>): boolean {
    return CuckooSet.#apply(this, 'isStrictSubsetOf', other);
  }

  /** Whether this set has every value of `other`, and more. */
  isStrictSupersetOf(other: SetLike<unknown>): boolean {
    return CuckooSet.#apply(this, 'isStrictSupersetOf', other);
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

  /**
   * Returns an independent `CuckooSet` with the same state, even for a subclass. Objects that have
   * no codec are shared, and not copied.
   */
  clone(): CuckooSet<T> {
    return wrapSet(CuckooSet.#of(this, 'clone').clone());
  }

  /** The original method, even if the prototype's is replaced later. */
  static readonly #add = CuckooSet.prototype.add;

  static {
    const prototype = CuckooSet.prototype;
    defineMembers(prototype, {
      keys: prototype.values,
      [dispose]: prototype.clear,
      [Symbol.iterator]: prototype.values,
    });
    defineCommonMembers(prototype, KIND, CuckooSet.#of);
    defineAlgebra(prototype, CuckooSet.#of);
    defineEmpty(CuckooSet, CuckooSet.#contentsOf);
    defineInspector(
      prototype,
      {
        name: 'CuckooSet',
        size: ({ size }) => size,
        contents: (set, limit) => firstValues(drain(cursorOver(set.#contents, Want.Keys)), limit),
      },
      (value) => #contents in value,
    );
    passAsBuiltIn(prototype);
    registerOwnClass(
      (value) => (#contents in value ? value.#contents.store : undefined),
      { has: prototype.has, keys: prototype.keys },
      iteratorPrototype,
    );
  }
}
