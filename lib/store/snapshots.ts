// What maps, sets and caches add to the general snapshot machinery.
import { CodecId, type CollectionKind, Figure } from '../../types/addon';
import { show } from '../checks';
import { adviseCodec } from '../codec-advice';
import { builtInName, codecId } from '../codecs';
import { figure } from '../native/channel';
import { checkUnchanged, type Settings } from '../options';
import { SnapshotError } from '../snapshot/error';
import type { Snapshottable } from '../snapshot/members';
import type { Recipe } from '../snapshot/reader';
import { everyEntry } from './cursor';
import { layout } from './placement';
import { isReference } from './references';
import { Store } from './store';

function refuseReferences(store: Store, kind: CollectionKind): void {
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
      `${part} is held by reference, so it cannot go in a snapshot; give the collection a ${option}`,
    );
  }
}

export function snapshottable(store: Store, kind: CollectionKind): Snapshottable {
  return {
    select: () => store.select(),
    check: () => refuseReferences(store, kind),
    layout: () => layout(store, kind),
  };
}

const CODEC_NAMES = ['none', 'a custom codec', 'codecs.bytes', 'codecs.json'];

// A custom codec may stand in for a built-in one and the reverse, since it may share its encoding.
// `codecs.object` is recorded as custom, but is known to share no encoding.
function checkCodec(option: string, stored: CodecId, codec: object | undefined): void {
  const given = codecId(codec);
  const isObjectCodec = builtInName(codec) === 'object';
  const ids = [stored, given];
  const mayShare = ids.includes(CodecId.Custom) && !ids.includes(CodecId.None) && !isObjectCodec;
  if (stored === given || mayShare) return;
  const name = isObjectCodec ? 'codecs.object' : CODEC_NAMES[given];
  throw new SnapshotError(
    'ERR_SNAPSHOT_CODEC',
    `The snapshot's ${option} is ${CODEC_NAMES[stored]}, but the options give ${name}`,
  );
}

export function storeRecipe<T>(
  kind: CollectionKind,
  settings: Settings,
  finish: (store: Store) => T,
): Recipe<Store, T> {
  return {
    kind,
    own: (make) => new Store(settings, make),
    finish(store: Store): T {
      store.describe();
      checkCodec('keyCodec', figure(Figure.KeyCodec), settings.keyCodec);
      checkCodec('valueCodec', figure(Figure.ValueCodec), settings.valueCodec);
      checkUnchanged(settings, store.placement());
      // `capacity` was for the empty collection. Reserving again would undo a `clear` since then.
      return finish(store);
    },
  };
}
