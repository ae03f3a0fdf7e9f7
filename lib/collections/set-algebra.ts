// The standard fixes which side each operation walks, and when it calls the argument, which may
// change the receiver. These follow its steps.
import { Want } from '../../types/addon';
import { Cursor } from '../store/cursor';
import type { Store } from '../store/store';
import { emptySetLike } from './equality';
import { addAll, type Operand } from './operand';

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

export function union(store: Store, other: Operand): Store {
  const keys = other.keys();
  return addAll(store.clone(), keys);
}

export function intersection(store: Store, other: Operand): Store {
  const result = emptySetLike(store);
  if (store.size <= other.size) {
    each(store, (raw) => other.has(raw) && result.set(raw, undefined));
    return result;
  }
  for (const raw of other.keys()) {
    if (store.has(raw)) result.set(raw, undefined);
  }
  return result;
}

export function difference(store: Store, other: Operand): Store {
  const result = store.clone();
  if (store.size <= other.size) {
    each(result, (raw) => other.has(raw) && result.delete(raw));
  } else {
    for (const raw of other.keys()) result.delete(raw);
  }
  return result;
}

export function symmetricDifference(store: Store, other: Operand): Store {
  const keys = other.keys();
  const result = store.clone();
  for (const raw of keys) {
    if (store.has(raw)) result.delete(raw);
    else result.set(raw, undefined);
  }
  return result;
}

export function isSubsetOf(store: Store, other: Operand): boolean {
  return store.size <= other.size && every(store, (raw) => other.has(raw));
}

/** Whether the store's `has` gives `wanted` for every key of the other. */
function answersAll(store: Store, other: Operand, wanted: boolean): boolean {
  for (const raw of other.keys()) {
    if (store.has(raw) !== wanted) return false;
  }
  return true;
}

export function isSupersetOf(store: Store, other: Operand): boolean {
  return store.size >= other.size && answersAll(store, other, true);
}

export function isDisjointFrom(store: Store, other: Operand): boolean {
  if (store.size > other.size) return answersAll(store, other, false);
  return every(store, (raw) => !other.has(raw));
}

export function isStrictSubsetOf(store: Store, other: Operand): boolean {
  return store.size < other.size && isSubsetOf(store, other);
}

export function isStrictSupersetOf(store: Store, other: Operand): boolean {
  return store.size > other.size && isSupersetOf(store, other);
}

export function equals(store: Store, other: Operand): boolean {
  return store.size === other.size && answersAll(store, other, true);
}

// The rest finish with the argument before they change anything. It may throw, or be the receiver.

export function formUnion(store: Store, other: Operand): void {
  const distinct = addAll(emptySetLike(store), other.keys());
  each(distinct, (raw) => store.set(raw, undefined));
  distinct.release();
}

export function formIntersection(store: Store, other: Operand): void {
  const common = intersection(store, other);
  each(store, (raw) => common.has(raw) || store.delete(raw));
  common.release();
}

export function formSymmetricDifference(store: Store, other: Operand): void {
  const distinct = addAll(emptySetLike(store), other.keys());
  each(distinct, (raw) => store.delete(raw) || store.set(raw, undefined));
  distinct.release();
}

export function subtract(store: Store, other: Operand): void {
  const common = intersection(store, other);
  each(common, (raw) => store.delete(raw));
  common.release();
}
