// Takes raw keys and values out of the channel's cells.
import { Buffer } from 'node:buffer';
import { Cell, Kind, Limit, type Result } from '../../types/addon';
import * as native from '../native/channel';
import * as missing from '../util/missing';
import type { Encoding } from './encoding';
import type { References } from './references';

const { addon } = native;
const { floats, integers, kinds, resultBytes, starts } = native.channel;
const MISSING: symbol = missing.MISSING;

/** What the ids in cells stand for. */
interface Holder {
  readonly references: References | undefined;
}

/** For the kinds that need nothing but their cell. */
function takeCell(cell: number, holder: Holder): unknown {
  const kind: Kind = kinds[cell];
  if (kind === Kind.Missing) return MISSING;
  if (kind === Kind.Reference) return (holder.references as References).at(integers[cell]);
  if (kind === Kind.Float) return floats[cell];
  if (kind === Kind.Undefined) return undefined;
  return kind === Kind.Null ? null : kind === Kind.True;
}

function copyOut(source: Uint8Array, start: number, target: Uint8Array): Uint8Array {
  const { length } = target;
  if (length > Limit.SmallBytes) target.set(source.subarray(start, start + length));
  else for (let i = 0; i < length; i++) target[i] = source[start + i];
  return target;
}

function takeBytes(encoding: Encoding): Uint8Array {
  const bytes = encoding.allocate(integers[Cell.Result]);
  if (bytes.length <= Limit.SmallBytes) return copyOut(resultBytes, 0, bytes);
  addon.copyResult(bytes);
  return bytes;
}

function takeLongString(kind: Kind): string {
  const bytes = Buffer.allocUnsafeSlow(integers[Cell.Result]);
  addon.copyResult(bytes);
  return bytes.toString(kind === Kind.LongLatin1 ? 'latin1' : 'utf16le');
}

/** For what is neither a string nor a small integer. It is apart so that V8 can inline `takeResult`. */
function takeOtherKind(result: Result, holder: Holder, encoding: Encoding): unknown {
  const kind: Kind = kinds[Cell.Result];
  if (kind === Kind.Binary) return takeBytes(encoding);
  if (kind === Kind.BigInt) return result;
  return kind >= Kind.LongLatin1 ? takeLongString(kind) : takeCell(Cell.Result, holder);
}

/** What the call that returned `result` has found, or MISSING. */
export function takeResult(result: Result, holder: Holder, encoding: Encoding): unknown {
  const kind: Kind = kinds[Cell.Result];
  if (kind === Kind.Integer) return integers[Cell.Result];
  return kind === Kind.String ? result : takeOtherKind(result, holder, encoding);
}

/**
 * The text of a batch or a scan. Its strings are slices of a window: a string of a short stretch of
 * the bytes, since a slice keeps all that it was cut from alive.
 */
export class Text {
  private window = '';
  private windowStart = 0;

  constructor(readonly bytes: Buffer) {}

  /** Takes what a native call has returned, which is the first window. */
  begin(first: string | undefined): void {
    this.window = first ?? '';
    this.windowStart = 0;
  }

  /** As `slice`, for a scan, which has only one window. */
  sliceFirst(cell: number): string {
    const start = starts[cell];
    return this.window.slice(start, start + integers[cell]);
  }

  /** A cell that holds a string. */
  slice(cell: number): string {
    const start = starts[cell] - this.windowStart;
    const end = start + integers[cell];
    return start >= 0 && end <= this.window.length
      ? this.window.slice(start, end)
      : this.moveTo(cell);
  }

  private moveTo(cell: number): string {
    const start = starts[cell];
    this.window = this.bytes.toString('latin1', start, start + Limit.Window);
    this.windowStart = start;
    return this.window.slice(0, integers[cell]);
  }
}

/** A cell of a batch or a scan, which must not be Deferred. */
export function takeFromText(
  cell: number,
  text: Text,
  holder: Holder,
  encoding: Encoding,
): unknown {
  const kind: Kind = kinds[cell];
  if (kind === Kind.Integer) return integers[cell];
  if (kind === Kind.String) return text.slice(cell);
  if (kind !== Kind.Binary) return takeCell(cell, holder);
  return copyOut(text.bytes, starts[cell], encoding.allocate(integers[cell]));
}
