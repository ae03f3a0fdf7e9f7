// The standard fixes which side each operation walks, and when it calls the argument, which may
// change the receiver. These follow its steps.
import { Action } from '../../types/addon';
import { applyRule, type Keys, UnobservedKeys } from '../batch/bulk-operation';
import { ADD_ALL, DELETE_ALL, type Rule, STOP_AT_ABSENT } from '../batch/rule';
import { Store } from '../store/store';
import { emptySetLike } from './equality';
import { addAll, keysOf, type Operand } from './operand';

const TOGGLE: Rule = { present: Action.Delete, absent: Action.Add };
const DELETE_ABSENT: Rule = { present: Action.Skip, absent: Action.Delete };

/** Whether the keys are all different, and reading them runs no user code. */
function areDistinctAndUnobserved(keys: Keys): boolean {
  return keys instanceof Store || keys instanceof UnobservedKeys;
}

/**
 * Applies the action to each key that both sets have, in the order of the smaller. Returns false if
 * the action stopped it.
 */
function applyToCommonKeys(store: Store, other: Operand, action: Action, target: Store): boolean {
  const rule = { present: action, absent: Action.Skip };
  return store.size <= other.size
    ? applyRule(store, other, rule, target)
    : applyRule(keysOf(other), store, rule, target);
}

export function union(store: Store, other: Operand): Store {
  const keys = keysOf(other);
  return addAll(store.clone(), keys);
}

export function intersection(store: Store, other: Operand): Store {
  const result = emptySetLike(store);
  applyToCommonKeys(store, other, Action.Add, result);
  return result;
}

export function difference(store: Store, other: Operand): Store {
  const result = store.clone();
  if (store.size <= other.size) applyToCommonKeys(result, other, Action.Delete, result);
  else applyRule(keysOf(other), result, DELETE_ALL, result);
  return result;
}

export function symmetricDifference(store: Store, other: Operand): Store {
  const keys = keysOf(other);
  const result = store.clone();
  // If no key repeats and no user code runs, the copy still answers for each key as the receiver
  // would. Using it as the probe spares a lookup.
  applyRule(keys, areDistinctAndUnobserved(keys) ? result : store, TOGGLE, result);
  return result;
}

export function isSubsetOf(store: Store, other: Operand): boolean {
  return store.size <= other.size && applyRule(store, other, STOP_AT_ABSENT, store);
}

export function isSupersetOf(store: Store, other: Operand): boolean {
  return store.size >= other.size && applyRule(keysOf(other), store, STOP_AT_ABSENT, store);
}

export function isDisjointFrom(store: Store, other: Operand): boolean {
  return applyToCommonKeys(store, other, Action.Stop, store);
}

export function isStrictSubsetOf(store: Store, other: Operand): boolean {
  return store.size < other.size && isSubsetOf(store, other);
}

export function isStrictSupersetOf(store: Store, other: Operand): boolean {
  return store.size > other.size && isSupersetOf(store, other);
}

export function equals(store: Store, other: Operand): boolean {
  return store.size === other.size && isSupersetOf(store, other);
}

// The in-place operations below run all the operand's code before they change anything, since that
// code may throw or use the receiver.

function applyInPlace(store: Store, other: Operand, rule: Rule): void {
  const keys = keysOf(other);
  const copy = areDistinctAndUnobserved(keys) ? undefined : addAll(emptySetLike(store), keys);
  applyRule(copy ?? keys, store, rule, store);
  copy?.release();
}

export function formUnion(store: Store, other: Operand): void {
  applyInPlace(store, other, ADD_ALL);
}

export function formSymmetricDifference(store: Store, other: Operand): void {
  applyInPlace(store, other, TOGGLE);
}

export function formIntersection(store: Store, other: Operand): void {
  const common = other instanceof Store ? undefined : intersection(store, other);
  applyRule(store, common ?? other, DELETE_ABSENT, store);
  common?.release();
}

export function subtract(store: Store, other: Operand): void {
  const common = other instanceof Store ? undefined : intersection(store, other);
  if (common === undefined) applyToCommonKeys(store, other, Action.Delete, store);
  else applyRule(common, store, DELETE_ALL, store);
  common?.release();
}
