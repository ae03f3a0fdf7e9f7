// What the encoders make of an object that is neither plain nor an ordinary array. These work on
// objects of any realm, since under Jest the library and its caller have different built-ins.
import { Buffer } from 'node:buffer';
import { isDeepStrictEqual, types } from 'node:util';
import { isBytes, isThenable, typeName } from '../../util/checks';
import { Tag } from './format';
import { typedArrayClass, typedArrayName } from './typed-arrays';

/**
 * Whether the prototype leaves an object nothing but its own properties: it is the `Object.prototype`
 * of some realm, or is empty, like those that parsers of query strings use.
 */
export function isPlainPrototype(prototype: object | null): boolean {
  if (prototype === Object.prototype || prototype === null) return true;
  if (Object.getPrototypeOf(prototype) !== null) return false;
  return Object.hasOwn(prototype, 'isPrototypeOf') || Reflect.ownKeys(prototype).length === 0;
}

/** Of an instance, for a message. */
export function className(value: object): string {
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === 'string' && name !== '' && name !== 'Object' ? name : typeName(value);
}

/** The tag of the built-in that it is or extends, if the encoding has one. */
export function builtInTag(value: object): Tag | undefined {
  if (types.isDate(value)) return Tag.Date;
  if (Array.isArray(value)) return Tag.Array;
  if (types.isMap(value)) return Tag.Map;
  if (types.isSet(value)) return Tag.Set;
  if (isBytes(value)) return Buffer.isBuffer(value) ? Tag.Buffer : Tag.Uint8Array;
  return undefined;
}

/**
 * The last prototype before `Object.prototype`. For a subclass of `Date`, that is `Date.prototype`.
 */
export function basePrototype(value: object): object {
  let base = value;
  for (let next = value; Object.getPrototypeOf(next) !== null; next = Object.getPrototypeOf(next))
    base = next;
  return base;
}

/** Its `toJSON`, unless that is the one that `Date` or `Buffer` has anyway. */
export function customToJson(value: object, isBuiltIn: boolean): (() => unknown) | undefined {
  const method: unknown = Reflect.get(value, 'toJSON');
  if (typeof method !== 'function' || method === Buffer.prototype.toJSON) return undefined;
  if (isBuiltIn && method === Reflect.get(basePrototype(value), 'toJSON')) return undefined;
  return method as () => unknown;
}

/** Built-ins whose contents are not in their enumerable properties, even if they have some. */
const OPAQUE = [
  types.isNativeError,
  types.isRegExp,
  types.isArrayBufferView,
  types.isAnyArrayBuffer,
  types.isBoxedPrimitive,
  types.isWeakMap,
  types.isWeakSet,
];

export function isOpaqueBuiltIn(value: object): boolean {
  return OPAQUE.some((is) => is(value));
}

export function isPromise(value: object): boolean {
  return types.isPromise(value) || isThenable(value);
}

// Listing the keys of a longer typed array takes longer than comparing it.
const FEW_ITEMS = 16;

/** Whether a date, map, set or typed array has enumerable string keys besides its contents. */
export function hasAddedProperties(value: object): boolean {
  if (!types.isTypedArray(value)) return Object.keys(value).length > 0;
  const { buffer, byteOffset, length } = value;
  const Class = typedArrayClass(typedArrayName(value) as string);
  if (length <= FEW_ITEMS || Class === undefined) return Object.keys(value).length > length;
  const itemsAlone = new Class(buffer, byteOffset, length);
  // The comparison looks at symbol keys too.
  for (const symbol of Object.getOwnPropertySymbols(value))
    Object.defineProperty(itemsAlone, symbol, Object.getOwnPropertyDescriptor(value, symbol) ?? {});
  return !isDeepStrictEqual(value, Object.setPrototypeOf(itemsAlone, Object.getPrototypeOf(value)));
}
