// The text of layout(). Users pin it in tests, so it owes nothing to util.inspect or the locale.
import { Buffer } from 'node:buffer';
import { CollectionKind } from '../../types/addon';
import { everyEntry } from '../store/cursor';
import { type Location, locate } from '../store/locate';
import type { Stats } from '../store/stats';
import type { Store } from '../store/store';
import { isBytes, isObject } from '../util/checks';

export interface Line {
  /** -1 for the stash. */
  bucket: number;
  slot: number;
  text: string;
}

export function hex(bytes: Uint8Array): string {
  return `<${Buffer.from(bytes).toString('hex')}>`;
}

/** A raw key or value. Only with a codec is a Uint8Array stored by content. */
function formatRaw(raw: unknown, encoded: boolean): string {
  if (typeof raw === 'string') return JSON.stringify(raw);
  if (typeof raw === 'bigint') return `${raw}n`;
  if (encoded && isBytes(raw)) return hex(raw);
  if (isObject(raw)) return `[${typeof raw}]`;
  return Object.is(raw, -0) ? '-0' : String(raw);
}

export function formatLayout(buckets: number, depth: number, lines: Line[]): string {
  lines.sort((a, b) => a.bucket - b.bucket || a.slot - b.slot);
  const rows = lines.map(
    ({ bucket, slot, text }) => `${bucket < 0 ? 'stash' : `${bucket}.${slot}`}: ${text}`,
  );
  return [`${buckets} buckets of ${depth}, ${lines.length} in use`, ...rows].join('\n');
}

export function storeLayout(store: Store, kind: CollectionKind): string {
  const lines: Line[] = [];
  for (const cursor = everyEntry(store, kind); cursor.advance(); ) {
    const rawKey = cursor.rawKey();
    const rawValue = cursor.rawValue();
    const { bucket, slot } = locate(store, rawKey) as Location;
    const key = formatRaw(rawKey, store.keyCodec !== undefined);
    const value = formatRaw(rawValue, store.valueCodec !== undefined);
    lines.push({ bucket, slot, text: kind === CollectionKind.Set ? key : `${key} => ${value}` });
  }
  const depth = store.placement().bucketDepth as number;
  return formatLayout(store.stats<Stats>().capacity / depth, depth, lines);
}
