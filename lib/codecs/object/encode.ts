// What codecs.object writes for each kind of object.
import { BuiltInMap, BuiltInSet } from '../../util/built-ins';
import { show, typeName } from '../../util/checks';
import { isOurMap, isOurSet } from '../../util/inherited-table';
import { adviseType, hasBehaviour } from './classes';
import { OBJECT, Tag } from './format';
import {
  builtInTag,
  className,
  hasAddedProperties,
  isOpaqueBuiltIn,
  isPlainPrototype,
  isPromise,
} from './kinds';
import { LEAVE_OUT, Refusal, stepInMap, stepInSet, stepInType } from './refusal';
import { bytesOf, TYPED_ARRAYS, typedArrayName } from './typed-arrays';
import type { Type, Types } from './user-types';
import { refuseSymbolKeys, stepInArray, Walk } from './walk';

function hasHoles(array: readonly unknown[], length: number): boolean {
  for (let i = 0; i < length; i++) if (!(i in array)) return true;
  return false;
}

/** Whether an instance has contents that are not in its enumerable properties. */
function isOpaque(value: object): boolean {
  if (isOpaqueBuiltIn(value)) return true;
  if (Object.keys(value).length !== 0) return false;
  return typeName(value) !== 'Object' || !isPlainPrototype(Object.getPrototypeOf(value));
}

function refuseAddedProperties(value: object): void {
  refuseSymbolKeys(value);
  if (hasAddedProperties(value))
    throw new Refusal(`the properties added to this ${typeName(value)}`, LEAVE_OUT);
}

class Encoder extends Walk {
  types: Types | undefined = undefined;

  contents(value: object): void {
    const prototype: unknown = Object.getPrototypeOf(value);
    const isArray = Array.isArray(value) && prototype === Array.prototype;
    const isPlain = isArray || prototype === Object.prototype || prototype === null;
    const type = this.types?.of(value, isPlain);
    if (type !== undefined) this.typed(type, value);
    else if (isArray) this.array(value);
    else if (!isPlain) this.instance(value);
    else this.object(prototype === null ? Tag.NullPrototypeObject : Tag.Object, value);
  }

  protected override functionOrSymbol(value: unknown): void {
    if (typeof value === 'function' && this.types?.of(value, false)) this.nested(value);
    else super.functionOrSymbol(value);
  }

  private typed(type: Type, value: object): void {
    const stored = type.encode(value);
    this.tag(Tag.UserType);
    this.text(type.name, false);
    const step = (): string => stepInType(type.name);
    if (type.runsUserCode) this.converted(value, stored, step);
    else this.items([stored], 1, step);
  }

  private object(tag: Tag, object: object): void {
    refuseSymbolKeys(object);
    this.properties(tag, object, Object.keys(object));
  }

  private array(array: readonly unknown[]): void {
    const { length } = array;
    // Object.values also has an array's other properties, so its length shows whether there are
    // any. Object.keys would too, but would make a string of every index.
    const items = Object.values(array);
    if (items.length === length && !hasHoles(array, length)) {
      refuseSymbolKeys(array);
      this.head(Tag.Array, length);
      this.items(items, length, stepInArray);
    } else {
      this.tag(Tag.IrregularArray);
      this.number(length);
      this.object(Tag.NullPrototypeObject, array);
    }
  }

  private instance(value: object): void {
    const tag = builtInTag(value);
    if (tag === undefined && isPromise(value)) throw new Refusal('a promise', 'await it first');
    const typedArray = tag === undefined ? TYPED_ARRAYS.indexOf(typedArrayName(value) ?? '') : -1;
    const isBuiltIn = tag !== undefined || typedArray !== -1;
    if (!isBuiltIn && isOpaque(value)) this.refuse(value, 'the contents of this', '');
    if (hasBehaviour(value, isBuiltIn))
      this.refuse(value, 'this', 'it would lose its methods, so ');
    if (tag === Tag.Array) this.array(value as unknown[]);
    else if (tag !== undefined) this.builtIn(tag, value);
    else if (isBuiltIn) this.typedArray(typedArray, value);
    else this.object(Tag.Object, value);
  }

  private refuse(value: object, what: string, reason: string): never {
    const name = className(value);
    const advice = this.types?.has(name)
      ? `the type ${show(name)} is for another class of that name, as from a second copy of its library`
      : reason + adviseType(value);
    throw new Refusal(`${what} ${name}`, advice);
  }

  private builtIn(tag: Tag, value: object): void {
    refuseAddedProperties(value);
    if (tag === Tag.Date) this.date(value);
    else if (tag === Tag.Map || tag === Tag.Set) this.collection(tag, value);
    else this.counted(tag, value as Uint8Array);
  }

  private collection(tag: Tag.Map | Tag.Set, value: object): void {
    // A copy, since a getter further in may change the collection.
    const items: unknown[] = [];
    if (tag === Tag.Set) {
      const { forEach } = isOurSet(value) ? (value as Set<unknown>) : BuiltInSet.prototype;
      forEach.call(value, (item) => items.push(item));
    } else {
      const { forEach } = isOurMap(value) ? (value as Map<unknown, unknown>) : BuiltInMap.prototype;
      forEach.call(value, (item, itsKey) => items.push(itsKey, item));
    }
    this.head(tag, tag === Tag.Set ? items.length : items.length / 2);
    this.items(items, items.length, tag === Tag.Set ? stepInSet : stepInMap);
  }

  private typedArray(index: number, value: object): void {
    refuseAddedProperties(value);
    this.tag(Tag.TypedArray);
    this.counted(index, bytesOf(value as ArrayBuffer));
  }
}

/** Absent while it is in use, since a getter or a type may use the codec again. */
let idle: Encoder | undefined;

export function encodeObject(value: unknown, types: Types | undefined): string {
  const encoder = idle ?? new Encoder();
  idle = undefined;
  encoder.types = types;
  const encoding = encoder.encode(OBJECT, value);
  idle = encoder;
  return encoding;
}
