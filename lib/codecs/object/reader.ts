// Numbers, text and bytes, read from an encoding that may be damaged.
import { Buffer } from 'node:buffer';
import { Limit, SCALES, Tag } from './format';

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

export class Reader {
  /** The bytes from `windowStart` on, read as UTF-16. Wide texts are slices of it. */
  private window = '';
  private windowStart = 0;

  constructor(
    readonly source: string,
    public position: number,
  ) {}

  damaged(): Error {
    return new Error(
      `codecs.object cannot read this value, which is damaged near byte ${this.position}`,
    );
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
    return this.wide(length);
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
    const { source } = this;
    const start = this.skip(2 * length);
    let first = (start - this.windowStart) / 2;
    if (!Number.isInteger(first) || first + length > this.window.length) {
      // A symbol or an emoji is often all the wide text that there is.
      if (length === 1) return String.fromCharCode(this.unitAt(start));
      if (length === 2) return String.fromCharCode(this.unitAt(start), this.unitAt(start + 2));
      // Text at an even offset may be followed by more, so a whole window is converted. Only keys
      // start at odd offsets, and what follows those is of no use.
      const size = start % 2 === 0 ? Math.max(2 * length, WINDOW_SIZE) : 2 * length;
      this.window = transcode(source.slice(start, start + size), 'utf16le');
      this.windowStart = start;
      first = 0;
    }
    return this.window.slice(first, first + length);
  }

  private unitAt(position: number): number {
    return this.source.charCodeAt(position) | (this.source.charCodeAt(position + 1) << 8);
  }
}
