// From an encoding to a new value. Time and memory are in proportion to its length, whatever it claims.
import { Buffer } from 'node:buffer';
import { keepHiddenClassOf } from '../../util/hidden-classes';
import { Limit, MAGIC, Tag, VERSION } from './format';
import { readShape } from './read-keys';
import { isNumberTag, Reader } from './reader';
import type { Shape } from './shape';

// An array that claims more items grows as they are read.
const MOST_PREALLOCATED = 256;
const LONGEST_ARRAY = 2 ** 32 - 1;

class Decoder extends Reader {
  /** The shape of each key list so far. Most values have no more than four. */
  private readonly shapes = new Array<Shape>(4);
  private shapeCount = 0;
  private depth = 0;

  value(): unknown {
    const tag = this.byte();
    if (tag < Tag.SmallInteger) return this.latin1(tag);
    if (tag < Tag.ObjectAgain) return tag - Tag.SmallInteger;
    if (tag < Tag.Decimal || tag >= Tag.Object) return this.nested(tag);
    if (tag <= Tag.Float) return this.number(tag);
    switch (tag) {
      case Tag.Undefined:
        return undefined;
      case Tag.Null:
        return null;
      case Tag.False:
        return false;
      case Tag.True:
        return true;
      case Tag.BigInt:
        return this.bigint();
      default:
        return this.text(tag);
    }
  }

  private bigint(): bigint {
    const digits = this.text(this.byte());
    if (!/^-?[\da-f]+$/.test(digits)) throw this.damaged();
    return digits[0] === '-' ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
  }

  private nested(tag: number): object {
    if (++this.depth > Limit.Depth) throw this.damaged();
    let object: object;
    if (tag <= Tag.NullPrototypeObject) object = this.shape(tag).build(this);
    else object = tag === Tag.Array ? this.array() : this.rarer(tag);
    this.depth--;
    return object;
  }

  private shape(tag: number): Shape {
    const { shapes } = this;
    if (tag === Tag.Object || tag === Tag.NullPrototypeObject) {
      const shape = readShape(this, tag);
      shapes[this.shapeCount++] = shape;
      return shape;
    }
    const since = tag - Tag.ObjectAgain;
    if (since < 0 || since >= Math.min(this.shapeCount, Limit.RecentKeyLists)) throw this.damaged();
    return shapes[this.shapeCount - 1 - since];
  }

  private array(): unknown[] {
    const length = this.count();
    if (length !== 0 && isNumberTag(this.peek())) return this.numbers(length);
    const array = new Array<unknown>(Math.min(length, MOST_PREALLOCATED));
    for (let i = 0; i < length; i++) array[i] = this.value();
    return array;
  }

  /**
   * Reads an array that starts with a number. It has its own code, since V8 stores numbers unboxed
   * only in arrays from a site that has made no other kind.
   */
  private numbers(length: number): unknown[] {
    const array = new Array<unknown>(Math.min(length, MOST_PREALLOCATED));
    let i = 0;
    for (; i < length && isNumberTag(this.peek()); i++) array[i] = this.number(this.byte());
    if (i === length) return array;
    // Go on in a copy. Otherwise V8 would box the numbers of every later array from this site.
    const mixed = array.slice();
    for (; i < length; i++) mixed[i] = this.value();
    return mixed;
  }

  private irregularArray(): unknown[] {
    const length = this.number(this.byte());
    const properties = this.shape(this.byte()).build(this);
    if (length !== length >>> 0 || Object.hasOwn(properties, 'length')) throw this.damaged();
    // The array has no prototype meanwhile, so that no key can reach a setter on it.
    const array: unknown[] = Object.setPrototypeOf([], null);
    // At this length V8 keeps the items in a table, and allocates nothing for the holes.
    array.length = LONGEST_ARRAY;
    Object.assign(array, properties).length = length;
    return Object.setPrototypeOf(array, Array.prototype);
  }

  private rarer(tag: number): object {
    switch (tag) {
      case Tag.Date:
        return new Date(this.number(this.byte()));
      case Tag.Map: {
        const map = new Map<unknown, unknown>();
        for (let left = this.count(); left > 0; left--) map.set(this.value(), this.value());
        return map;
      }
      case Tag.Set:
        return new Set(this.array());
      case Tag.Buffer:
        return Buffer.from(this.latin1(this.count()), 'latin1');
      case Tag.Uint8Array:
        return new Uint8Array(Buffer.from(this.latin1(this.count()), 'latin1'));
      case Tag.IrregularArray:
        return this.irregularArray();
      default:
        throw this.damaged();
    }
  }
}

keepHiddenClassOf(new Decoder('', 0));

function unreadable(stored: unknown): Error {
  if (typeof stored === 'string' && stored.charCodeAt(0) === MAGIC && stored.length > 1) {
    return new Error(
      `codecs.object cannot read this value, which claims version ${stored.charCodeAt(1)} of its ` +
        `encoding; this release reads version ${VERSION}`,
    );
  }
  return new Error('codecs.object cannot read this value, which another codec wrote');
}

export function decodeObject(stored: string): unknown {
  if (
    typeof stored !== 'string' ||
    stored.charCodeAt(0) !== MAGIC ||
    stored.charCodeAt(1) !== VERSION
  )
    throw unreadable(stored);
  const decoder = new Decoder(stored, 2);
  const value = decoder.value();
  if (decoder.position !== stored.length) throw decoder.damaged();
  return value;
}
