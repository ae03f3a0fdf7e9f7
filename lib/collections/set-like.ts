import { checkFunction, isObject, outOfRange, wrongType } from '../util/checks';

/** What the set methods accept: a `Set`, a `Map`, a `CuckooSet`, or anything with these members. */
export interface SetLike<T> {
  /** The number of values. */
  readonly size: number;
  /** Whether the value is present. */
  has(value: T): boolean;
  /** Iterates over the values. */
  keys(): Iterator<T>;
}

/** Lets `for...of` loop over an iterator that need not be iterable. */
class IteratorRecord implements IterableIterator<unknown> {
  private readonly nextMethod: Iterator<unknown>['next'];

  constructor(private readonly iterator: Iterator<unknown>) {
    this.nextMethod = iterator.next;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<unknown> {
    return Reflect.apply(this.nextMethod, this.iterator, []);
  }

  get return(): Iterator<unknown>['return'] {
    const close = this.iterator.return;
    return close === undefined || close === null
      ? undefined
      : () => Reflect.apply(close, this.iterator, []);
  }
}

/** The standard's Set Record: the argument's members, read once each and in this order. */
export class SetRecord {
  readonly size: number;
  readonly hasMethod: SetLike<unknown>['has'];
  readonly keysMethod: SetLike<unknown>['keys'];

  constructor(private readonly set: SetLike<unknown>) {
    if (!isObject(set)) throw wrongType('other', 'a set-like object', set);
    const rawSize = set.size;
    this.size = Math.trunc(+rawSize);
    if (Number.isNaN(this.size)) throw wrongType('other.size', 'a number', rawSize);
    if (this.size < 0) throw outOfRange('other.size', 'at least 0', rawSize);
    this.hasMethod = checkFunction('other.has', set.has);
    this.keysMethod = checkFunction('other.keys', set.keys);
  }

  has(value: unknown): boolean {
    return Boolean(Reflect.apply(this.hasMethod, this.set, [value]));
  }

  /** Calls `keys` and reads `next` now. Leaving a loop over the result early closes the iterator. */
  keys(): Iterable<unknown> {
    const iterator: Iterator<unknown> = Reflect.apply(this.keysMethod, this.set, []);
    if (!isObject(iterator)) throw wrongType('The result of other.keys()', 'an iterator', iterator);
    return new IteratorRecord(iterator);
  }
}
