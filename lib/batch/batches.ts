// Lists of keys, cut into the batches that one native call takes.
import { types } from 'node:util';
import { Cell, Limit, Register } from '../../types/addon';
import * as native from '../native/channel';
import type { Encoding } from '../store/encoding';
import type { Store } from '../store/store';
import { outOfRange, wrongType } from '../util/checks';

const { put } = native;
const { registers } = native.channel;

export type List = ArrayLike<unknown>;

export function checkList(name: string, list: unknown): List {
  if (Array.isArray(list) || types.isTypedArray(list)) return list;
  throw wrongType(name, 'an array or a typed array', list);
}

/**
 * The raw keys or values. Getters and codecs all run here, before anything has changed and before
 * the channel is filled. Reading a typed array runs no code, so it needs no copy.
 */
export function rawList(list: List, encoding: Encoding): List {
  if (encoding.codec === undefined && !Array.isArray(list)) return list;
  const raw = new Array<unknown>(list.length);
  for (let i = 0; i < raw.length; i++) raw[i] = encoding.encodeCopy(list[i]);
  return raw;
}

export function rawKeys(store: Store, name: string, keys: unknown): List {
  return rawList(checkList(name, keys), store.keys);
}

export function checkAsLongAsKeys(name: string, list: List, keys: List): void {
  if (list.length !== keys.length)
    throw outOfRange(`${name}.length`, `equal to keys.length, ${keys.length}`, list.length);
}

/** Goes through raw keys, and any values, a native batch at a time. */
export class Batches {
  start = 0;
  end = 0;
  /** Whether the channel holds this batch. If not it involves objects, and goes key by key. */
  loaded = false;
  /** The arguments that go with the cells. */
  readonly args: unknown[] = [];

  constructor(
    private readonly store: Store,
    private readonly keys: List,
  ) {}

  /** Loads the next batch. False after the last. */
  next(): boolean {
    this.start = this.end;
    this.end = Math.min(this.start + Limit.Batch, this.keys.length);
    if (this.start >= this.end) return false;
    this.store.select();
    registers[Register.BatchSize] = this.end - this.start;
    this.loaded = this.fill(Cell.BatchKeys, 0, this.keys, this.store.keyCodec !== undefined);
    return true;
  }

  /**
   * As `next`, for an operation that changes entries. A native batch cannot free the ids of
   * objects, so a store that holds any goes key by key.
   */
  nextToChange(): boolean {
    if (!this.next()) return false;
    this.store.version++;
    this.loaded &&= !this.store.holdsReferences;
    return true;
  }

  /** Adds the values to the batch. */
  loadValues(values: List): void {
    const encoded = this.store.valueCodec !== undefined;
    this.loaded &&= this.fill(Cell.BatchValues, this.end - this.start, values, encoded);
  }

  private fill(firstCell: Cell, firstArgument: number, list: List, encoded: boolean): boolean {
    const { args, start, end } = this;
    for (let i = 0; i < end - start; i++) {
      const item = list[start + i];
      if (!put(firstCell + i, item, encoded)) return false;
      if (typeof item !== 'number') args[firstArgument + i] = item;
    }
    return true;
  }
}
