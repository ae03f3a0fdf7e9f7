// The batch methods: up to 64 keys in each native call, so that their cache misses overlap.
import { types } from 'node:util';
import { Cell, Kind } from '../../types/addon';
import * as native from '../native/channel';
import * as results from '../store/results';
import type { Store } from '../store/store';
import { outOfRange, wrongType } from '../util/checks';
import * as missing from '../util/missing';
import type { OwnBytes } from '../util/own-bytes';
import { Batches, checkAsLongAsKeys, checkList, type List, rawKeys, rawList } from './batches';
import { ADD_ALL, applyToKey, DELETE_ALL, type Rule, selectOperation } from './rule';

const { addon, batchBytes } = native;
const { floats, integers, kinds } = native.channel;
const { Text, takeFromText } = results;
const MISSING: symbol = missing.MISSING;

function getList(store: Store, keys: unknown): unknown[] {
  const raw = rawKeys(store, 'keys', keys);
  const found = new Array<unknown>(raw.length);
  const text = new Text(batchBytes);
  for (const batch = new Batches(store, raw); batch.next(); ) {
    const { start, end, loaded } = batch;
    if (loaded) text.begin(addon.getBatch(...batch.args));
    for (let i = start, cell = Cell.BatchResults; i < end; i++, cell++) {
      const inText = loaded && kinds[cell] !== Kind.Deferred;
      found[i] = inText ? takeFromText(cell, text, store, store.values) : store.get(raw[i]);
    }
  }
  for (let i = 0; i < found.length; i++) found[i] = store.values.decodeResult(found[i]);
  return found;
}

function getNumber(store: Store, keys: List, index: number): number {
  const found = store.get(keys[index]);
  if (found === MISSING) return Number.NaN;
  const value = store.values.decode(found);
  if (typeof value === 'number') return value;
  throw wrongType(`The value of keys[${index}]`, 'a number, to go in a Float64Array', value);
}

function getInto(store: Store, keys: unknown, out: unknown): Float64Array {
  if (!types.isFloat64Array(out)) throw wrongType('out', 'a Float64Array', out);
  const given = rawKeys(store, 'keys', keys);
  // A result could overwrite a key that has yet to be read.
  const raw =
    types.isTypedArray(given) && given.buffer === out.buffer ? Array.from<unknown>(given) : given;
  if (out.length < raw.length)
    throw outOfRange('out.length', `at least keys.length, ${raw.length}`, out.length);
  for (const batch = new Batches(store, raw); batch.next(); ) {
    // A codec may use the channel before the last result has been read.
    const loaded = batch.loaded && store.valueCodec === undefined;
    if (loaded) addon.getBatch(...batch.args);
    for (let i = batch.start, cell = Cell.BatchResults; i < batch.end; i++, cell++) {
      const kind: Kind = loaded ? kinds[cell] : Kind.Deferred;
      if (kind === Kind.Integer) out[i] = integers[cell];
      else if (kind === Kind.Float) out[i] = floats[cell];
      else out[i] = kind === Kind.Missing ? Number.NaN : getNumber(store, raw, i);
    }
  }
  return out;
}

export function getBatch(store: Store, keys: unknown, out: unknown): unknown[] | Float64Array {
  return out === undefined ? getList(store, keys) : getInto(store, keys, out);
}

export function hasBatch(store: Store, keys: unknown): Uint8Array {
  const raw = rawKeys(store, 'keys', keys);
  const found = new Uint8Array(raw.length);
  for (const batch = new Batches(store, raw); batch.next(); ) {
    const { start, end, loaded } = batch;
    if (loaded) addon.hasBatch(...batch.args);
    for (let i = start, cell = Cell.BatchResults; i < end; i++, cell++) {
      found[i] = (loaded ? kinds[cell] === Kind.True : store.has(raw[i])) ? 1 : 0;
    }
  }
  return found;
}

/** As `applyRule`, for a list of raw keys. A key's lookup may not see what is done for the keys before it. */
export function applyToList(keys: List, probe: Store, rule: Rule, target: Store): boolean {
  for (const batch = new Batches(target, keys); batch.nextToChange(); ) {
    if (batch.loaded) {
      selectOperation(probe, rule, target);
      if (!addon.bulkBatch(...batch.args)) return false;
      continue;
    }
    for (let i = batch.start; i < batch.end; i++)
      if (!applyToKey(keys[i], probe, rule, target)) return false;
  }
  return true;
}

export function deleteBatch(store: Store, keys: unknown): number {
  const raw = rawKeys(store, 'keys', keys);
  const before = store.size;
  applyToList(raw, store, DELETE_ALL, store);
  return before - store.size;
}

/** For as many raw keys as raw values. */
export function setList(store: Store, keys: List, values: List): void {
  for (const batch = new Batches(store, keys); batch.nextToChange(); ) {
    batch.loadValues(values);
    if (batch.loaded) addon.setBatch(...batch.args);
    else for (let i = batch.start; i < batch.end; i++) store.set(keys[i], values[i]);
  }
}

export function setBatch(store: Store, keys: unknown, values: unknown): void {
  const list = checkList('values', values);
  const raw = rawKeys(store, 'keys', keys);
  const rawValues = rawList(list, store.values);
  checkAsLongAsKeys('values', rawValues, raw);
  setList(store, raw, rawValues);
}

export function addBatch(store: Store, values: unknown): void {
  applyToList(rawKeys(store, 'values', values), store, ADD_ALL, store);
}

export function insertBatch(store: Store, values: unknown): OwnBytes {
  const raw = rawKeys(store, 'values', values);
  const added = new Uint8Array(raw.length);
  for (const batch = new Batches(store, raw); batch.nextToChange(); ) {
    const { start, end, loaded } = batch;
    if (loaded) {
      selectOperation(store, ADD_ALL, store);
      addon.bulkBatch(...batch.args);
    }
    for (let i = start, cell = Cell.BatchResults; i < end; i++, cell++)
      added[i] = Number(loaded ? kinds[cell] === Kind.True : store.insert(raw[i]));
  }
  return added;
}
