// Our maps and sets extend the built-ins, so that other libraries know them. So each has the table of
// a built-in too, which only the engine and the built-in's own methods read. None of a collection's
// entries is ever there, whatever its size. What is there keeps those readers from taking it for empty.
import { BuiltInMap, BuiltInSet } from './built-ins';
import { globalState } from './global-state';
import { defineMembers, defineTag } from './members';

const { has: mapHas, set: mapSet } = BuiltInMap.prototype;
const { has: setHas, add: setAdd } = BuiltInSet.prototype;

/** For `extends`. The type hides the built-in's members, since each class declares those that it has. */
export const MapBase: new () => object = BuiltInMap;
export const SetBase: new () => object = BuiltInSet;

function refuseCopy(): never {
  throw new DOMException(
    "The entries of a CuckooMap or CuckooSet cannot be copied as a built-in's are. " +
      'Pass new Map(it) or new Set(it), or its snapshot(); to copy it within a thread, use its clone()',
    'DataCloneError',
  );
}

/**
 * The table's first key. Whatever copies the table, as `structuredClone` does, runs its getter. It is
 * an array so that a comparison with a view ends before that.
 */
const MARKER = globalState('marker of inherited tables', () =>
  Object.defineProperty([], 0, { enumerable: true, get: refuseCopy }),
);

/** Whether a map or a set is one of ours, of any copy of the library, so that only its methods can read it. */
export function isOurMap(map: object): boolean {
  return mapHas.call(map, MARKER);
}

export function isOurSet(set: object): boolean {
  return setHas.call(set, MARKER);
}

function viewOf(collection: Iterable<never>): object {
  return {
    get entries(): object {
      return collection instanceof BuiltInMap
        ? new BuiltInMap(collection)
        : new BuiltInSet(collection);
    },
  };
}

const IS_BUN = process.versions.bun !== undefined;
const SERIALS = 2 ** 30;
let serial = 0;

/**
 * Keeps two tables from being equal where their collections are not. Bun's own deep comparison reads
 * the table, so there this is a view of the entries. Elsewhere a number will do, which takes no memory.
 */
function distinctionOf(collection: object): unknown {
  if (IS_BUN) return viewOf(collection as Iterable<never>);
  serial = (serial + 1) % SERIALS;
  return serial - SERIALS;
}

export function markMap(map: object): void {
  mapSet.call(map, MARKER, distinctionOf(map));
}

export function markSet(set: object): void {
  setAdd.call(setAdd.call(set, MARKER), distinctionOf(set));
}

/**
 * Follows the definition of a class's members. Libraries take a subclass for something else unless it
 * has the built-in's tag and `constructor`. A method that we lack, as one that a later Node adds,
 * would act on the inherited table, and so is hidden.
 */
export function passAsBuiltIn(prototype: object): void {
  const inherited: object = Object.getPrototypeOf(prototype);
  defineMembers(prototype, { constructor: inherited.constructor });
  defineTag(prototype, inherited.constructor.name);
  for (const key of Reflect.ownKeys(inherited))
    if (!Object.hasOwn(prototype, key)) defineMembers(prototype, { [key]: undefined });
}
