// Which codec an error should recommend for a value. Runs none of the user's code.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { isBytes, isObject } from './checks';

// Enough to see what a value is made of, and to keep the error quick.
const MOST_ITEMS = 10_000;

/** What `codecs.v8` gives back as it was, and has nothing inside that it might not. */
const V8_LEAVES = [
  types.isDate,
  types.isRegExp,
  types.isArrayBuffer,
  types.isArrayBufferView,
  types.isNativeError,
];

/** Of any realm. */
function isPlain(item: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(item);
  if (prototype === null || Array.isArray(item)) return true;
  return !types.isProxy(prototype) && Object.getPrototypeOf(prototype) === null;
}

function suitsJson(primitive: unknown): boolean {
  return typeof primitive === 'number' ? Number.isFinite(primitive) : typeof primitive !== 'bigint';
}

function* partsOf(item: object): Generator<unknown, void> {
  if (types.isMap(item)) for (const pair of Map.prototype.entries.call(item)) yield* pair;
  else if (types.isSet(item)) yield* Set.prototype.values.call(item);
  else for (const key of Object.keys(item)) yield Object.getOwnPropertyDescriptor(item, key)?.value;
}

function structuredCodec(value: unknown): 'json' | 'v8' | undefined {
  let codec: 'json' | 'v8' = 'json';
  const items = [value];
  const seen = new Set<object>();
  for (const item of items) {
    if (typeof item === 'function' || typeof item === 'symbol' || types.isProxy(item))
      return undefined;
    if (!isObject(item)) {
      if (!suitsJson(item)) codec = 'v8';
    } else if (seen.has(item) || V8_LEAVES.some((is) => is(item))) {
      codec = 'v8';
    } else {
      if (types.isMap(item) || types.isSet(item)) codec = 'v8';
      else if (!isPlain(item)) return undefined;
      seen.add(item);
      for (const part of partsOf(item)) if (items.push(part) > MOST_ITEMS) break;
    }
  }
  return codec;
}

/** The words that follow "a valueCodec": the plainest codec that would give the value back whole. */
export function adviseCodec(value: unknown): string {
  if (isBytes(value)) return `such as codecs.${Buffer.isBuffer(value) ? 'buffer' : 'bytes'}`;
  const codec = structuredCodec(value);
  return codec === undefined
    ? 'of your own, since no built-in one gives this value back as it is'
    : `such as codecs.${codec}`;
}
