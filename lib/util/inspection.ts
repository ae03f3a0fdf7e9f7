// Lets consoles and test tools see entries that live in native memory.

import type { InspectOptionsStylized, inspect } from 'node:util';
import { typeName } from './checks';
import { defineMembers } from './members';

// Registered, so that collections from two copies of the library compare by their entries.
const ENTRIES = Symbol.for('entries');

export interface View<T> {
  size(self: T): number;
  /** At most `limit` entries, in the built-in collection that compares and prints as wanted. */
  contents(self: T, limit: number): Map<unknown, unknown> | Set<unknown>;
  /**
   * Jest and Vitest compare iterables in order, except for the built-ins and those that carry one
   * of Immutable.js's marks.
   */
  unordered?: 'KEYED' | 'SET';
  /**
   * Given such a mark, Jest and Vitest check only that the sizes are equal and that the second has
   * the first's entries. That is sound only if `size` counts no more than iteration gives, so the
   * mark is hidden when this returns false. Default: always true.
   */
  sizeIsExact?(self: T): boolean;
  /** A name for the getter. Without one of those marks, Jest and Vitest skip a symbol key. */
  key?: string;
}

export function* firstOf<T>(items: Iterable<T>, limit: number): Generator<T, void> {
  let left = limit;
  if (left <= 0) return;
  for (const item of items) {
    yield item;
    if (--left <= 0) return;
  }
}

// Collections being printed. Each is printed by an inspect call of its own, which cannot see cycles.
const printing = new Set<object>();

function print<T extends object>(
  self: T,
  view: View<T>,
  depth: number | null,
  options: InspectOptionsStylized,
  format: typeof inspect,
): string {
  const name = self.constructor?.name || typeName(self);
  if (printing.has(self)) return options.stylize('[Circular]', 'special');
  const size = view.size(self);
  if (size !== 0 && depth !== null && depth < 0) return options.stylize(`[${name}]`, 'special');
  const limit = options.maxArrayLength ?? Number.POSITIVE_INFINITY;
  // One more than is shown, since a cache's size includes expired entries.
  const shown = view.contents(self, limit + 1);
  const complete = shown.size <= limit;
  if (!complete) shown.delete([...shown.keys()].at(-1));
  printing.add(self);
  try {
    const body = format(shown, { ...options, depth }).replace(/^[^{]*/, '');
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

/**
 * Sets up a prototype for `util.inspect`, and returns what its constructor must call. That gives
 * each instance an enumerable getter of its contents: deep comparison reads own properties only, and
 * would find any two instances equal. It has a symbol key, so `Object.keys` stays empty as for Map.
 */
export function exposeEntries<T extends object>(prototype: T, view: View<T>): (self: T) => void {
  const key = view.key ?? ENTRIES;
  defineMembers(prototype, {
    [Symbol.for('nodejs.util.inspect.custom')](
      this: T,
      depth: number | null,
      options: InspectOptionsStylized,
      format: typeof inspect,
    ): unknown {
      // Returning the object itself asks for the default, as a prototype needs.
      return Object.hasOwn(this, key) ? print(this, view, depth, options, format) : this;
    },
  });
  if (view.unordered !== undefined) {
    Object.defineProperty(prototype, `@@__IMMUTABLE_${view.unordered}__@@`, {
      get(this: T): boolean {
        return !Object.hasOwn(this, key) || (view.sizeIsExact?.(this) ?? true);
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
