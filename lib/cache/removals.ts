// What follows a native call that removed entries: letting go of objects, then telling the user.
import { Kind } from '../../types/addon';
import type { Store } from '../store/store';
import type { Callbacks, DisposeReason } from './options';

const REASONS: readonly DisposeReason[] = ['evict', 'expire', 'set', 'delete'];

/** A removed entry, raw. */
export interface Removal {
  key: unknown;
  value: unknown;
  reason: DisposeReason;
  /** Whether a new value has taken its place. */
  overwritten: boolean;
}

/** Reads the addon's `Removals`, and frees their ids. Runs none of the user's code. */
export function takeRemovals(store: Store, items: unknown[]): Removal[] {
  const removals: Removal[] = [];
  for (let i = 0; i < items.length; i += 3) {
    const bits = items[i] as number;
    const keyKind: Kind = bits & 15;
    const valueKind: Kind = (bits >> 4) & 15;
    const overwritten = bits >> 10 === 1;
    const key = items[i + 1] as number;
    const value = items[i + 2] as number;
    removals.push({
      key: store.toRaw(keyKind, key, key),
      value: store.toRaw(valueKind, value, value),
      reason: REASONS[(bits >> 8) & 3],
      overwritten,
    });
    if (valueKind === Kind.Reference) store.references?.remove(value);
    if (keyKind === Kind.Reference && !overwritten) store.references?.removeKey(key);
  }
  return removals;
}

/** Goes through every removal even if `dispose` throws for some, and then throws the first error. */
export function disposeAll(
  store: Store,
  dispose: Callbacks['dispose'],
  removals: Iterable<Removal>,
): void {
  let failure: { error: unknown } | undefined;
  for (const { key, value, reason } of removals) {
    try {
      dispose?.(store.decodeValue(value), store.decodeKey(key), reason);
    } catch (error) {
      failure ??= { error };
    }
  }
  if (failure !== undefined) throw failure.error;
}
