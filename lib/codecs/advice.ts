// Which codec an error should recommend for a value. Runs none of the user's code.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { BuiltInMap, BuiltInSet } from '../util/built-ins';
import { isBytes, isObject } from '../util/checks';
import { isOurMap, isOurSet } from '../util/inherited-table';
import { Limit } from './object/format';
import { typedArrayName } from './object/typed-arrays';

// Enough to see what a value is made of, and to keep the error quick.
const MOST_ITEMS = 10_000;

/** What a value has that codecs.object does not give back as it was. Each is a bit. */
enum Trouble {
  None = 0,
  /** Or nesting past its limit. */
  Cycle = 1,
  Instance = 2,
  /** Such as a function. */
  Uncopyable = 4,
}

const OF_YOUR_OWN = 'of your own, since no built-in one gives this value back as it is';

/** Any other mix of troubles needs a codec of one's own. */
const FOR_VALUES = new Map([
  [Trouble.None, 'such as codecs.object'],
  [Trouble.Cycle, 'such as codecs.v8'],
  [Trouble.Instance, 'from codecs.object.extend, with a type for each class in it'],
]);

/** Whether it is an array or a plain object, of any realm. */
function isPlain(item: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(item);
  if (prototype === null || Array.isArray(item)) return true;
  return !types.isProxy(prototype) && Object.getPrototypeOf(prototype) === null;
}

function* partsOf(item: object): Generator<unknown, void> {
  // Reading one of our own could run its codecs.
  if (types.isMap(item) ? isOurMap(item) : types.isSet(item) && isOurSet(item)) return;
  if (types.isMap(item)) for (const pair of BuiltInMap.prototype.entries.call(item)) yield* pair;
  else if (types.isSet(item)) yield* BuiltInSet.prototype.values.call(item);
  else for (const key of Object.keys(item)) yield Object.getOwnPropertyDescriptor(item, key)?.value;
}

function troublesOf(item: unknown, ancestors: object[], budget: { items: number }): Trouble {
  if (typeof item === 'function' || typeof item === 'symbol') return Trouble.Uncopyable;
  if (types.isProxy(item) || types.isPromise(item)) return Trouble.Uncopyable;
  if (!isObject(item) || types.isDate(item) || typedArrayName(item)) return Trouble.None;
  if (ancestors.includes(item) || ancestors.length === Limit.Depth) return Trouble.Cycle;
  if (!types.isMap(item) && !types.isSet(item) && !isPlain(item)) return Trouble.Instance;
  let troubles = Trouble.None;
  ancestors.push(item);
  for (const part of partsOf(item)) {
    if (--budget.items < 0) break;
    troubles |= troublesOf(part, ancestors, budget);
  }
  ancestors.pop();
  return troubles;
}

/** Such as "valueCodec such as codecs.object": the fastest codec that suits the key or value. */
export function adviseCodec(role: 'key' | 'value', item: unknown): string {
  if (isBytes(item))
    return `${role}Codec such as codecs.${Buffer.isBuffer(item) ? 'buffer' : 'bytes'}`;
  const troubles = troublesOf(item, [], { items: MOST_ITEMS });
  if (role === 'value') return `valueCodec ${FOR_VALUES.get(troubles) ?? OF_YOUR_OWN}`;
  // An instance may have a toJSON, and if not, that codec's own error says so.
  return `keyCodec ${(troubles & ~Trouble.Instance) === 0 ? 'such as codecs.key' : OF_YOUR_OWN}`;
}
