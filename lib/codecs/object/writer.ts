// Numbers, text and bytes, written as the encoding has them.
import { Buffer } from 'node:buffer';
import * as native from '../../../types/addon';
import { tooLong } from '../../util/checks';
import { type Dialect, Limit, SCALES, Tag, VERSION } from './format';

// Holds most values. A larger one gets memory of its own, which is not kept.
const OWN_SIZE = 64 * 1024;
// Below this many characters, a loop copies a string sooner than a call into Buffer does.
const LONG_TEXT = 40;
// A tag, and a count or a float.
const MOST_HEAD_BYTES = 9;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;
const float = new DataView(new ArrayBuffer(8));

// Up to this many bytes, a loop and String.fromCharCode are done before a call into Buffer has started.
const FEW_BYTES = 40;
/** For each such length, the arguments of String.fromCharCode. */
const CODES = Array.from({ length: FEW_BYTES + 1 }, (_, length) => Array.from({ length }, () => 0));

export class Writer {
  private readonly own = Buffer.allocUnsafeSlow(OWN_SIZE);
  private bytes = this.own;
  protected end = 0;
  /** Bytes of key lists and padding, which the same value might not need at another place. */
  protected slack = 0;

  protected begin({ mark }: Dialect): void {
    this.bytes[0] = mark;
    this.bytes[1] = VERSION;
    this.end = 2;
    this.slack = 0;
  }

  leastSize(): number {
    return this.end - this.slack;
  }

  /** Gives the encoding, and keeps nothing of it. */
  protected finish(): string {
    const { bytes, end } = this;
    this.bytes = this.own;
    if (end > native.Limit.FieldUnits) throw tooLong();
    if (end > FEW_BYTES) return bytes.toString('latin1', 0, end);
    const codes = CODES[end];
    for (let i = 0; i < end; i++) codes[i] = bytes[i];
    return String.fromCharCode.apply(null, codes);
  }

  /** Makes room for a head and this many bytes more. */
  private reserve(size: number): void {
    if (this.end + MOST_HEAD_BYTES + size > this.bytes.length) this.grow(size);
  }

  private grow(size: number): void {
    if (this.end + size > native.Limit.FieldUnits) throw tooLong();
    const bytes = Buffer.allocUnsafeSlow(2 * this.end + MOST_HEAD_BYTES + size);
    this.bytes.copy(bytes, 0, 0, this.end);
    this.bytes = bytes;
  }

  tag(tag: number): void {
    this.reserve(0);
    this.bytes[this.end++] = tag;
  }

  /** A tag and a count. */
  head(tag: number, count: number): void {
    this.tag(tag);
    this.count(count);
  }

  private count(count: number): void {
    let rest = count;
    for (; rest >= 0x80; rest >>>= 7) this.bytes[this.end++] = rest | 0x80;
    this.bytes[this.end++] = rest;
  }

  number(value: number): void {
    if (Object.is(value, -0)) this.float(value);
    else if ((value | 0) === value && Math.abs(value) < Limit.Digits) this.integer(value | 0);
    else if (!this.tryDecimal(value)) this.float(value);
  }

  private integer(value: number): void {
    if (value >= 0 && value < Limit.SmallInteger) this.tag(Tag.SmallInteger + value);
    else this.decimal(value, 0);
  }

  private decimal(digits: number, places: number): void {
    this.head(Tag.Decimal + places, (digits << 1) ^ (digits >> 31));
  }

  private tryDecimal(value: number): boolean {
    // Scaled to the most places, a decimal is all but whole. That rules out most other numbers at once.
    const scaled = value * SCALES[SCALES.length - 1];
    if (Math.abs(scaled - Math.round(scaled)) > Math.abs(scaled) * 1e-15) return false;
    for (let places = 0; places < SCALES.length; places++) {
      const digits = Math.round(value * SCALES[places]);
      if (!(Math.abs(digits) < Limit.Digits)) break;
      if (digits / SCALES[places] !== value) continue;
      this.decimal(digits, places);
      return true;
    }
    return false;
  }

  private float(value: number): void {
    this.tag(Tag.Float);
    // A NaN can have any of many bit patterns.
    if (Number.isNaN(value)) float.setBigUint64(0, 0x7ff8n << 48n, true);
    else float.setFloat64(0, value, true);
    for (let i = 0; i < 8; i++) this.bytes[this.end++] = float.getUint8(i);
  }

  /** If `aligned`, wide text starts at an even offset, which lets a reader convert several at once. */
  text(text: string, aligned: boolean): void {
    const written = text.length < LONG_TEXT ? this.tryShortLatin1(text) : this.tryLongLatin1(text);
    if (!written) this.wideText(text, aligned);
  }

  private tryShortLatin1(text: string): boolean {
    const { length } = text;
    this.reserve(length);
    const { bytes, end } = this;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 0xff) return false;
      bytes[end + 1 + i] = unit;
    }
    bytes[end] = Tag.ShortText + length;
    this.end = end + 1 + length;
    return true;
  }

  private tryLongLatin1(text: string): boolean {
    if (BEYOND_LATIN1.test(text)) return false;
    const { length } = text;
    if (length < Limit.ShortText) this.tag(Tag.ShortText + length);
    else this.head(Tag.Text, length);
    this.reserve(length);
    this.end += this.bytes.write(text, this.end, length, 'latin1');
    return true;
  }

  private wideText(text: string, aligned: boolean): void {
    const { length } = text;
    const start = this.end;
    this.head(Tag.WideText, length);
    this.reserve(2 * length);
    const { bytes } = this;
    if (aligned && this.end % 2 === 1) {
      bytes[start] = Tag.PaddedWideText;
      bytes[this.end++] = 0;
      this.slack++;
    }
    const { end } = this;
    this.end = end + 2 * length;
    if (length >= LONG_TEXT) {
      bytes.write(text, end, 2 * length, 'utf16le');
      return;
    }
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      bytes[end + 2 * i] = unit;
      bytes[end + 2 * i + 1] = unit >> 8;
    }
  }

  /** Writes a key list, and returns its size. */
  keyList(tag: Tag, keys: readonly string[]): number {
    const start = this.end;
    this.tag(tag);
    this.end += 2;
    this.count(keys.length);
    for (let i = 0; i < keys.length; i++) this.text(keys[i], false);
    const size = Math.min(this.end - start, Limit.KeyListSize);
    this.bytes[start + 1] = size;
    this.bytes[start + 2] = size >> 8;
    return this.end - start;
  }

  /** A tag, a count, and that many bytes. */
  counted(tag: number, data: Uint8Array): void {
    this.head(tag, data.length);
    this.append(data);
  }

  append(data: Uint8Array): void {
    const { length } = data;
    this.reserve(length);
    // `set` refuses a detached array, which is empty.
    if (length > 0) this.bytes.set(data, this.end);
    this.end += length;
  }

  copyOfLast(size: number): Uint8Array {
    return new Uint8Array(this.bytes.subarray(this.end - size, this.end));
  }
}
