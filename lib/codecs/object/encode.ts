// From a value to its encoding, which depends on nothing that was encoded before.
import { typeName } from '../../util/checks';
import { keepHiddenClassOf } from '../../util/hidden-classes';
import { Limit, Tag } from './format';
import { builtInTag, customToJson, hasAddedProperties, isOpaque, isPromise } from './kinds';
import { Refusal, stepTo, within } from './refusal';
import { type KeyList, writeKeys } from './write-keys';
import { Writer } from './writer';

const LEAVE_OUT = 'leave that out, or convert it to plain data first';

function refuseSymbolKeys(object: object): void {
  const symbols = Object.getOwnPropertySymbols(object);
  for (let i = 0; i < symbols.length; i++) {
    if (Object.prototype.propertyIsEnumerable.call(object, symbols[i]))
      throw within(`[${String(symbols[i])}]`, new Refusal('a key that is a symbol', LEAVE_OUT));
  }
}

function hasHoles(array: readonly unknown[], length: number): boolean {
  for (let i = 0; i < length; i++) if (!(i in array)) return true;
  return false;
}

class Encoder extends Writer {
  private readonly ancestors: object[] = [];
  private readonly keyLists: KeyList[] = [];

  value(value: unknown): void {
    if (typeof value === 'string') this.text(value, true);
    else if (typeof value === 'number') this.number(value);
    else if (value === null) this.tag(Tag.Null);
    else if (typeof value === 'object') this.nested(value);
    else if (typeof value === 'boolean') this.tag(value ? Tag.True : Tag.False);
    else if (value === undefined) this.tag(Tag.Undefined);
    else if (typeof value === 'bigint') this.bigint(value);
    else throw new Refusal(`a ${typeof value}`, LEAVE_OUT);
  }

  private bigint(value: bigint): void {
    this.tag(Tag.BigInt);
    this.text(value.toString(16), false);
  }

  private nested(value: object): void {
    const { ancestors } = this;
    if (ancestors.includes(value)) throw new Refusal('a cycle', 'break it, or use codecs.v8');
    if (ancestors.push(value) > Limit.Depth)
      throw new Refusal(`objects nested more than ${Limit.Depth} deep`, 'flatten them', RangeError);
    const prototype: unknown = Object.getPrototypeOf(value);
    if (Array.isArray(value) && prototype === Array.prototype) this.array(value);
    else if (prototype === Object.prototype) this.object(Tag.Object, value);
    else if (prototype === null) this.object(Tag.NullPrototypeObject, value);
    else this.instance(value);
    ancestors.pop();
  }

  private object(tag: Tag, object: object): void {
    refuseSymbolKeys(object);
    const keys = Object.keys(object);
    writeKeys(this, this.keyLists, tag, keys);
    const properties = object as Record<string, unknown>;
    let i = 0;
    try {
      // V8 reads properties sooner in a for...in, which serves for as long as it gives these keys.
      for (const key in properties) {
        if (i === keys.length || key !== keys[i]) break;
        this.value(properties[key]);
        i++;
      }
      for (; i < keys.length; i++) this.value(properties[keys[i]]);
    } catch (error) {
      throw within(stepTo(keys[i]), error);
    }
  }

  private array(array: readonly unknown[]): void {
    const { length } = array;
    // Object.values also has an array's other properties, so its length shows whether there are
    // any. Object.keys would too, but would make a string of every index.
    const items = Object.values(array);
    if (items.length === length && !hasHoles(array, length)) {
      refuseSymbolKeys(array);
      this.head(Tag.Array, length);
      this.items(items, (i) => `[${i}]`);
    } else {
      this.tag(Tag.IrregularArray);
      this.number(length);
      this.object(Tag.NullPrototypeObject, array);
    }
  }

  private items(items: readonly unknown[], step: (i: number) => string): void {
    let i = 0;
    try {
      for (; i < items.length; i++) this.value(items[i]);
    } catch (error) {
      throw within(step(i), error);
    }
  }

  private instance(value: object): void {
    const tag = builtInTag(value);
    if (tag === undefined && isPromise(value)) throw new Refusal('a promise', 'await it first');
    const toJson = customToJson(value, tag !== undefined);
    const json = toJson === undefined ? value : Reflect.apply(toJson, value, []);
    if (json !== value) this.items([json], () => '.toJSON()');
    else if (tag === Tag.Array) this.array(value as unknown[]);
    else if (tag !== undefined) this.builtIn(tag, value);
    else if (isOpaque(value))
      throw new Refusal(`the contents of this ${typeName(value)}`, LEAVE_OUT);
    else this.object(Tag.Object, value);
  }

  private builtIn(tag: Tag, value: object): void {
    refuseSymbolKeys(value);
    if (hasAddedProperties(value))
      throw new Refusal(`the properties added to this ${typeName(value)}`, LEAVE_OUT);
    if (tag === Tag.Date) {
      this.tag(tag);
      this.number(Date.prototype.getTime.call(value));
    } else if (tag === Tag.Map || tag === Tag.Set) this.collection(tag, value);
    else {
      this.head(tag, (value as Uint8Array).length);
      this.append(value as Uint8Array);
    }
  }

  private collection(tag: Tag.Map | Tag.Set, value: object): void {
    // A copy, since a getter further in may change the collection.
    const items: unknown[] = [];
    if (tag === Tag.Set) {
      Set.prototype.forEach.call(value, (item) => items.push(item));
      this.head(tag, items.length);
      this.items(items, (i) => `.values()[${i}]`);
    } else {
      Map.prototype.forEach.call(value, (item, itsKey) => items.push(itsKey, item));
      this.head(tag, items.length / 2);
      this.items(items, (i) => `.${i % 2 === 0 ? 'keys' : 'values'}()[${i >> 1}]`);
    }
  }
}

const instance = new Encoder();
instance.release();
keepHiddenClassOf(instance);

export function encodeObject(value: unknown): string {
  const encoder = new Encoder();
  try {
    encoder.value(value);
    return encoder.finish();
  } catch (error) {
    throw error instanceof Refusal ? error.toError() : error;
  } finally {
    encoder.release();
  }
}
