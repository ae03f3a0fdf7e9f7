// Numbers, text and bytes, read from an encoding that may be damaged.
import { Buffer } from 'node:buffer';
import { KEY, Limit, OBJECT, SCALES, Tag } from './format';

// Wide text is converted this many bytes at a time, since each conversion is two calls into Buffer.
const WINDOW_SIZE = 4096;
// Longer text gets a buffer of its own.
const scratch = Buffer.allocUnsafeSlow(64 * 1024);
const MOST_COUNT_BYTES = 5;
const float = new DataView(new ArrayBuffer(8));

/** Reads the bytes in one encoding, and gives the text that they are in another. */
export function transcode(bytes: string, encoding: 'latin1' | 'utf16le'): string {
  if (bytes.length > scratch.length) return Buffer.from(bytes, 'latin1').toString(encoding);
  return scratch.toString(encoding, 0, scratch.write(bytes, 0, bytes.length, 'latin1'));
}

export function isNumberTag(tag: number): boolean {
  return tag >= Tag.Decimal ? tag <= Tag.Float : tag >= Tag.SmallInteger && tag < Tag.ObjectAgain;
}

/** The bytes from `start` on, read as UTF-16. Wide texts are slices of it. */
interface Window {
  readonly start: number;
  readonly text: string;
}

const NO_WINDOW: Window = { start: 0, text: '' };

export class Reader {
  /**
   * Once it has read one, wide values are converted one by one. As slices they would keep alive a
   * window that is mostly keys.
   */
  hasWideKeys = false;
  /** Values start at even offsets, and keys at either. */
  private even = NO_WINDOW;
  private odd = NO_WINDOW;

  constructor(
    readonly source: string,
    public position: number,
  ) {}

  unreadable(why: string): Error {
    const { name } = this.source.charCodeAt(0) === KEY.mark ? KEY : OBJECT;
    return new Error(`${name} cannot read this value, ${why}`);
  }

  damaged(): Error {
    return this.unreadable(`which is damaged near byte ${this.position}`);
  }

  peek(): number {
    if (this.position >= this.source.length) throw this.damaged();
    return this.source.charCodeAt(this.position);
  }

  byte(): number {
    const byte = this.peek();
    this.position++;
    return byte;
  }

  /** Passes over this many bytes, and returns where they start. */
  skip(size: number): number {
    const start = this.position;
    if (size > this.source.length - start) throw this.damaged();
    this.position = start + size;
    return start;
  }

  count(): number {
    const { source } = this;
    const end = Math.min(this.position + MOST_COUNT_BYTES, source.length);
    let count = 0;
    for (let at = this.position, shift = 0; at < end; shift += 7) {
      const byte = source.charCodeAt(at++);
      count |= (byte & 0x7f) << shift;
      if (byte >= 0x80) continue;
      if (count >>> 30 !== 0) break;
      this.position = at;
      return count;
    }
    throw this.damaged();
  }

  /** These two read the rest of a value with this tag, which must be of their type. */
  number(tag: number): number {
    if (!isNumberTag(tag)) throw this.damaged();
    if (tag < Tag.Decimal) return tag - Tag.SmallInteger;
    if (tag === Tag.Float) return this.float();
    const count = this.count();
    const digits = (count >>> 1) ^ -(count & 1);
    return tag === Tag.Decimal ? digits : digits / SCALES[tag - Tag.Decimal];
  }

  text(tag: number): string {
    if (tag < Limit.ShortText) return this.latin1(tag);
    if (tag === Tag.Text) return this.latin1(this.count());
    if (tag !== Tag.WideText && tag !== Tag.PaddedWideText) throw this.damaged();
    const length = this.count();
    if (tag === Tag.PaddedWideText) this.skip(1);
    return this.hasWideKeys ? transcode(this.latin1(2 * length), 'utf16le') : this.wide(length);
  }

  key(): string {
    const tag = this.byte();
    if (tag !== Tag.WideText) return this.text(tag);
    this.hasWideKeys = true;
    return this.wide(this.count());
  }

  private float(): number {
    const start = this.skip(8);
    float.setInt32(0, this.unitAt(start) | (this.unitAt(start + 2) << 16), true);
    float.setInt32(4, this.unitAt(start + 4) | (this.unitAt(start + 6) << 16), true);
    return float.getFloat64(0, true);
  }

  latin1(length: number): string {
    const start = this.skip(length);
    return this.source.slice(start, start + length);
  }

  private wide(length: number): string {
    const start = this.skip(2 * length);
    const isOdd = start % 2 === 1;
    let window = isOdd ? this.odd : this.even;
    if (start + 2 * length > window.start + 2 * window.text.length) {
      // A symbol or an emoji is often all the wide text that there is.
      if (length === 1) return String.fromCharCode(this.unitAt(start));
      if (length === 2) return String.fromCharCode(this.unitAt(start), this.unitAt(start + 2));
      const bytes = this.source.slice(start, start + Math.max(2 * length, WINDOW_SIZE));
      window = { start, text: transcode(bytes, 'utf16le') };
      if (isOdd) this.odd = window;
      else this.even = window;
    }
    const first = (start - window.start) >> 1;
    return window.text.slice(first, first + length);
  }

  private unitAt(position: number): number {
    return this.source.charCodeAt(position) | (this.source.charCodeAt(position + 1) << 8);
  }
}
