// The library can be loaded again and again, as by `jest.resetModules()` or hot reloading. Each
// copy then has its own module state, which goes when the copy is dropped. State that all copies
// must share is kept here.

const KEY = Symbol.for('cuckoo-collections');

if (!Object.hasOwn(globalThis, KEY)) Reflect.defineProperty(globalThis, KEY, { value: new Map() });
// A frozen global object takes nothing, and then each copy keeps its own.
const states: Map<string, unknown> = Reflect.get(globalThis, KEY) ?? new Map();

/**
 * The one value with this name, for all copies of the library. Those may be of different releases,
 * so if the value's shape changes it needs a new name.
 */
export function globalState<T>(name: string, make: () => T): T {
  if (!states.has(name)) states.set(name, make());
  return states.get(name) as T;
}
