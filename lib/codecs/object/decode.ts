// From an encoding to a new value. Time and memory are in proportion to its length, whatever it claims.
import { Buffer } from 'node:buffer';
import { keepHiddenClassOf } from '../../util/hidden-classes';
import type { OwnBytes } from '../../util/own-bytes';
import { type Dialect, Limit, Tag, VERSION } from './format';
import { stepsTo } from './paths';
import { readShape } from './read-keys';
import { isNumberTag, Reader } from './reader';
import { Refusal } from './refusal';
import type { Shape } from './shape';
import { TYPED_ARRAYS, typedArrayClass } from './typed-arrays';
import { NO_TYPES, StandIn, type Types } from './user-types';

// An array that claims more items grows as they are read.
const MOST_PREALLOCATED = 256;
const LONGEST_ARRAY = 2 ** 32 - 1;

class Decoder extends Reader {
  /** The shape of each key list so far. Most values have no more than four. */
  private readonly shapes = new Array<Shape>(4);
  private shapeCount = 0;
  private depth = 0;
  /** How many instances of the user's types it has made. */
  instances = 0;

  constructor(
    source: string,
    private readonly types: Pick<Types, 'decode'>,
  ) {
    super(source, 2);
  }

  whole(): unknown {
    const value = this.value();
    if (this.position !== this.source.length) throw this.damaged();
    return value;
  }

  value(): unknown {
    const tag = this.byte();
    if (tag < Tag.SmallInteger) return this.narrowText(tag);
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

  private nested(tag: number): unknown {
    if (++this.depth > Limit.Depth) throw this.damaged();
    let object: unknown;
    if (tag <= Tag.NullPrototypeObject) object = this.shape(tag).build(this);
    else object = tag === Tag.Array ? this.array() : this.builtInOrUserType(tag);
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

  private bytes(): OwnBytes {
    const text = this.latin1(this.count());
    const bytes = new Uint8Array(text.length);
    Buffer.from(bytes.buffer).write(text, 'latin1');
    return bytes;
  }

  private typedArray(): unknown {
    const name = TYPED_ARRAYS.at(this.byte());
    if (name === undefined) throw this.damaged();
    const { buffer } = this.bytes();
    if (name === 'ArrayBuffer') return buffer;
    const Class = typedArrayClass(name);
    if (Class === undefined)
      throw this.unreadable(`which has a ${name}, in a runtime that has none`);
    if (buffer.byteLength % Class.BYTES_PER_ELEMENT !== 0) throw this.damaged();
    return new Class(buffer);
  }

  private userType(): unknown {
    const name = this.text(this.byte());
    const instance = this.types.decode(name, this.value());
    this.instances++;
    return instance;
  }

  private builtInOrUserType(tag: number): unknown {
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
      case Tag.TypedArray:
        return this.typedArray();
      case Tag.UserType:
        return this.userType();
      default:
        throw this.damaged();
    }
  }
}

keepHiddenClassOf(new Decoder('', NO_TYPES));

/** The steps to the instance that was to be made after this many others. */
function stepsToInstance(stored: string, index: number): string[] {
  const standIns: StandIn[] = [];
  const decode = (name: string, contents: unknown): StandIn =>
    standIns[standIns.push(new StandIn(name, contents)) - 1];
  const value = new Decoder(stored, { decode }).whole();
  return stepsTo(standIns[index], value) ?? [];
}

function unreadable({ name, mark }: Dialect, stored: unknown): Error {
  if (typeof stored === 'string' && stored.charCodeAt(0) === mark && stored.length > 1) {
    return new Error(
      `${name} cannot read this value, which claims version ${stored.charCodeAt(1)} of its ` +
        `encoding; this release reads version ${VERSION}`,
    );
  }
  return new Error(`${name} cannot read this value, which another codec wrote`);
}

export function decodeAs(dialect: Dialect, stored: string, types: Types = NO_TYPES): unknown {
  if (
    typeof stored !== 'string' ||
    stored.charCodeAt(0) !== dialect.mark ||
    stored.charCodeAt(1) !== VERSION
  )
    throw unreadable(dialect, stored);
  const decoder = new Decoder(stored, types);
  try {
    return decoder.whole();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    error.steps.push(...stepsToInstance(stored, decoder.instances));
    throw error.toError(`${dialect.name} cannot read`);
  }
}
