// A map's `increment` and `incrementBatch`.
import { inspect, types } from 'node:util';
import { Cell, Register } from '../../types/addon';
import * as native from '../native/channel';
import type { Store } from '../store/store';
import { isObject, show, wrongType } from '../util/checks';
import * as missing from '../util/missing';
import { Batches, checkAsLongAsKeys, type List, rawKeys } from './batches';

const { addon } = native;
const { floats, registers } = native.channel;
const MISSING: symbol = missing.MISSING;

// So that a key of several parts can be told from others, and a large one still makes a short message.
const BRIEFLY = { breakLength: Number.POSITIVE_INFINITY, maxArrayLength: 8, maxStringLength: 60 };

function throwNotANumber(store: Store, key: unknown, rawKey: unknown): never {
  const value = store.values.decodeResult(store.get(rawKey));
  const name = store.keyCodec !== undefined && isObject(key) ? inspect(key, BRIEFLY) : show(key);
  throw wrongType(`The value of key ${name}`, 'a number, to be incremented', value);
}

/** As `Store.increment`, with any `valueCodec`, whose numbers are text or bytes to the native store. */
function incrementRaw(store: Store, rawKey: unknown, by: number): number | undefined {
  if (store.valueCodec === undefined) return store.increment(rawKey, by);
  const found = store.get(rawKey);
  const value = found === MISSING ? 0 : store.values.decode(found);
  if (typeof value !== 'number') return undefined;
  store.set(rawKey, store.values.encode(store.values.checkSum(value + by)));
  return value + by;
}

export function increment(store: Store, key: unknown, by: unknown): number {
  if (typeof by !== 'number') throw wrongType('by', 'a number', by);
  const rawKey = store.keys.encodeCopy(key);
  return incrementRaw(store, rawKey, by) ?? throwNotANumber(store, key, rawKey);
}

/** A copy, so that all are checked before the first is added, and no user code can change them. */
function readAmounts(by: unknown, keys: List): Float64Array {
  if (!Array.isArray(by) && !types.isTypedArray(by))
    throw wrongType('by', 'a number, an array or a typed array', by);
  const amounts = new Float64Array(by.length);
  for (let i = 0; i < amounts.length; i++) {
    const amount: unknown = by[i];
    if (typeof amount !== 'number') throw wrongType(`by[${i}]`, 'a number', amount);
    amounts[i] = amount;
  }
  checkAsLongAsKeys('by', amounts, keys);
  return amounts;
}

/** Counts a loaded batch, and returns the index of the first key that it has not counted. */
function countNatively(batch: Batches, amountAt: (index: number) => number): number {
  const { start, end } = batch;
  for (let i = start; i < end; i++) floats[Cell.BatchValues + i - start] = amountAt(i);
  registers[Register.BatchDone] = 0;
  try {
    addon.incrementBatch(...batch.args);
  } catch {
    // Memory has run out, or the like. The key is tried again by itself, which reports that.
  }
  return start + registers[Register.BatchDone];
}

export function incrementBatch(store: Store, keys: unknown, by: unknown): void {
  const given = rawKeys(store, 'keys', keys);
  const encoded = store.valueCodec !== undefined;
  // That codec runs between the keys, and could change a typed array of them.
  const raw = encoded ? Array.from(given) : given;
  const amounts = typeof by === 'number' ? by : readAmounts(by, raw);
  const amountAt = (i: number): number => (typeof amounts === 'number' ? amounts : amounts[i]);
  for (const batch = new Batches(store, raw); batch.nextToChange(); ) {
    let next = batch.loaded && !encoded ? countNatively(batch, amountAt) : batch.start;
    try {
      for (; next < batch.end; next++) {
        if (incrementRaw(store, raw[next], amountAt(next)) === undefined)
          throwNotANumber(store, (keys as List)[next], raw[next]);
      }
    } catch (error) {
      // So that the caller can go on from there. A codec's error is the user's own, and stays as it is.
      if (!encoded) (error as Error).message += `. Only the keys before keys[${next}] were counted`;
      throw error;
    }
  }
}
