// When a collection may be read without calling its methods: only if those, and the members of its
// iterators, are the ones that its class had as the library loaded. Deciding runs no user code.

import { types } from 'node:util';
import type { Store } from '../store/store';
import { BuiltInMap, BuiltInSet } from '../util/built-ins';
import { isObject } from '../util/checks';

const UNKNOWN = Symbol('unknown');

/** With fewer keys, the standard's steps take less time than making sure that they can be skipped. */
export const FEWEST_KEYS = 16;

/** What `object[key]` would give; or, if a getter or a proxy has a say, something that equals nothing. */
export function peekProperty(object: object, key: PropertyKey): unknown {
  for (let holder = object; holder !== null; holder = Object.getPrototypeOf(holder)) {
    if (types.isProxy(holder)) return UNKNOWN;
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return Object.hasOwn(descriptor, 'value') ? descriptor.value : UNKNOWN;
  }
  return undefined;
}

/** Returns a test of whether iterators with this prototype still have the members that they have now. */
function watchIterators(prototype: object): () => boolean {
  const [next, itself] = [
    peekProperty(prototype, 'next'),
    peekProperty(prototype, Symbol.iterator),
  ];
  return () =>
    peekProperty(prototype, 'next') === next &&
    peekProperty(prototype, Symbol.iterator) === itself &&
    peekProperty(prototype, 'return') === undefined;
}

const builtInKeys = new BuiltInMap<unknown, () => boolean>(
  [new BuiltInSet(), new BuiltInMap()].map((sample) => [
    sample.keys,
    watchIterators(Object.getPrototypeOf(sample.keys())),
  ]),
);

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
