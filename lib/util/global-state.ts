// The library can be loaded again and again, as by `jest.resetModules()` or hot reloading. Module
// state is then in as many copies, and goes when its copy is dropped. This is for what must not.

const KEY = Symbol.for('cuckoo-collections');

if (!Object.hasOwn(globalThis, KEY)) Reflect.defineProperty(globalThis, KEY, { value: new Map() });
// A frozen global object takes nothing, and then each copy keeps its own.
const states: Map<string, unknown> = Reflect.get(globalThis, KEY) ?? new Map();

/** One value for all copies, of any release. So a value of another shape needs another name. */
export function globalState<T>(name: string, make: () => T): T {
  if (!states.has(name)) states.set(name, make());
  return states.get(name) as T;
}
