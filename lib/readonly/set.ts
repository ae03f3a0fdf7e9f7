import { CollectionKind, Want } from '../../types/addon';
import { forEachValue, Pairs } from '../collections/common';
import { registerOwnClass } from '../collections/fast-paths';
import { fillSet } from '../collections/filling';
import { defineAlgebra, type SetAlgebra } from '../collections/set';
import type { SortsValues } from '../collections/sorting';
import { adopt, wrap } from '../native/native-object';
import { type FilePath, fromFile } from '../snapshot/files';
import { fromBytes } from '../snapshot/reader';
import { Cursor } from '../store/cursor';
import { defineIterator, type IteratorOf } from '../store/iterators';
import { wrongReceiver } from '../util/checks';
import { markSet, SetBase } from '../util/inherited-table';
import { defineInspector, firstValues } from '../util/inspection';
import { defineMembers } from '../util/members';
import { type Abortable, buildFile } from './build';
import { defineReadonlyMembers, type ReadonlyMembers } from './members';
import { build, type Opening, open, type ReadonlySetOptions, readonlyRestorer } from './sources';
import type { ReadonlyStore } from './store';

const KIND = CollectionKind.ReadonlySet;
const { iterate, iteratorPrototype } = defineIterator('ReadonlyCuckooSet Iterator');

function wrapped<T>(table: ReadonlyStore): ReadonlyCuckooSet<T> {
  return wrap(ReadonlyCuckooSet<T>, table);
}

export interface ReadonlyCuckooSet<T = unknown>
  extends ReadonlyMembers<T>,
    SetAlgebra<T>,
    SortsValues<T> {
  /** The same function as `values`. */
  keys(): IteratorOf<T>;
  /** The same function as `values`. */
  [Symbol.iterator](): IteratorOf<T>;
  readonly [Symbol.toStringTag]: string;
}

/**
 * A set that is built once and then only read. It is faster and smaller than a `CuckooSet`, and any
 * number of processes and threads can `open` one copy of its file. The sets that its methods return
 * are `CuckooSet`s with its codec. They have its seed, or a random one if its seed is the default.
 *
 * The methods of `Set` that would change it throw a `TypeError`. A member that finds the file
 * damaged or overwritten throws a {@link SnapshotError}. After `close`, members throw
 * `ERR_CUCKOO_CLOSED`.
 * @example
 * await ReadonlyCuckooSet.build('blocked.cuckoo', ['spam.example']);
 * console.log(ReadonlyCuckooSet.open('blocked.cuckoo').has('spam.example')); // → true
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those members
export class ReadonlyCuckooSet<T = unknown> extends SetBase {
  readonly #table: ReadonlyStore;

  /**
   * Has the values that `new Set(values)` would have, in the same order.
   * @throws TypeError if one is an object or a symbol, and there is no codec.
   */
  constructor(
    values: Iterable<T> | null | undefined = undefined,
    options: ReadonlySetOptions<T> | undefined = undefined,
  ) {
    super();
    markSet(this);
    this.#table =
      adopt() ?? build(KIND, values, options, (contents) => fillSet(contents, values ?? []));
  }

  static #of(receiver: unknown, member: string): ReadonlyStore {
    if (typeof receiver === 'object' && receiver !== null && #table in receiver)
      return receiver.#table;
    throw wrongReceiver('ReadonlyCuckooSet', member, receiver);
  }

  /**
   * Writes a table's file from any iterable or async iterable, such as a stream or a database
   * cursor. The rows wait on disk beside `path`, so a build needs only about 40 bytes of memory for
   * each key. If it fails, the source is closed and the old file stays.
   * @throws The source's own error, the reason of `signal`, or an error of the file system. For a
   * row that cannot be stored, the error gives the row's number and has a `cause`.
   */
  static async build<T = unknown>(
    path: FilePath,
    values: Iterable<T> | AsyncIterable<T>,
    options?: ReadonlySetOptions<T> & Abortable,
  ): Promise<void> {
    await buildFile(KIND, path, values, options);
  }

  /**
   * Maps a file that `build` or `save` wrote, and checks every byte. It keeps no file descriptor.
   * While the table is open, the file may be replaced, as `save` does, or removed. If the file is
   * overwritten, as by `cp`, every use throws `ERR_SNAPSHOT_DAMAGED`.
   * @throws SnapshotError if it is not a whole file of a read-only set with such a codec.
   * @throws Errors of the file system, and `ERR_CUCKOO_CANNOT_MAP` where the system cannot map it.
   */
  static open<T = unknown>(
    path: FilePath,
    options?: ReadonlySetOptions<T> & Opening,
  ): ReadonlyCuckooSet<T> {
    return open(KIND, path, options, wrapped<T>);
  }

  /**
   * Checks a table's file and copies it into memory, so that nothing done to the file later
   * matters.
   * @throws The `SnapshotError` of `open`, and errors of the file system.
   */
  static async load<T = unknown>(
    path: FilePath,
    options?: ReadonlySetOptions<T>,
  ): Promise<ReadonlyCuckooSet<T>> {
    return fromFile(readonlyRestorer(KIND, options, wrapped<T>), path);
  }

  /**
   * Checks and copies the bytes of `snapshot`.
   * @throws The `SnapshotError` of `open`.
   */
  static restore<T = unknown>(
    bytes: Uint8Array,
    options?: ReadonlySetOptions<T>,
  ): ReadonlyCuckooSet<T> {
    return fromBytes(readonlyRestorer(KIND, options, wrapped<T>), bytes);
  }

  /** The number of values. */
  get size(): number {
    return ReadonlyCuckooSet.#of(this, 'size').size;
  }

  /** Whether the value is present. */
  has(value: T): boolean {
    const table = ReadonlyCuckooSet.#of(this, 'has');
    return table.has(table.keys.encode(value));
  }

  /** Calls `callback` for each value in order. */
  forEach(
    callback: (value: T, sameValue: T, set: ReadonlyCuckooSet<T>) => void,
    thisArg: unknown = undefined,
  ): void {
    const values = new Cursor(ReadonlyCuckooSet.#of(this, 'forEach'), Want.Keys);
    forEachValue(values, callback, thisArg, this);
  }

  /** The values in insertion order. */
  values(): IteratorOf<T> {
    return iterate(new Cursor(ReadonlyCuckooSet.#of(this, 'values').checkOpen(), Want.Keys));
  }

  /** A `[value, value]` pair for each value, as `Set` gives. */
  entries(): IteratorOf<[T, T]> {
    return iterate(
      new Pairs(new Cursor(ReadonlyCuckooSet.#of(this, 'entries').checkOpen(), Want.Keys)),
    );
  }

  static {
    const prototype = ReadonlyCuckooSet.prototype;
    defineMembers(prototype, { keys: prototype.values, [Symbol.iterator]: prototype.values });
    defineInspector(
      prototype,
      {
        name: 'ReadonlyCuckooSet',
        size: (set) => (set.#table.closed ? 0 : set.size),
        contents: (set, limit) => firstValues(set.#table.closed ? [] : set, limit),
      },
      (value) => #table in value,
    );
    defineAlgebra(prototype, ReadonlyCuckooSet.#of);
    defineReadonlyMembers(ReadonlyCuckooSet, KIND, ReadonlyCuckooSet.#of);
    registerOwnClass(
      (value) => (#table in value ? value.#table : undefined),
      { has: prototype.has, keys: prototype.keys },
      iteratorPrototype,
    );
  }
}
