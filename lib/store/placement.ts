// Where a store's entries are in its index.
import { CollectionKind, Figure } from '../../types/addon';
import { addon, figure } from '../native/channel';
import { formatLayout, formatRaw, type Line } from '../snapshot/layout';
import { everyEntry } from './cursor';
import type { Store } from './store';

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
  if (!addon.locate(rawKey)) return undefined;
  return {
    bucket: figure(Figure.Bucket),
    slot: figure(Figure.Slot),
    candidates: [figure(Figure.FirstBucket), figure(Figure.SecondBucket)],
  };
}

export function layout(store: Store, kind: CollectionKind): string {
  const lines: Line[] = [];
  for (const cursor = everyEntry(store, kind); cursor.advance(); ) {
    const rawKey = cursor.rawKey();
    const rawValue = cursor.rawValue();
    const { bucket, slot } = locate(store, rawKey) as Location;
    const key = formatRaw(rawKey, store.keyCodec !== undefined);
    const value = formatRaw(rawValue, store.valueCodec !== undefined);
    lines.push({ bucket, slot, text: kind === CollectionKind.Set ? key : `${key} => ${value}` });
  }
  store.describe();
  return formatLayout(figure(Figure.Capacity) / figure(Figure.Depth), figure(Figure.Depth), lines);
}
