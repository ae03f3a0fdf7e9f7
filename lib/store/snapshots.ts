// What maps, sets and caches add to the general snapshot machinery.
import { CodecId, CollectionKind, Info, Register, Want } from '../../types/addon';
import { show } from '../checks';
import { addon, channel, figure } from '../native/channel';
import { checkUnchanged, type Settings } from '../options';
import { SnapshotError } from '../snapshot/error';
import { formatLayout, formatRaw, type Line } from '../snapshot/layout';
import type { Snapshottable } from '../snapshot/members';
import type { Recipe } from '../snapshot/reader';
import { Cursor } from './cursor';
import { codecId, Store } from './store';

/** Where a key is in the index. */
export interface Location {
  /** One of the candidates; or -1 for the rare key that found no slot and is in the stash. */
  bucket: number;
  /** From 0 to `bucketDepth - 1`. */
  slot: number;
  /** The key's two buckets. */
  candidates: [number, number];
}

export function locate(store: Store, rawKey: unknown): Location | undefined {
  store.putKey(rawKey);
  addon.locate(rawKey);
  if (channel.registers[Register.Outcome] === 0) return undefined;
  return { bucket: figure(0), slot: figure(1), candidates: [figure(2), figure(3)] };
}

/** Visits every entry, a cache's expired ones included. */
export function everyEntry(store: Store, kind: CollectionKind): Cursor {
  const beforeAllDeadlines = { time: (): number => Number.NEGATIVE_INFINITY };
  return new Cursor(
    store,
    Want.Entries,
    kind === CollectionKind.Cache ? beforeAllDeadlines : undefined,
  );
}

export function isReference(raw: unknown, codec: unknown): boolean {
  const type = typeof raw;
  return (
    codec === undefined &&
    raw !== null &&
    (type === 'object' || type === 'function' || type === 'symbol')
  );
}

function refuseReferences(store: Store, kind: CollectionKind): void {
  if (!store.holdsReferences) return;
  for (const cursor = everyEntry(store, kind); cursor.advance(); ) {
    const inKey = isReference(cursor.key, store.keyCodec);
    if (!inKey && !isReference(cursor.value, store.valueCodec)) continue;
    const part = inKey ? 'A key' : 'The value';
    throw new TypeError(
      `${part} ${inKey ? `(${show(cursor.key)})` : `of key ${show(cursor.key)}`} is held by reference, ` +
        `so it cannot go in a snapshot; give the collection a ${inKey ? 'keyCodec' : 'valueCodec'}, such as codecs.json`,
    );
  }
}

function layout(store: Store, kind: CollectionKind): string {
  const lines: Line[] = [];
  for (const cursor = everyEntry(store, kind); cursor.advance(); ) {
    const { bucket, slot } = locate(store, cursor.key) as Location;
    const key = formatRaw(cursor.key, store.keyCodec !== undefined);
    const value = formatRaw(cursor.value, store.valueCodec !== undefined);
    lines.push({ bucket, slot, text: kind === CollectionKind.Set ? key : `${key} => ${value}` });
  }
  store.describe();
  return formatLayout(figure(Info.Capacity) / figure(Info.Depth), figure(Info.Depth), lines);
}

export function snapshottable(store: Store, kind: CollectionKind): Snapshottable {
  return {
    select: () => store.select(),
    check: () => refuseReferences(store, kind),
    copy: () => store.clone(),
    layout: () => layout(store, kind),
  };
}

const CODEC_NAMES = ['none', 'a custom codec', 'codecs.bytes', 'codecs.json'];

// A custom codec may stand in for a built-in one and the reverse, since it may share its encoding.
function checkCodec(option: string, stored: CodecId, given: CodecId): void {
  const ids = [stored, given];
  if (stored === given || (ids.includes(CodecId.Custom) && !ids.includes(CodecId.None))) return;
  throw new SnapshotError(
    'ERR_SNAPSHOT_CODEC',
    `The snapshot's ${option} is ${CODEC_NAMES[stored]}, but the options give ${CODEC_NAMES[given]}`,
  );
}

export function storeRecipe<T>(
  kind: CollectionKind,
  settings: Settings,
  wrap: (store: Store) => T,
): Recipe<Store, T> {
  return {
    kind,
    own: (make) => new Store(settings, make),
    finish(store: Store): T {
      store.describe();
      checkCodec('keyCodec', figure(Info.KeyCodec), codecId(settings.keyCodec));
      checkCodec('valueCodec', figure(Info.ValueCodec), codecId(settings.valueCodec));
      checkUnchanged(settings, store.placement());
      if (settings.capacity !== undefined) store.reserve(settings.capacity);
      return wrap(store);
    },
  };
}
