// Puts JavaScript values into the channel's cells.
import { Buffer } from 'node:buffer';
import { toNamespacedPath } from 'node:path';
import { type Addon, type Channel, type Figure, Kind } from '../../types/addon';
import { loadAddon } from './load';

// A copy, because V8 looks up each property of the loaded object in a dictionary.
export const addon: Addon = { ...loadAddon() };
export const channel: Channel = addon.channel;
const { figures, floats, integers, kinds } = channel;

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
    return putRarer(cell, value, encoded);
  }
  return true;
}

function putRarer(cell: number, value: unknown, encoded: boolean): boolean {
  if (typeof value === 'number') floats[cell] = value;
  kinds[cell] = rarerKind(value, encoded);
  return kinds[cell] !== Kind.Reference;
}

function rarerKind(value: unknown, encoded: boolean): Kind {
  if (value === undefined) return Kind.Undefined;
  if (encoded) return Kind.Binary;
  if (typeof value === 'number') return Kind.Float;
  if (value === null) return Kind.Null;
  if (typeof value === 'boolean') return value ? Kind.True : Kind.False;
  return typeof value === 'bigint' ? Kind.BigInt : Kind.Reference;
}

export function figure(which: Figure): number {
  return figures[which];
}

/** An absolute path, as the addon takes it. */
export function nativePath(path: string): Uint8Array {
  return Buffer.from(toNamespacedPath(path));
}
