// A reply as a primitive, which is stored off the heap: itself if it is one, and otherwise what
// codecs.object makes of it.
import { Buffer } from 'node:buffer';
import { codecs } from '../codecs/codecs';
import { OBJECT } from '../codecs/object/format';
import { isObject } from '../util/checks';

export type Packed = string | number | bigint | boolean | null;

const { encode, decode } = codecs.object;

/** A reply that only looks like an encoding is encoded too. */
function looksEncoded(value: unknown): value is string {
  return typeof value === 'string' && value.charCodeAt(0) === OBJECT.mark;
}

/** `undefined` for a reply that could not be given back as it is, as with an error among its items. */
export function pack(reply: unknown): Packed | undefined {
  if (!isObject(reply) && !looksEncoded(reply)) return reply as Packed;
  try {
    return encode(reply);
  } catch {
    return undefined;
  }
}

/** A new copy of the reply. */
export function unpack(packed: Packed): unknown {
  return looksEncoded(packed) ? decode(packed) : packed;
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
