// Puts JavaScript values into the channel's cells and takes them out.
import { Buffer } from 'node:buffer';
import { type Addon, Cell, type Channel, Kind, Register } from '../../types/addon';
import { loadAddon } from './load';

// A copy, because V8 looks up each property of the loaded object in a dictionary.
export const addon: Addon = { ...loadAddon() };
export const channel: Channel = addon.channel;
const { kinds, numbers, registers } = channel;

/** Stands for "no such entry" where `undefined` could be a value. */
export const MISSING: unique symbol = Symbol('missing');

/**
 * Describes a value in a cell. False for what must be held by reference.
 * With `encoded`, an object is a codec's Uint8Array.
 */
export function put(cell: number, value: unknown, encoded: boolean): boolean {
  if (typeof value === 'string') {
    kinds[cell] = Kind.String;
    numbers[cell] = value.length;
  } else if (typeof value === 'number') {
    kinds[cell] = Kind.Number;
    numbers[cell] = value;
  } else {
    kinds[cell] = rarerKind(value, encoded);
    return kinds[cell] !== Kind.Reference;
  }
  return true;
}

function rarerKind(value: unknown, encoded: boolean): Kind {
  if (value === undefined) return Kind.Undefined;
  if (value === null) return Kind.Null;
  if (typeof value === 'boolean') return value ? Kind.True : Kind.False;
  if (typeof value === 'bigint') return Kind.BigInt;
  return encoded ? Kind.Binary : Kind.Reference;
}

// Up to this length V8 keeps a typed array on the heap, where making one is cheapest.
const SMALL_BYTES = 64;

export function latin1ToBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  if (text.length > SMALL_BYTES) {
    Buffer.from(bytes.buffer).write(text, 'latin1');
  } else {
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  }
  return bytes;
}

/** The figures that `addon.describe()` left, indexed by `Info`. */
export function figure(index: number): number {
  return numbers[Cell.Batch + index];
}

// Sweeping on allocation covers a busy program. This covers one that drops a table and goes idle:
// a throwaway object tells when a full collection has run.
let watching = false;
const collections = new FinalizationRegistry<undefined>(() => {
  watching = false;
  addon.sweep();
  if (registers[Register.Outcome] !== 0) watchForCollection();
});

function watchForCollection(): void {
  watching = true;
  collections.register({}, undefined);
}

/** The handle of the collection that the last call made. */
export function newHandle(): number {
  if (!watching) watchForCollection();
  return registers[Register.Outcome];
}
