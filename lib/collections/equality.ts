import { CollectionKind } from '../../types/addon';
import { applyNatively } from '../batch/bulk-operation';
import { STOP_AT_ABSENT } from '../batch/rule';
import { Store } from '../store/store';
import { isObject, wrongType } from '../util/checks';
import { MISSING } from '../util/missing';
import { storeToLoopOver } from './fast-paths';

/** A new, empty set that compares and places keys as `store` does. */
export function emptySetLike(store: Store): Store {
  return Store.create(CollectionKind.Set, {
    ...store.placementOfResults(),
    keyCodec: store.keyCodec,
  });
}

export function mapEquals(store: Store, other: ReadonlyMap<unknown, unknown>): boolean {
  if (!isObject(other) || typeof other.get !== 'function' || typeof other.entries !== 'function') {
    throw wrongType('other', 'a Map or a CuckooMap', other);
  }
  if (other.size !== store.size) return false;
  const own = storeToLoopOver(other, 'entries', 'entries');
  if (own?.canCopyEntriesTo(store) && own.size === store.size)
    return applyNatively(own, store, STOP_AT_ABSENT, store);
  // Keys that differ elsewhere can share an encoding here.
  const seen = store.keyCodec && emptySetLike(store);
  for (const [key, value] of other.entries()) {
    const rawKey = store.keys.encode(key);
    const found = store.get(rawKey);
    if (found === MISSING || seen?.has(rawKey)) return false;
    seen?.set(rawKey, undefined);
    if (!store.values.equivalent(found, store.values.encode(value))) return false;
  }
  return true;
}
