// The argument of a set operation, as the receiver's raw keys.
import { Want } from '../../types/addon';
import { Cursor } from '../store/cursor';
import type { Store } from '../store/store';
import { emptySetLike } from './equality';
import { type SetLike, SetRecord } from './set-like';

export interface Operand {
  readonly size: number;
  has(raw: unknown): boolean;
  /** Starts now. Each key is good until the next is asked for. */
  keys(): Iterable<unknown>;
  release?(): void;
}

/** Our own maps and sets that have a `keyCodec`, whose `has` is known to go by content. */
const keyCodecs = new WeakMap<object, object>();

export function noteKeyCodec(collection: object, store: Store): void {
  if (store.keyCodec !== undefined) keyCodecs.set(collection, store.keyCodec);
}

function* rawKeysOf(store: Store): Generator<unknown, void> {
  for (const cursor = new Cursor(store, Want.Keys); cursor.advance(); ) yield cursor.key;
}

export function addAll(store: Store, rawKeys: Iterable<unknown>): Store {
  for (const raw of rawKeys) store.set(raw, undefined);
  return store;
}

function* encodeEach(store: Store, keys: Iterable<unknown>): Generator<unknown, void> {
  for (const key of keys) yield store.keys.borrow(key);
}

/**
 * The standard asks `other.has` at some sizes and walks `other.keys` at others. With a codec the
 * two would disagree, since a `Set` compares by identity, so its keys are all encoded first.
 */
export function operandOf(store: Store, other: SetLike<unknown>): Operand {
  const record = new SetRecord(other);
  if (store.keyCodec === undefined) return record;
  const keys = (): Iterable<unknown> => encodeEach(store, record.keys());
  // An infinite set can only be asked.
  if (keyCodecs.get(other) === store.keyCodec || record.size === Number.POSITIVE_INFINITY) {
    return { size: record.size, has: (raw) => record.has(store.keys.decodeCopy(raw)), keys };
  }
  const contents = addAll(emptySetLike(store), keys());
  return {
    size: contents.size,
    has: (raw) => contents.has(raw),
    keys: () => rawKeysOf(contents),
    release: () => contents.release(),
  };
}
