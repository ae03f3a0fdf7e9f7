// Puts JavaScript values into the channel's cells and takes them out.
import { Buffer } from 'node:buffer';
import { type Addon, Cell, type Channel, Kind, Limit, Register } from '../../types/addon';
import { sharedState } from '../realm';
import { loadAddon, root } from './load';

// A copy, because V8 looks up each property of the loaded object in a dictionary.
export const addon: Addon = { ...loadAddon() };
export const channel: Channel = addon.channel;
const { kinds, numbers, registers, smallBytes } = channel;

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

/** For a few bytes that came in the text of a batch or scan. */
export function latin1ToBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The last call's result, if it is bytes or a long string of `size` bytes. */
export function takeBytes(kind: Kind, size: number): Uint8Array | string {
  const bytes = new Uint8Array(size);
  if (size > Limit.SmallBytes) addon.copyResult(bytes);
  else for (let i = 0; i < size; i++) bytes[i] = smallBytes[i];
  if (kind === Kind.Binary) return bytes;
  return Buffer.from(bytes.buffer).toString(kind === Kind.LongLatin1 ? 'latin1' : 'utf16le');
}

/** The figures that `addon.describe()` left, indexed by `Info`. */
export function figure(index: number): number {
  return numbers[Cell.Batch + index];
}

// Sweeping on allocation covers a busy program. This covers one that drops a table and goes idle:
// a throwaway object tells when a full collection has run. The watcher outlives this copy of the
// library, which may be dropped along with its tables.
const watcher = sharedState<{ registry?: FinalizationRegistry<undefined> }>(
  `watcher ${root}`,
  () => ({}),
);

function watchForCollection(): void {
  watcher.registry = new FinalizationRegistry(() => {
    watcher.registry = undefined;
    addon.sweep();
    if (registers[Register.Outcome] !== 0) watchForCollection();
  });
  watcher.registry.register({}, undefined);
}

/** The handle of the collection that the last call made. */
export function newHandle(): number {
  if (watcher.registry === undefined) watchForCollection();
  return registers[Register.Outcome];
}
