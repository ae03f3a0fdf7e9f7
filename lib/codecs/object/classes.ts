// Which instances codecs.object can store without a type, and the advice for the others. These work
// on objects of any realm.
import { Buffer } from 'node:buffer';
import {
  basePrototype,
  builtInTag,
  className,
  customToJson,
  isOpaqueBuiltIn,
  isPlainPrototype,
  isPromise,
} from './kinds';
import { LEAVE_OUT } from './refusal';

const STORED_BUILT_INS = ['Array', 'ArrayBuffer', 'Date', 'Map', 'Set'];

function ownConstructor(prototype: object): { name?: unknown; prototype?: unknown } | undefined {
  return Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
}

/** Whether a copy of the built-in has what this prototype gives. That is so of our own maps and sets. */
function isOfBuiltIn(prototype: object): boolean {
  if (prototype === Buffer.prototype || Object.hasOwn(prototype, 'BYTES_PER_ELEMENT')) return true;
  const Class = ownConstructor(prototype);
  return (
    STORED_BUILT_INS.includes(Class?.name as string) &&
    Class?.prototype === basePrototype(prototype)
  );
}

function isMethodOrAccessor(prototype: object, key: string | symbol): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, key) ?? {};
  return 'value' in descriptor
    ? key !== 'constructor' && typeof descriptor.value === 'function'
    : true;
}

/** Whether it has methods or accessors that a plain copy, or a copy of its built-in, would lack. */
export function hasBehaviour(value: object, isBuiltIn: boolean): boolean {
  let prototype: object = Object.getPrototypeOf(value);
  while (!isPlainPrototype(prototype) && !(isBuiltIn && isOfBuiltIn(prototype))) {
    if (Reflect.ownKeys(prototype).some((key) => isMethodOrAccessor(prototype, key))) return true;
    prototype = Object.getPrototypeOf(prototype);
  }
  return Object.hasOwn(value, 'toJSON') && customToJson(value, isBuiltIn) !== undefined;
}

/** Whether it is, or inherits from, the prototype of one of the runtime's classes, such as `URL`. */
export function extendsGlobalClass(prototype: object): boolean {
  if (isPlainPrototype(prototype)) return false;
  const Class = ownConstructor(prototype);
  const name = String(Class?.name);
  // A global that a program has made is enumerable.
  const isGlobal = Object.getOwnPropertyDescriptor(globalThis, name)?.enumerable === false;
  if (isGlobal && Reflect.get(globalThis, name) === Class) return true;
  return extendsGlobalClass(Object.getPrototypeOf(prototype));
}

/**
 * Why its own enumerable properties are not all that it holds, or `undefined` if they seem to be.
 * `isOfGlobalClass` is what `extendsGlobalClass` says of its prototype.
 */
export function whyNotProperties(value: object, isOfGlobalClass: boolean): string | undefined {
  if (isOfGlobalClass || builtInTag(value) || isOpaqueBuiltIn(value) || isPromise(value))
    return 'it is or extends a built-in';
  return Object.keys(value).length === 0 ? 'it has no enumerable properties' : undefined;
}

function nameInCode(value: object): string {
  const name = className(value);
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]{0,59}$/u.test(name) ? name : 'YourClass';
}

export function longFormFor(value: object): string {
  const name = nameInCode(value);
  return `the long form, codecs.object.extend({ ${name}: { class: ${name}, encode, decode } })`;
}

/** What to do about an instance that has no type, with the line to write. */
export function adviseType(value: object): string {
  const prototype: object = Object.getPrototypeOf(value);
  if (!Object.hasOwn(prototype, 'constructor') && !Object.hasOwn(value, 'constructor'))
    return LEAVE_OUT;
  const suitsShortForm =
    whyNotProperties(value, extendsGlobalClass(prototype)) === undefined &&
    !Object.keys(value).some((key) => isMethodOrAccessor(value, key)) &&
    !Object.hasOwn(value, 'constructor');
  const line = suitsShortForm
    ? `codecs.object.extend({ ${nameInCode(value)} })`
    : longFormFor(value);
  return `use ${line}${'toJSON' in value ? ', or store what its toJSON gives' : ''}`;
}
