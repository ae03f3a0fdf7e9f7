// What maps, sets, caches and read-only tables add to the reading and writing that all collections
// share.
import { type CollectionKind, Figure } from '../../types/addon';
import { adviseCodec } from '../codecs/advice';
import { builtInName, type CodecKind, codecId, codecKind, codecNumber } from '../codecs/codecs';
import { figure } from '../native/channel';
import { everyEntry } from '../store/cursor';
import { checkUnchanged, type Settings } from '../store/options';
import { isReference } from '../store/references';
import { Store } from '../store/store';
import { show } from '../util/checks';
import { SnapshotError } from './error';
import { storeLayout } from './layout';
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
      ? [`A key (${key})`, 'keyCodec, such as codecs.object']
      : [`The value of key ${key}`, `valueCodec ${adviseCodec(rawValue)}`];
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

function describeCodec(kind: CodecKind): string {
  if (kind === 'custom') return 'a custom codec';
  return kind === 'none' ? kind : `codecs.${kind}`;
}

/** A custom codec may stand in for a built-in one and the reverse, since it may share its encoding. */
function mayShareEncoding(kinds: CodecKind[]): boolean {
  if (kinds.includes('none')) return false;
  return kinds.includes('custom') || kinds.every((kind) => kind === 'bytes' || kind === 'buffer');
}

/**
 * Throws unless the options given to a reader suit the store that it has read. `numberOf` gives the
 * number by which to compare a codec with the one that was recorded.
 */
export function checkOptionsMatch(
  store: Store,
  settings: Settings,
  numberOf: (codec: object | undefined) => number,
): void {
  store.describe();
  for (const [option, recorded] of [
    ['keyCodec', figure(Figure.KeyCodec)],
    ['valueCodec', figure(Figure.ValueCodec)],
  ] as const) {
    const [stored, given] = [recorded, numberOf(settings[option])].map(codecKind);
    if (stored === given || mayShareEncoding([stored, given])) continue;
    throw new SnapshotError(
      'ERR_SNAPSHOT_CODEC',
      `The snapshot's ${option} is ${describeCodec(stored)}, but the options give ${describeCodec(given)}`,
    );
  }
  checkUnchanged(settings, store.placement());
}

/** A snapshot records `codecs.object` as custom, but it is known to share no built-in's encoding. */
function numberInSnapshots(codec: object | undefined): number {
  return builtInName(codec) === 'object' ? codecNumber(codec) : codecId(codec);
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
      checkOptionsMatch(store, settings, numberInSnapshots);
      // `capacity` was for the empty collection. Reserving again would undo a `clear` since then.
      return finish(store);
    },
  };
}
