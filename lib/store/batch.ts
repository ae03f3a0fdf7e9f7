// Batch operations: up to 64 keys a crossing, whose cache misses overlap.
import { types } from 'node:util';
import { BatchOp, Cell, Kind, Limit, Register } from '../../types/addon';
import { outOfRange, wrongType } from '../checks';
import * as native from '../native/channel';
import { rawOfCell } from './cursor';
import type { Encoding } from './encoding';
import type { Store } from './store';

const { addon, put } = native;
const { kinds, numbers, registers } = native.channel;
const MISSING: symbol = native.MISSING;

type List = ArrayLike<unknown>;

function checkList(name: string, list: unknown): List {
  if (Array.isArray(list) || types.isTypedArray(list)) return list;
  throw wrongType(name, 'an array or a typed array', list);
}

/**
 * The raw keys or values. Getters and codecs all run here, before anything has changed and before
 * the channel is filled. Reading a typed array runs no code, so it needs no copy.
 */
function rawList(list: List, encoding: Encoding): List {
  if (encoding.codec === undefined && !Array.isArray(list)) return list;
  const raw = new Array<unknown>(list.length);
  for (let i = 0; i < raw.length; i++) raw[i] = encoding.keep(list[i]);
  return raw;
}

function rawKeys(store: Store, name: string, keys: unknown): List {
  return rawList(checkList(name, keys), store.keys);
}

/** Fills cells from `first` on. False if an item must be held by reference. */
function putAll(
  list: List,
  start: number,
  count: number,
  first: number,
  encoded: boolean,
  args: unknown[],
): boolean {
  for (let i = 0; i < count; i++) {
    const item = list[start + i];
    if (!put(Cell.Batch + first + i, item, encoded)) return false;
    if (typeof item !== 'number') args[first + i] = item;
  }
  return true;
}

/**
 * Runs an operation over all keys. After each native batch it calls `collect`, with the results in
 * the channel; a batch that involves objects goes through `single` instead, key by key.
 */
function run(
  store: Store,
  op: BatchOp,
  keys: List,
  values: List | undefined,
  single: (index: number) => void,
  collect: (start: number, count: number, text: string) => void,
): void {
  const changes = op === BatchOp.Set || op === BatchOp.Delete;
  const args: unknown[] = [];
  for (let start = 0, length = keys.length; start < length; start += Limit.Batch) {
    const count = Math.min(Limit.Batch, length - start);
    const copied =
      !(changes && store.holdsReferences) &&
      putAll(keys, start, count, 0, store.keyCodec !== undefined, args) &&
      (values === undefined ||
        putAll(values, start, count, Limit.Batch, store.valueCodec !== undefined, args));
    if (!copied) {
      for (let i = start; i < start + count; i++) single(i);
      continue;
    }
    if (op === BatchOp.Set && values === undefined) {
      kinds.fill(Kind.Undefined, Cell.Batch + Limit.Batch, Cell.Scan);
    }
    if (changes) store.version++;
    store.select();
    kinds[Cell.Result] = op;
    registers[Register.Outcome] = count;
    collect(start, count, addon.batch(...args) ?? '');
  }
}

function rawResult(store: Store, key: unknown, cell: number, text: string): unknown {
  return kinds[cell] === Kind.Deferred ? store.get(key) : rawOfCell(store, cell, text);
}

export function getBatch(store: Store, keys: unknown): unknown[] {
  const raw = rawKeys(store, 'keys', keys);
  const found = new Array<unknown>(raw.length);
  const single = (i: number): void => {
    found[i] = store.get(raw[i]);
  };
  run(store, BatchOp.Get, raw, undefined, single, (start, count, text) => {
    for (let i = 0; i < count; i++)
      found[start + i] = rawResult(store, raw[start + i], Cell.Batch + i, text);
  });
  for (let i = 0; i < found.length; i++) found[i] = store.decodeResult(found[i]);
  return found;
}

export function getBatchInto(store: Store, keys: unknown, out: unknown): Float64Array {
  if (!types.isFloat64Array(out)) throw wrongType('out', 'a Float64Array', out);
  const given = rawKeys(store, 'keys', keys);
  // A result could overwrite a key that has yet to be read.
  const raw =
    types.isTypedArray(given) && given.buffer === out.buffer ? Array.from<unknown>(given) : given;
  if (out.length < raw.length)
    throw outOfRange('out.length', `at least keys.length, ${raw.length}`, out.length);
  const toNumber = (index: number, found: unknown): number => {
    if (found === MISSING) return Number.NaN;
    const value = store.values.decode(found);
    if (typeof value === 'number') return value;
    throw wrongType(`The value of keys[${index}]`, 'a number, to go in a Float64Array', value);
  };
  const single = (i: number): void => {
    out[i] = toNumber(i, store.get(raw[i]));
  };
  if (store.valueCodec !== undefined) {
    for (let i = 0; i < raw.length; i++) single(i);
    return out;
  }
  run(store, BatchOp.Get, raw, undefined, single, (start, count) => {
    for (let i = 0; i < count; i++) {
      const kind = kinds[Cell.Batch + i];
      if (kind === Kind.Number) out[start + i] = numbers[Cell.Batch + i];
      else if (kind === Kind.Missing) out[start + i] = Number.NaN;
      else single(start + i);
    }
  });
  return out;
}

export function hasBatch(store: Store, keys: unknown): Uint8Array {
  const raw = rawKeys(store, 'keys', keys);
  const found = new Uint8Array(raw.length);
  const single = (i: number): void => {
    found[i] = store.has(raw[i]) ? 1 : 0;
  };
  run(store, BatchOp.Has, raw, undefined, single, (start, count) => {
    for (let i = 0; i < count; i++) found[start + i] = kinds[Cell.Batch + i] === Kind.True ? 1 : 0;
  });
  return found;
}

export function deleteBatch(store: Store, keys: unknown): number {
  const raw = rawKeys(store, 'keys', keys);
  let deleted = 0;
  const single = (i: number): void => {
    if (store.delete(raw[i])) deleted++;
  };
  run(store, BatchOp.Delete, raw, undefined, single, () => {
    deleted += registers[Register.Outcome];
  });
  return deleted;
}

function setAll(store: Store, keys: List, values: List | undefined): void {
  run(
    store,
    BatchOp.Set,
    keys,
    values,
    (i) => store.set(keys[i], values?.[i]),
    () => undefined,
  );
}

export function setBatch(store: Store, keys: unknown, values: unknown): void {
  const list = checkList('values', values);
  const raw = rawKeys(store, 'keys', keys);
  const rawValues = rawList(list, store.values);
  if (rawValues.length !== raw.length) {
    throw outOfRange('values.length', `equal to keys.length, ${raw.length}`, rawValues.length);
  }
  setAll(store, raw, rawValues);
}

export function addBatch(store: Store, values: unknown): void {
  setAll(store, rawKeys(store, 'values', values), undefined);
}
