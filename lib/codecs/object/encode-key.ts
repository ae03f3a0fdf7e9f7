// What codecs.key writes: a key's canonical form, which equal keys have in common.
import * as native from '../../../types/addon';
import { tooLong } from '../../util/checks';
import { KEY, Tag } from './format';
import { builtInTag, className, customToJson, isPlainPrototype, isPromise } from './kinds';
import { Refusal } from './refusal';
import { refuseSymbolKeys, stepInArray, Walk } from './walk';
import { areSameKeys } from './write-keys';

// A program's keys nearly all have one shape, so the last short list is remembered with its order.
const FEW_KEYS = 16;
let lastKeys: readonly string[] = [];
let lastSorted: readonly string[] = [];

/** By insertion, which for so few is done before Array.prototype.sort has started. */
function sortFew(keys: string[]): string[] {
  for (let i = 1; i < keys.length; i++) {
    const key = keys[i];
    let at = i;
    for (; at > 0 && keys[at - 1] > key; at--) keys[at] = keys[at - 1];
    keys[at] = key;
  }
  return keys;
}

/** By UTF-16 code units. */
function sorted(keys: string[]): readonly string[] {
  if (keys.length > FEW_KEYS) return keys.sort();
  if (!areSameKeys(keys, lastKeys)) [lastKeys, lastSorted] = [keys, sortFew(keys.slice())];
  return lastSorted;
}

class KeyEncoder extends Walk {
  override number(value: number): void {
    super.number(value + 0); // -0 becomes 0
  }

  contents(value: object): void {
    if (Array.isArray(value)) {
      // Looking for the method is quicker than looking at the prototype.
      const isInstance = 'toJSON' in value && Object.getPrototypeOf(value) !== Array.prototype;
      if (!isInstance || !this.tryJson(value, true)) this.array(value);
    } else if (isPlainPrototype(Object.getPrototypeOf(value))) {
      refuseSymbolKeys(value);
      this.properties(Tag.Object, value, sorted(Object.keys(value)));
    } else this.instance(value);
  }

  /** Writes what its `toJSON` gives. False if it has none, or if that gives the value itself. */
  private tryJson(value: object, isBuiltIn: boolean): boolean {
    const toJson = customToJson(value, isBuiltIn);
    const json = toJson === undefined ? value : Reflect.apply(toJson, value, []);
    if (json === value) return false;
    this.converted(value, json, () => '.toJSON()');
    return true;
  }

  private array(array: readonly unknown[]): void {
    const { length } = array;
    // Holes take no memory, but a byte each here.
    if (length > native.Limit.FieldUnits) throw tooLong();
    this.head(Tag.Array, length);
    this.items(array, length, stepInArray);
  }

  private instance(value: object): void {
    const tag = builtInTag(value);
    if (tag === undefined && isPromise(value)) throw new Refusal('a promise', 'await it first');
    if (this.tryJson(value, tag !== undefined)) return;
    if (tag === Tag.Date) this.date(value);
    else if (tag === Tag.Buffer || tag === Tag.Uint8Array)
      this.counted(Tag.Uint8Array, value as Uint8Array);
    else {
      throw new Refusal(
        `this ${className(value)}`,
        'a key is made of primitives, arrays, plain objects, dates, bytes and instances with a toJSON',
      );
    }
  }
}

/** Absent while it is in use, since a getter or a `toJSON` may use the codec again. */
let idle: KeyEncoder | undefined;

export function encodeKey(key: unknown): string {
  const encoder = idle ?? new KeyEncoder();
  idle = undefined;
  const encoding = encoder.encode(KEY, key);
  idle = encoder;
  return encoding;
}
