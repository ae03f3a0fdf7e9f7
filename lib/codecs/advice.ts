// Which codec an error should recommend for a value. Runs none of the user's code.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { isBytes, isObject } from '../util/checks';
import { Limit } from './object/format';

// Enough to see what a value is made of, and to keep the error quick.
const MOST_ITEMS = 10_000;

/**
 * Objects that only `codecs.v8` gives back as they were. They hold no other values that need a
 * look.
 */
const V8_LEAVES = [
  types.isRegExp,
  types.isArrayBuffer,
  types.isArrayBufferView,
  types.isNativeError,
];

const OF_YOUR_OWN = 'of your own, since no built-in one gives this value back as it is';

/** The advice for a value is the last of these that any of its parts calls for. */
const ADVICE = [
  'such as codecs.object',
  'such as codecs.v8',
  `${OF_YOUR_OWN}; codecs.object would make plain data of your own classes`,
  OF_YOUR_OWN,
];
const [OBJECT, V8, INSTANCE, NONE] = ADVICE.keys();

/** Whether it is an array or a plain object, of any realm. */
function isPlain(item: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(item);
  if (prototype === null || Array.isArray(item)) return true;
  return !types.isProxy(prototype) && Object.getPrototypeOf(prototype) === null;
}

function* partsOf(item: object): Generator<unknown, void> {
  if (types.isMap(item)) for (const pair of Map.prototype.entries.call(item)) yield* pair;
  else if (types.isSet(item)) yield* Set.prototype.values.call(item);
  else for (const key of Object.keys(item)) yield Object.getOwnPropertyDescriptor(item, key)?.value;
}

/** An index into ADVICE. */
function adviceFor(item: unknown, ancestors: object[], budget: { items: number }): number {
  if (typeof item === 'function' || typeof item === 'symbol') return NONE;
  if (types.isProxy(item) || types.isPromise(item)) return NONE;
  if (!isObject(item) || types.isDate(item) || isBytes(item)) return OBJECT;
  if (ancestors.includes(item) || ancestors.length === Limit.Depth) return V8;
  if (V8_LEAVES.some((is) => is(item))) return V8;
  if (!types.isMap(item) && !types.isSet(item) && !isPlain(item)) return INSTANCE;
  let advice = OBJECT;
  ancestors.push(item);
  for (const part of partsOf(item)) {
    if (--budget.items < 0) break;
    advice = Math.max(advice, adviceFor(part, ancestors, budget));
  }
  ancestors.pop();
  return advice;
}

/** The words that follow "a valueCodec": the fastest codec that would give the value back whole. */
export function adviseCodec(value: unknown): string {
  if (isBytes(value)) return `such as codecs.${Buffer.isBuffer(value) ? 'buffer' : 'bytes'}`;
  return ADVICE[adviceFor(value, [], { items: MOST_ITEMS })];
}
