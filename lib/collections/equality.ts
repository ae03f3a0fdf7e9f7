import { Buffer } from 'node:buffer';
import { CollectionKind } from '../../types/addon';
import { isBytes, isObject, wrongType } from '../checks';
import { MISSING } from '../native/channel';
import { Store } from '../store/store';

/** A new, empty set that compares and places keys as `store` does. */
export function emptySetLike(store: Store): Store {
  return Store.create(CollectionKind.Set, { ...store.placement(), keyCodec: store.keyCodec });
}

/**
 * Whether `others`, as many as the store has entries, match one entry each. `keyOf` gives the key
 * of one, and `matches` checks it against the raw value found.
 */
export function matchesAll<T>(
  store: Store,
  others: Iterable<T>,
  keyOf: (other: T) => unknown,
  matches: (found: unknown, other: T) => boolean,
): boolean {
  // Keys that differ elsewhere can share an encoding here.
  const seen = store.keyCodec && emptySetLike(store);
  for (const other of others) {
    const key = store.encodeKey(keyOf(other));
    const found = store.get(key);
    if (found === MISSING || seen?.has(key)) return false;
    seen?.set(key, undefined);
    if (!matches(found, other)) return false;
  }
  return true;
}

export function mapEquals(store: Store, other: ReadonlyMap<unknown, unknown>): boolean {
  if (!isObject(other) || typeof other.get !== 'function' || typeof other.entries !== 'function') {
    throw wrongType('other', 'a Map or a CuckooMap', other);
  }
  if (other.size !== store.size) return false;
  return matchesAll(
    store,
    other.entries(),
    ([key]) => key,
    (found, [, value]) => {
      const raw = store.encodeValue(value);
      if (store.valueCodec && isBytes(found) && isBytes(raw))
        return Buffer.compare(found, raw) === 0;
      return found === raw || Object.is(found, raw);
    },
  );
}
