// Puts JavaScript values into the channel's cells.
import { Buffer } from 'node:buffer';
import { type Addon, type Channel, Kind } from '../../types/addon';
import { loadAddon } from './load';

// A copy, because V8 looks up each property of the loaded object in a dictionary.
export const addon: Addon = { ...loadAddon() };
export const channel: Channel = addon.channel;
const { floats, integers, kinds } = channel;

const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);
export const batchBytes: Buffer = asBuffer(channel.batchBytes);
export const scanBytes: Buffer = asBuffer(channel.scanBytes);

/**
 * Describes a value in a cell. False for what must be held by reference, whose id is then the
 * caller's to write. With `encoded`, an object is a codec's Uint8Array.
 */
export function put(cell: number, value: unknown, encoded: boolean): boolean {
  if (typeof value === 'string') {
    kinds[cell] = Kind.String;
    integers[cell] = value.length;
  } else if (typeof value === 'number' && (value | 0) === value && !Object.is(value, -0)) {
    kinds[cell] = Kind.Integer;
    integers[cell] = value;
  } else {
    return putOtherKind(cell, value, encoded);
  }
  return true;
}

/** For what is neither a string nor a small integer. It is apart so that V8 can inline `put`. */
function putOtherKind(cell: number, value: unknown, encoded: boolean): boolean {
  if (typeof value === 'number') floats[cell] = value;
  kinds[cell] = otherKindOf(value, encoded);
  return kinds[cell] !== Kind.Reference;
}

function otherKindOf(value: unknown, encoded: boolean): Kind {
  if (value === undefined) return Kind.Undefined;
  if (encoded) return Kind.Binary;
  if (typeof value === 'number') return Kind.Float;
  if (value === null) return Kind.Null;
  if (typeof value === 'boolean') return value ? Kind.True : Kind.False;
  return typeof value === 'bigint' ? Kind.BigInt : Kind.Reference;
}
