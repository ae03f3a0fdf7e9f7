import { checkFunction, isObject, outOfRange, wrongType } from '../checks';

/** What the set methods accept: a `Set`, a `Map`, a `CuckooSet`, or anything with these members. */
export interface SetLike<T> {
  readonly size: number;
  has(value: T): boolean;
  keys(): Iterator<T>;
}

/** The standard's Set Record: the argument's members, read once each and in this order. */
export class SetRecord {
  readonly size: number;
  private readonly hasMethod: SetLike<unknown>['has'];
  private readonly keysMethod: SetLike<unknown>['keys'];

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
    const next = iterator.next;
    const forward: Iterator<unknown> = {
      next: () => Reflect.apply(next, iterator, []),
      get return(): Iterator<unknown>['return'] {
        const close = iterator.return;
        return close === undefined || close === null
          ? undefined
          : () => Reflect.apply(close, iterator, []);
      },
    };
    return { [Symbol.iterator]: () => forward };
  }
}
