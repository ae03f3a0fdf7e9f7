// Lets consoles and test tools see entries that live in native memory.

import { type InspectOptionsStylized, inspect } from 'node:util';
import { BuiltInMap, BuiltInSet } from './built-ins';
import { defineMembers } from './members';

// Registered, so that collections from two copies of the library compare by their entries.
const ENTRIES = Symbol.for('entries');

/** What printing needs of a class. */
export interface View<T> {
  readonly name: string;
  size(self: T): number;
  /** At most `limit` entries, in the built-in collection that compares and prints as wanted. */
  contents(self: T, limit: number): Map<unknown, unknown> | Set<unknown>;
}

/** What test tools need besides, of a class that extends no built-in. */
export interface ComparableView<T> extends View<T> {
  /**
   * Jest and Vitest compare iterables in order, except for the built-ins and those that carry
   * Immutable.js's mark. A class with this method gets that mark. They then check only that the sizes
   * are equal and that the second has the first's entries. That is sound only if `size` counts no more
   * than iteration gives, so the mark is hidden when this returns false.
   */
  sizeIsExact?(self: T): boolean;
  /** A name for the getter. Without that mark, Jest and Vitest skip a symbol key. */
  key?: string;
}

function* firstOf<T>(items: Iterable<T>, limit: number): Generator<T, void> {
  let left = limit;
  if (left <= 0) return;
  for (const item of items) {
    yield item;
    if (--left <= 0) return;
  }
}

/** For `View.contents`. */
export function firstEntries(entries: Iterable<unknown>, limit: number): Map<unknown, unknown> {
  return new BuiltInMap(firstOf(entries as Iterable<[unknown, unknown]>, limit));
}

export function firstValues(values: Iterable<unknown>, limit: number): Set<unknown> {
  return new BuiltInSet(firstOf(values, limit));
}

// Collections being printed. Each is printed by an inspect call of its own, which cannot see cycles.
const printing = new Set<object>();

function print<T extends object>(
  self: T,
  view: View<T>,
  depth: number | null,
  options: Partial<InspectOptionsStylized>,
): string {
  const { constructor: Class } = self;
  // Our maps and sets have a built-in's `constructor`, and their subclasses have their own.
  const name = (Class !== BuiltInMap && Class !== BuiltInSet && Class?.name) || view.name;
  const special = (text: string): string => options.stylize?.(text, 'special') ?? text;
  if (printing.has(self)) return special('[Circular]');
  const size = view.size(self);
  if (size !== 0 && depth !== null && depth < 0) return special(`[${name}]`);
  const limit = options.maxArrayLength ?? Number.POSITIVE_INFINITY;
  // One more than is shown, since a cache's size includes expired entries.
  const shown = view.contents(self, limit + 1);
  const complete = shown.size <= limit;
  if (!complete) shown.delete([...shown.keys()].at(-1));
  printing.add(self);
  try {
    const body = inspect(shown, { ...options, depth }).replace(/^[^{]*/, '');
    const rest = size - shown.size;
    if (complete) return `${name}(${shown.size}) ${body}`;
    const more = `... ${rest} more item${rest === 1 ? '' : 's'}`;
    if (shown.size === 0) return `${name}(${size}) { ${more} }`;
    return `${name}(${size}) ${body.slice(0, -2)}${body.endsWith('\n}') ? `,\n  ${more}\n}` : `, ${more} }`}`;
  } finally {
    printing.delete(self);
  }
}

/**
 * Spreading an instance reads its getter, and must not copy every entry. Deep comparison goes on to
 * `contents`, and the printers of Jest and Vitest call `toJSON`.
 */
function deferred(contents: () => unknown): object {
  return Object.defineProperties(
    {},
    { contents: { enumerable: true, get: contents }, toJSON: { value: contents } },
  );
}

/** Sets up a prototype for `util.inspect`, and for test tools that call its hook with fewer arguments. */
export function defineInspector<T extends object>(
  prototype: T,
  view: View<T>,
  isInstance: (self: T) => boolean,
): void {
  defineMembers(prototype, {
    [inspect.custom](this: T, depth: number | null = null, options = {}): unknown {
      // Returning the object itself asks for the default, as a prototype needs.
      return isInstance(this) ? print(this, view, depth, options) : this;
    },
  });
}

/**
 * As `defineInspector`, for a class that extends no built-in. Returns what its constructor must call.
 * That gives each instance an enumerable getter of its contents: deep comparison reads own properties
 * only, and would find any two instances equal. It has a symbol key, so `Object.keys` stays empty.
 */
export function exposeEntries<T extends object>(
  prototype: T,
  view: ComparableView<T>,
): (self: T) => void {
  const { key = ENTRIES, sizeIsExact } = view;
  defineInspector(prototype, view, (self) => Object.hasOwn(self, key));
  if (sizeIsExact !== undefined) {
    Object.defineProperty(prototype, '@@__IMMUTABLE_KEYED__@@', {
      get(this: T): boolean {
        return !Object.hasOwn(this, key) || sizeIsExact(this);
      },
      configurable: true,
    });
  }
  const descriptor: PropertyDescriptor = {
    enumerable: true,
    get(this: T): unknown {
      const contents = (): unknown => view.contents(this, Number.POSITIVE_INFINITY);
      return view.key === undefined ? deferred(contents) : contents();
    },
  };
  return (self) => Object.defineProperty(self, key, descriptor);
}
