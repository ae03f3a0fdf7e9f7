// What maps, sets, caches and read-only tables add to the reading and writing that all collections
// share.
import type { CollectionKind } from '../../types/addon';
import { adviseCodec } from '../codecs/advice';
import { everyEntry } from '../store/cursor';
import type { Settings } from '../store/options';
import { isReference } from '../store/references';
import { Store } from '../store/store';
import { show } from '../util/checks';
import { storeLayout } from './layout';
import { checkOptionsMatch } from './matching';
import type { Snapshottable } from './members';
import type { Restorer } from './reader';

/**
 * Throws if any entry is held by reference. `target` is what the entries are meant for, such as "a
 * snapshot".
 */
export function refuseReferences(store: Store, kind: CollectionKind, target: string): void {
  if (!store.holdsReferences) return;
  for (const cursor = everyEntry(store, kind); cursor.advance(); ) {
    const rawKey = cursor.rawKey();
    const rawValue = cursor.rawValue();
    const inKey = isReference(rawKey, store.keyCodec);
    if (!inKey && !isReference(rawValue, store.valueCodec)) continue;
    const key = show(rawKey);
    const [part, option] = inKey
      ? [`A key (${key})`, adviseCodec('key', rawKey)]
      : [`The value of key ${key}`, adviseCodec('value', rawValue)];
    throw new TypeError(
      `${part} is held by reference, so it cannot go in ${target}; give the collection a ${option}`,
    );
  }
}

export function snapshottable(store: Store, kind: CollectionKind): Snapshottable {
  return {
    select: () => store.select(),
    check: () => refuseReferences(store, kind, 'a snapshot'),
    layout: () => storeLayout(store, kind),
  };
}

export function storeRestorer<T>(
  kind: CollectionKind,
  settings: Settings,
  finish: (store: Store) => T,
): Restorer<Store, T> {
  return {
    kind,
    createOwner: (make) => new Store(settings, make),
    finish(store: Store): T {
      checkOptionsMatch(store, kind, settings);
      // `capacity` was for the empty collection. Reserving again would undo a `clear` since then.
      return finish(store);
    },
  };
}
