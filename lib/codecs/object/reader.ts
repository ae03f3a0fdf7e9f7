// Numbers, text and bytes, read from an encoding that may be damaged.
//
// A slice of a string keeps the whole of that string alive. So texts are not sliced from a long
// encoding itself, but from windows: copies of short stretches of it.
import { Buffer } from 'node:buffer';
import * as native from '../../../types/addon';
import { KEY, Limit, OBJECT, SCALES, Tag } from './format';

const IS_V8 = process.versions.bun === undefined;
// V8 copies a text up to this long, where it would slice a longer one. Bun's engine slices any.
const LONGEST_COPIED = IS_V8 ? 12 : 1;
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
  /** The window for Latin-1 text, and where it lies in the source. */
  private narrow = '';
  private narrowStart = 0;
  private narrowEnd = 0;
  /** Text up to this long needs no window, which in a short source is all. */
  private readonly longestFromSource: number;

  constructor(
    readonly source: string,
    public position: number,
  ) {
    this.longestFromSource = source.length <= native.Limit.Window ? source.length : LONGEST_COPIED;
  }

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
    if (tag < Limit.ShortText) return this.narrowText(tag);
    if (tag === Tag.Text) return this.narrowText(this.count());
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

  /** A slice of the source, which must not reach the user. */
  latin1(length: number): string {
    const start = this.skip(length);
    return this.source.slice(start, start + length);
  }

  narrowText(length: number): string {
    const start = this.skip(length);
    if (length > this.longestFromSource) return this.fromNarrowWindow(start, start + length);
    return this.source.slice(start, start + length);
  }

  private fromNarrowWindow(start: number, end: number): string {
    if (end > this.narrowEnd) this.moveNarrowWindow(start, end);
    return this.narrow.slice(start - this.narrowStart, end - this.narrowStart);
  }

  private moveNarrowWindow(start: number, end: number): void {
    const { source } = this;
    // A text that is nearly all of the source needs no copy.
    if (source.length - (end - start) <= native.Limit.Window) {
      [this.narrow, this.narrowStart, this.narrowEnd] = [source, 0, end];
      return;
    }
    this.narrowEnd = Math.max(end, start + native.Limit.Window);
    this.narrowStart = start - 1;
    // V8 copies a concatenation when it is first read, which is the quickest way to a copy.
    const joined = ` ${source.slice(start, this.narrowEnd)}`;
    this.narrow = IS_V8 ? joined : transcode(joined, 'latin1');
    this.narrow.charCodeAt(0);
  }

  private wide(length: number): string {
    const start = this.skip(2 * length);
    const isOdd = start % 2 === 1;
    let window = isOdd ? this.odd : this.even;
    if (start + 2 * length > window.start + 2 * window.text.length) {
      // A symbol or an emoji is often all the wide text that there is.
      if (length === 1) return String.fromCharCode(this.unitAt(start));
      if (length === 2) return String.fromCharCode(this.unitAt(start), this.unitAt(start + 2));
      const bytes = this.source.slice(start, start + Math.max(2 * length, native.Limit.Window));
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
