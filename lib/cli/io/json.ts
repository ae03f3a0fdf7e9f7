// Any value as one line of JSON, and back. What JSON lacks is an object with one key, its tag.
import { Buffer } from 'node:buffer';
import { inspect, types } from 'node:util';
import {
  bytesOf,
  TYPED_ARRAYS,
  typedArrayClass,
  typedArrayName,
} from '../../codecs/object/typed-arrays';
import { StandIn } from '../../codecs/object/user-types';

// Controls, which include the 8-bit forms of a terminal's escapes; and what is invisible, reorders
// text or breaks a line.
const CONTROLS = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const PLAIN_TEXT = /^[ !#-[\]-~]*$/;

/** So that stored text cannot steer a terminal. Within a JSON string, the meaning stays. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, (character) =>
    character.replace(
      /[\s\S]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    ),
  );
}

function quote(text: string): string {
  return PLAIN_TEXT.test(text) ? `"${text}"` : escapeControls(JSON.stringify(text));
}

function tagged(tag: string, json: string): string {
  return `{"$${tag}":${json}}`;
}

function isTag(keys: string[]): boolean {
  return keys.length === 1 && keys[0].startsWith('$');
}

function hex(bytes: Uint8Array): string {
  return `"${Buffer.from(bytes).toString('hex')}"`;
}

function printObject(value: object, ancestors: object[]): string {
  const print = (item: unknown): string => toJson(item, ancestors);
  const list = (items: Iterable<unknown>): string => `[${Array.from(items, print).join(',')}]`;
  const properties = (keys: string[]): string =>
    `{${keys.map((key) => `${quote(key)}:${print(Reflect.get(value, key))}`).join(',')}}`;

  if (types.isUint8Array(value)) return tagged('bytes', hex(value));
  if (value instanceof StandIn) return tagged('instance', list([value.name, value.stored]));
  const name = typedArrayName(value);
  if (name)
    return tagged(
      name,
      types.isArrayBuffer(value) ? hex(bytesOf(value)) : list(value as Int8Array),
    );
  if (types.isDate(value)) return tagged('date', JSON.stringify(value));
  if (types.isMap(value)) return tagged('map', list(value));
  if (types.isSet(value)) return tagged('set', list(value));
  const keys = Object.keys(value);
  if (Array.isArray(value)) {
    const isDense = keys.length === value.length && keys.every((key, i) => key === String(i));
    return isDense ? list(value) : tagged('array', properties(['length', ...keys]));
  }
  if (![Object.prototype, null].includes(Object.getPrototypeOf(value)))
    return tagged('other', quote(inspect(value, { breakLength: Number.POSITIVE_INFINITY })));
  return isTag(keys) ? tagged('object', properties(keys)) : properties(keys);
}

/** `ancestors` are the objects that it lies in. */
export function toJson(value: unknown, ancestors: object[] = []): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return tagged('number', '"-0"');
    return Number.isFinite(value) ? String(value) : tagged('number', `"${value}"`);
  }
  if (typeof value === 'bigint') return tagged('bigint', `"${value}"`);
  if (value === undefined) return tagged('undefined', 'true');
  if (typeof value !== 'object' || value === null) return String(value);
  if (ancestors.includes(value)) return tagged('cycle', 'true');
  return printObject(value, [...ancestors, value]);
}

function hexToBytes(text: string): Uint8Array {
  if (!/^([0-9a-f]{2})*$/i.test(text)) throw new SyntaxError('$bytes must be pairs of hex digits');
  return Buffer.from(text, 'hex');
}

/**
 * The inverse of `toJson` for parsed text, but for `$cycle` and `$other`. Bytes come back as a `Buffer`,
 * and objects with the usual prototype, whatever they were.
 */
export function fromJson(parsed: unknown): unknown {
  if (typeof parsed !== 'object' || parsed === null) return parsed;
  const each = (items: unknown[]): unknown[] => items.map(fromJson);
  const properties = (source: object): object =>
    Object.fromEntries(Object.entries(source).map(([key, item]) => [key, fromJson(item)]));

  if (Array.isArray(parsed)) return each(parsed);
  const keys = Object.keys(parsed);
  const body = Reflect.get(parsed, keys[0]) as never;
  switch (isTag(keys) && keys[0]) {
    case '$undefined':
      return undefined;
    case '$number':
      return Number(body);
    case '$bigint':
      return BigInt(body);
    case '$bytes':
      return hexToBytes(body);
    case '$date':
      return new Date(body ?? Number.NaN);
    case '$map':
      return new Map(each(body) as [unknown, unknown][]);
    case '$set':
      return new Set(each(body));
    case '$array':
      return Object.assign([], properties(body));
    case '$object':
      return properties(body);
    case '$cycle':
    case '$other':
      throw new SyntaxError(`${keys[0]} stands for a value that cannot be made again`);
    case '$instance':
      return new StandIn(String(body[0]), fromJson(body[1]));
    case '$ArrayBuffer':
      return new Uint8Array(hexToBytes(body)).buffer;
    default: {
      const name = isTag(keys) ? keys[0].slice(1) : '';
      const Class = TYPED_ARRAYS.includes(name) && typedArrayClass(name);
      return Class ? new Class(each(body)) : properties(parsed);
    }
  }
}
