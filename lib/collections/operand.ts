// The argument of a set operation, as the receiver's raw keys.

import { applyRule, type Keys, UnobservedKeys } from '../batch/bulk-operation';
import { ADD_ALL, type Probe } from '../batch/rule';
import { Store } from '../store/store';
import { emptySetLike } from './equality';
import { FEWEST_KEYS, isBuiltInKeys, ownStoreOf, storeToRead } from './fast-paths';
import { type SetLike, SetRecord } from './set-like';

/** An operand that only its own methods can read. */
interface Foreign extends Probe {
  readonly size: number;
  /** Calls the operand's `keys` now. Each raw key is valid until the next is asked for. */
  keys(): Keys;
}

/**
 * An operand is a `Store` only if it encodes keys as the receiver does, and reading it would run no
 * user code.
 */
export type Operand = Store | Foreign;

export function keysOf(operand: Operand): Keys {
  return operand instanceof Store ? operand : operand.keys();
}

export function addAll(store: Store, keys: Keys): Store {
  applyRule(keys, store, ADD_ALL, store);
  return store;
}

function* encodeEach(store: Store, keys: Iterable<unknown>): Generator<unknown, void> {
  for (const key of keys) yield store.keys.encode(key);
}

function withoutCodec(other: SetLike<unknown>, record: SetRecord): Foreign {
  const { keysMethod } = record;
  return {
    size: record.size,
    has: (raw) => record.has(raw),
    keys: () =>
      record.size >= FEWEST_KEYS && isBuiltInKeys(keysMethod)
        ? new UnobservedKeys(Reflect.apply(keysMethod, other, []) as IterableIterator<unknown>)
        : record.keys(),
  };
}

/** Reads `other` as the standard does, and returns what `operation` makes of it. */
export function withOperand<T>(
  store: Store,
  other: SetLike<unknown>,
  operation: (store: Store, operand: Operand) => T,
): T {
  const record = new SetRecord(other);
  const own =
    record.size < FEWEST_KEYS
      ? undefined
      : storeToRead(other, { has: record.hasMethod, keys: record.keysMethod });
  if (own?.keys.isInterchangeable(store.keys) && own.size === record.size)
    return operation(store, own);
  if (store.keyCodec === undefined) return operation(store, withoutCodec(other, record));

  // The standard asks `other.has` at some sizes and walks `other.keys` at others. With a codec the
  // two would disagree, since a `Set` compares by identity, so its keys are all encoded first. Our
  // own collections with that codec do go by content, and an infinite set can only be asked.
  const keys = (): Keys => encodeEach(store, record.keys());
  if (ownStoreOf(other)?.keyCodec === store.keyCodec || record.size === Number.POSITIVE_INFINITY) {
    const has = (raw: unknown): boolean => record.has(store.keys.decodeCopy(raw));
    return operation(store, { size: record.size, has, keys });
  }
  const contents = addAll(emptySetLike(store), keys());
  try {
    return operation(store, contents);
  } finally {
    contents.release();
  }
}
