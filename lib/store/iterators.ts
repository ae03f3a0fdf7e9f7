import { wrongReceiver } from '../util/checks';
import { keepHiddenClassOf } from '../util/hidden-classes';
import { defineTag } from '../util/members';
import type { ItemSource } from './cursor';

/** The iterator type of a `Map`, in whichever version of the standard library is in use. */
export type IteratorOf<T> = ReturnType<Map<T, never>['keys']>;

interface IteratorType {
  iterate<T>(cursor: ItemSource): IteratorOf<T>;
  readonly iteratorPrototype: object;
}

/** The standard's %IteratorPrototype%. */
const baseOfIterators: object = Object.getPrototypeOf(Object.getPrototypeOf([].keys()));

/** Gives a class's prototype what a built-in iterator's has: the standard's base, a tag and no constructor. */
export function passAsIterator(prototype: object, name: string): void {
  Object.setPrototypeOf(prototype, baseOfIterators);
  Reflect.deleteProperty(prototype, 'constructor');
  defineTag(prototype, name);
}

/**
 * Makes an iterator type like %MapIteratorPrototype%: with `next` and a tag, inheriting the rest,
 * and refusing the iterators of every other type.
 */
export function defineIterator(name: string): IteratorType {
  class CollectionIterator {
    #cursor: ItemSource | undefined;

    constructor(cursor: ItemSource | undefined) {
      this.#cursor = cursor;
    }

    next(): IteratorResult<unknown, undefined> {
      if (typeof this !== 'object' || this === null || !(#cursor in this)) {
        throw wrongReceiver(name, 'next', this);
      }
      const cursor = this.#cursor;
      const done = cursor === undefined || !cursor.advance();
      if (done) this.#cursor = undefined; // once done, always done
      // V8 can do without the object if it is made in just one place.
      return { value: done ? undefined : cursor.take(), done } as IteratorResult<
        unknown,
        undefined
      >;
    }
  }

  const prototype = CollectionIterator.prototype;
  passAsIterator(prototype, name);
  keepHiddenClassOf(new CollectionIterator(undefined));
  return {
    iterate: <T>(cursor: ItemSource): IteratorOf<T> =>
      new CollectionIterator(cursor) as unknown as IteratorOf<T>,
    iteratorPrototype: prototype,
  };
}
