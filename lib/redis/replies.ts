// A reply as a primitive, which is stored off the heap. `v8.serialize` would be slower, and would
// give a prototype to the objects that have none.
import { Buffer } from 'node:buffer';

export type Packed = string | number | bigint | boolean | null;

// A packed string starts with one of these marks. One that starts with neither is the reply itself.
const TREE = '\0';
const BYTES = '\x01';

/** Whatever JSON would not give back is an array that starts with its type. */
type Tree = string | number | boolean | null | Tree[];

function pairsOf(pairs: Iterable<[unknown, unknown]>): Tree[] {
  return Array.from(pairs).flatMap((pair) => pair.map(toTree));
}

function toTree(reply: unknown): Tree {
  if (reply === null || typeof reply === 'string' || typeof reply === 'boolean') return reply;
  if (Object.is(reply, -0)) return ['number', '-0'];
  if (typeof reply === 'number') return Number.isFinite(reply) ? reply : ['number', `${reply}`];
  if (typeof reply === 'bigint') return ['bigint', `${reply}`];
  if (Buffer.isBuffer(reply)) return ['bytes', reply.toString('base64')];
  if (Array.isArray(reply)) return ['array', ...reply.map(toTree)];
  if (reply instanceof Set) return ['set', ...Array.from(reply, toTree)];
  if (reply instanceof Map) return ['map', ...pairsOf(reply)];
  const prototype: unknown = typeof reply === 'object' && Object.getPrototypeOf(reply);
  if (prototype !== null && prototype !== Object.prototype)
    throw new TypeError('An unknown type of reply');
  return [prototype === null ? 'bare' : 'object', ...pairsOf(Object.entries(reply as object))];
}

function fromTree(tree: Tree): unknown {
  if (!Array.isArray(tree)) return tree;
  const [type, text] = tree as string[];
  if (type === 'number') return Number(text);
  if (type === 'bigint') return BigInt(text);
  if (type === 'bytes') return Buffer.from(text, 'base64');
  const items = tree.slice(1).map(fromTree);
  if (type === 'array') return items;
  if (type === 'set') return new Set(items);
  const pairs: [unknown, unknown][] = [];
  for (let i = 0; i < items.length; i += 2) pairs.push([items[i], items[i + 1]]);
  if (type === 'map') return new Map(pairs);
  const object: object = Object.fromEntries(pairs);
  return type === 'bare' ? Object.setPrototypeOf(object, null) : object;
}

/**
 * Packs a reply. Gives `undefined` for one that could not be given back as it is, as with an error
 * among its items.
 */
export function pack(reply: unknown): Packed | undefined {
  if (typeof reply === 'string' ? !(reply[0] <= BYTES) : Object(reply) !== reply)
    return reply as Packed;
  try {
    return Buffer.isBuffer(reply)
      ? BYTES + reply.toString('latin1')
      : TREE + JSON.stringify(toTree(reply));
  } catch {
    // It may also be too long for a string.
    return undefined;
  }
}

/** A new copy of the reply. */
export function unpack(packed: Packed): unknown {
  if (typeof packed !== 'string') return packed;
  if (packed[0] === TREE) return fromTree(JSON.parse(packed.slice(1)));
  return packed[0] === BYTES ? Buffer.from(packed.slice(1), 'latin1') : packed;
}

/** About how many bytes it is stored in. */
export function sizeOf(packed: Packed): number {
  if (typeof packed !== 'string') return 8;
  return /[\u0100-\uffff]/.test(packed) ? 2 * packed.length : packed.length;
}

// What reads give for absent keys, beside null, false and empty collections. The last two are LCS's.
const ABSENT_TEXTS = ['', 'none', 'matches', 'len'];
const LONGEST_ABSENT_TEXT = Math.max(...ABSENT_TEXTS.map((text) => text.length));
const ABSENT_NUMBERS = [0, -1, -2];

/** Whether the command might have found none of its keys. A type mapping can make numbers text. */
export function mayBeOfAbsentKeys(reply: unknown, numbersAreText: boolean): boolean {
  if (typeof reply === 'number') return ABSENT_NUMBERS.includes(reply);
  if (typeof reply === 'string' || Buffer.isBuffer(reply)) {
    if (reply.length > LONGEST_ABSENT_TEXT) return false;
    const text = reply.toString();
    return ABSENT_TEXTS.includes(text) || (numbersAreText && ABSENT_NUMBERS.includes(Number(text)));
  }
  if (typeof reply !== 'object' || reply === null) return !reply;
  const items = reply instanceof Map || reply instanceof Set ? [...reply] : Object.values(reply);
  return items.every((item) => mayBeOfAbsentKeys(item, numbersAreText));
}
