// When a collection may be read without calling its methods: only if the standard's steps would run
// nothing but our code and the engine's, so that nobody can tell. Deciding runs no user code either.

import { types } from 'node:util';
import { baseOfIterators } from '../store/iterators';
import type { Store } from '../store/store';
import { BuiltInMap, BuiltInSet } from '../util/built-ins';
import { isObject } from '../util/checks';

const UNKNOWN = Symbol('unknown');

/** With fewer keys, the standard's steps take less time than making sure that they can be skipped. */
export const FEWEST_KEYS = 16;

/** The object's own property, or UNKNOWN for a getter. It must not be a proxy. */
function ownValue(object: object, key: PropertyKey): unknown {
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  return descriptor && (Object.hasOwn(descriptor, 'value') ? descriptor.value : UNKNOWN);
}

/** What `object[key]` would give; or, if a getter or a proxy has a say, something that equals nothing. */
export function peekProperty(object: object, key: PropertyKey): unknown {
  for (let holder = object; holder !== null; holder = Object.getPrototypeOf(holder)) {
    if (types.isProxy(holder)) return UNKNOWN;
    if (Object.hasOwn(holder, key)) return ownValue(holder, key);
  }
  return undefined;
}

/**
 * Whether the function is the engine's own, rather than a polyfill or a spy that was installed
 * before this library. Proxies and bound functions also print as native code, but without a name.
 */
function isBuiltIn(method: unknown): boolean {
  return (
    typeof method === 'function' &&
    /^function [^(]+\(\) \{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(method))
  );
}

const returnsItself = ownValue(baseOfIterators, Symbol.iterator);
const iteratorsWereIntact = isBuiltIn(returnsItself);

/**
 * Returns a test of whether a `for...of` over an iterator with this prototype would call only the
 * `next` that it has now.
 */
function watchIterators(prototype: object): () => boolean {
  const next = ownValue(prototype, 'next');
  return () =>
    iteratorsWereIntact &&
    Object.getPrototypeOf(prototype) === baseOfIterators &&
    Object.getPrototypeOf(baseOfIterators) === Object.prototype &&
    !('return' in prototype) &&
    !Object.hasOwn(prototype, Symbol.iterator) &&
    ownValue(prototype, 'next') === next &&
    ownValue(baseOfIterators, Symbol.iterator) === returnsItself;
}

const builtInKeys = new BuiltInMap<unknown, () => boolean>();
for (const sample of [new BuiltInSet(), new BuiltInMap()]) {
  const keys = peekProperty(sample, 'keys');
  const prototype = isBuiltIn(keys) && Object.getPrototypeOf(sample.keys());
  if (prototype && isBuiltIn(ownValue(prototype, 'next')))
    builtInKeys.set(keys, watchIterators(prototype));
}

/** Whether this is the `keys` of `Set` or `Map`, and a loop over its result runs no user code. */
export function isBuiltInKeys(method: unknown): boolean {
  return builtInKeys.get(method)?.() === true;
}

/** A class's original methods. Only a map has `entries` here. */
type Methods = Partial<Record<'has' | 'keys' | 'entries', unknown>>;

interface OwnClass {
  /** `undefined` for an instance of another class, and for one whose entries are on the heap. */
  storeOf(value: object): Store | undefined;
  readonly methods: Methods;
  iteratorsAreIntact(): boolean;
}

const ownClasses: OwnClass[] = [];

/**
 * Each of our classes of maps and sets calls this as it is defined, before user code can replace a
 * method.
 */
export function registerOwnClass(
  storeOf: OwnClass['storeOf'],
  methods: Methods,
  iterators: object,
): void {
  ownClasses.push({ storeOf, methods, iteratorsAreIntact: watchIterators(iterators) });
}

function ownClassOf(value: object): OwnClass | undefined {
  return ownClasses.find(({ storeOf }) => storeOf(value) !== undefined);
}

/** The store of one of our maps or sets, if it has one. */
export function ownStoreOf(value: unknown): Store | undefined {
  return isObject(value) ? ownClassOf(value)?.storeOf(value) : undefined;
}

/** The store to read instead of calling these methods of `value`, if they are its class's own. */
export function storeToRead(value: object, called: Methods): Store | undefined {
  const own = ownClassOf(value);
  if (own === undefined) return undefined;
  const names = Object.keys(called) as (keyof Methods)[];
  const areOwn = names.every((name) => name in own.methods && called[name] === own.methods[name]);
  return areOwn && own.iteratorsAreIntact() ? own.storeOf(value) : undefined;
}

/** The store to read instead of looping over `value[key]()`, if that would give its keys or entries. */
export function storeToLoopOver(
  value: unknown,
  key: PropertyKey,
  wanted: 'keys' | 'entries',
): Store | undefined {
  if ((ownStoreOf(value)?.size ?? 0) < FEWEST_KEYS) return undefined;
  return storeToRead(value as object, { [wanted]: peekProperty(value as object, key) });
}
