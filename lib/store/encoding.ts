// Between keys or values and their raw form: encoded if there is a codec, and otherwise as they are.
//
// The one rule for copying: bytes that user code has seen are the user's, and may change whenever
// any of it runs. That is a codec, a getter, an iterator, a callback or the clock. So bytes are
// copied here, exactly when the library still needs them after user code may have run.
import { Buffer } from 'node:buffer';
import { isDeepStrictEqual } from 'node:util';
import { Limit } from '../../types/addon';
import { traitsOf } from '../codecs/codecs';
import type { Traits } from '../codecs/traits';
import type { Codec } from '../codecs/types';
import { isBytes, isObject, tooLong, wrongType } from '../util/checks';
import * as missing from '../util/missing';
import { allocateBuffer } from './buffer-pool';

const MISSING: symbol = missing.MISSING;

export class Encoding {
  private readonly traits: Traits;

  constructor(
    private readonly option: 'keyCodec' | 'valueCodec',
    readonly codec: Codec<unknown> | undefined,
  ) {
    this.traits = traitsOf(codec);
  }

  /**
   * The raw form. If that is bytes, they are the user's, and valid only until user code next runs.
   */
  encode(item: unknown): unknown {
    return this.codec === undefined ? item : this.checked(this.codec.encode(item));
  }

  private checked(raw: unknown): unknown {
    if (typeof raw === 'string') return raw;
    if (!isBytes(raw))
      throw wrongType(`The result of ${this.option}.encode`, 'a string or a Uint8Array', raw);
    // Native code checks it too, but might then be halfway through a batch.
    if (raw.length > Limit.FieldUnits) throw tooLong();
    return raw;
  }

  /** The raw form, with any bytes copied, so that it stays valid. */
  encodeCopy(item: unknown): unknown {
    const raw = this.encode(item);
    return this.isBytes(raw) ? Buffer.from(raw) : raw;
  }

  /** Returns the sum, unless it is an infinity or `NaN` that the codec would turn into something else. */
  checkSum(sum: number): number {
    if (Number.isFinite(sum) || Object.is(this.decodeCopy(this.encode(sum)), sum)) return sum;
    throw new RangeError(`Cannot increment to ${sum}, which the ${this.option} cannot store`);
  }

  /** The array for bytes that come out of the store, which will fill all of it. */
  allocate(size: number): Uint8Array {
    return this.traits.pooled ? allocateBuffer(size) : new Uint8Array(size);
  }

  /**
   * Decodes a raw form that has come out of the store. The codec may keep it, so it must have no
   * further use.
   */
  decode(raw: unknown): unknown {
    return this.codec === undefined ? raw : this.codec.decode(raw as string | Uint8Array);
  }

  /** What a lookup has found, as the caller gets it: decoded, or `undefined` if MISSING. */
  decodeResult(raw: unknown): unknown {
    return raw === MISSING ? undefined : this.decode(raw);
  }

  /** As `decode`, but on a copy, so that `raw` can be used again. */
  decodeCopy(raw: unknown): unknown {
    return this.decode(this.isBytes(raw) ? new Uint8Array(raw) : raw);
  }

  /**
   * A key or a raw form that is safe to pass to user code. If it is bytes they are copied, and a
   * `Buffer` stays one.
   */
  detach(item: unknown): unknown {
    return this.isBytes(item) ? Uint8Array.prototype.slice.call(item) : item;
  }

  /**
   * For a key that the user has had the time to change: the very item if it still has this raw form,
   * and otherwise a decoded copy of what it was.
   */
  asItWas(item: unknown, raw: unknown): unknown {
    if (this.codec === undefined || !isObject(item)) return item;
    try {
      if (this.same(this.encode(item), raw)) return item;
    } catch {
      // The codec took it before, so it has changed.
    }
    return this.decodeCopy(raw);
  }

  /** Whether raw forms can pass between the two as they are, with no user code left out. */
  isInterchangeable(other: Encoding): boolean {
    const { codec } = this;
    if (codec !== other.codec) return false;
    return codec === undefined || this.traits.verbatim === true;
  }

  /** Whether two raw forms would be the same key. */
  same(a: unknown, b: unknown): boolean {
    if (this.isBytes(a) && this.isBytes(b)) return Buffer.compare(a, b) === 0;
    return a === b || Object.is(a, b);
  }

  /**
   * Whether two raw forms stand for equal values. A built-in codec can encode those differently, as
   * objects whose properties are in another order. The user's types count by what they store.
   */
  equivalent(a: unknown, b: unknown): boolean {
    const { standIn, verbatim } = this.traits;
    if (this.same(a, b)) return true;
    if (standIn === undefined || verbatim) return false;
    return isDeepStrictEqual(standIn.decode(a as string), standIn.decode(b as string));
  }

  /** Only with a codec is a Uint8Array stored by content. */
  private isBytes(raw: unknown): raw is Uint8Array {
    return this.codec !== undefined && typeof raw !== 'string' && isBytes(raw);
  }
}

const PLAIN = new Encoding('keyCodec', undefined);

export function encodingOf(
  option: 'keyCodec' | 'valueCodec',
  codec: Codec<unknown> | undefined,
): Encoding {
  return codec === undefined ? PLAIN : new Encoding(option, codec);
}
