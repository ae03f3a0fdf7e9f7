// The standard fixes which side each operation walks, and when it calls the argument, which may
// change the receiver. These follow its steps.
import { Want } from '../../types/addon';
import { Cursor } from '../store/cursor';
import type { Store } from '../store/store';
import { emptySetLike, matchesAll } from './equality';
import type { SetRecord } from './set-like';

/** Whether `test` holds for every raw key, including those added meanwhile. Stops if it fails. */
function every(store: Store, test: (raw: unknown) => boolean): boolean {
  for (const cursor = new Cursor(store, Want.Keys); cursor.advance(); ) {
    if (!test(cursor.key)) return false;
  }
  return true;
}

function each(store: Store, visit: (raw: unknown) => void): void {
  for (const cursor = new Cursor(store, Want.Keys); cursor.advance(); ) visit(cursor.key);
}

function addAll(store: Store, values: Iterable<unknown>): Store {
  for (const value of values) store.set(store.encodeKey(value), undefined);
  return store;
}

export function union(store: Store, other: SetRecord): Store {
  const keys = other.keys();
  return addAll(store.clone(), keys);
}

export function intersection(store: Store, other: SetRecord): Store {
  const result = emptySetLike(store);
  if (store.size <= other.size) {
    each(store, (raw) => other.has(store.decodeKey(raw)) && result.set(raw, undefined));
    return result;
  }
  for (const value of other.keys()) {
    const raw = store.encodeKey(value);
    if (store.has(raw)) result.set(raw, undefined);
  }
  return result;
}

export function difference(store: Store, other: SetRecord): Store {
  const result = store.clone();
  if (store.size <= other.size) {
    each(result, (raw) => other.has(store.decodeKey(raw)) && result.delete(raw));
  } else {
    for (const value of other.keys()) result.delete(store.encodeKey(value));
  }
  return result;
}

export function symmetricDifference(store: Store, other: SetRecord): Store {
  const keys = other.keys();
  const result = store.clone();
  for (const value of keys) {
    const raw = store.encodeKey(value);
    if (store.has(raw)) result.delete(raw);
    else result.set(raw, undefined);
  }
  return result;
}

export function isSubsetOf(store: Store, other: SetRecord): boolean {
  return store.size <= other.size && every(store, (raw) => other.has(store.decodeKey(raw)));
}

/** Whether the store's `has` gives `wanted` for every key of the other. */
function answersAll(store: Store, other: SetRecord, wanted: boolean): boolean {
  for (const value of other.keys()) {
    if (store.has(store.encodeKey(value)) !== wanted) return false;
  }
  return true;
}

export function isSupersetOf(store: Store, other: SetRecord): boolean {
  return store.size >= other.size && answersAll(store, other, true);
}

export function isDisjointFrom(store: Store, other: SetRecord): boolean {
  if (store.size > other.size) return answersAll(store, other, false);
  return every(store, (raw) => !other.has(store.decodeKey(raw)));
}

export function isStrictSubsetOf(store: Store, other: SetRecord): boolean {
  return store.size < other.size && isSubsetOf(store, other);
}

export function isStrictSupersetOf(store: Store, other: SetRecord): boolean {
  return store.size > other.size && isSupersetOf(store, other);
}

export function equals(store: Store, other: SetRecord): boolean {
  return (
    store.size === other.size &&
    matchesAll(
      store,
      other.keys(),
      (key) => key,
      () => true,
    )
  );
}

export function formUnion(store: Store, other: SetRecord): void {
  addAll(store, other.keys());
}

// The rest finish with the argument before they change anything. It may throw, or be the receiver.

export function formIntersection(store: Store, other: SetRecord): void {
  const common = intersection(store, other);
  each(store, (raw) => common.has(raw) || store.delete(raw));
  common.release();
}

export function formSymmetricDifference(store: Store, other: SetRecord): void {
  const distinct = addAll(emptySetLike(store), other.keys());
  each(distinct, (raw) => store.delete(raw) || store.set(raw, undefined));
  distinct.release();
}

export function subtract(store: Store, other: SetRecord): void {
  const common = intersection(store, other);
  each(common, (raw) => store.delete(raw));
  common.release();
}
