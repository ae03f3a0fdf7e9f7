// Any of the library's files, opened only to be looked at. Keys and values stay in their stored form.
import { realpathSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { Access, CollectionKind, Want } from '../../types/addon';
import { peekAt } from '../cache/cache-store';
import { NO_CODEC } from '../codecs/traits';
import type { Codec } from '../codecs/types';
import { open } from '../readonly/sources';
import { isReadonly, type ReadonlyKind } from '../readonly/store';
import { Attachment } from '../shared/attachment';
import { SharedCursor } from '../shared/cursor';
import { readSharedSettings } from '../shared/options';
import { fromFile } from '../snapshot/files';
import { storeRestorer } from '../snapshot/stores';
import { BEFORE_ALL, drain, everyEntry } from '../store/cursor';
import type { Stats } from '../store/stats';
import type { Codecs, Store } from '../store/store';
import { CuckooTable } from '../table/table';
import { MISSING } from '../util/missing';
import type { Header } from './header';

export interface Contents {
  /** Throws at damage that opening has not already looked for. */
  check?(): void;
  stats(): Partial<Stats>;
  /** The value, or MISSING. */
  find(key: unknown): unknown;
  entries(): Iterable<[unknown, unknown]>;
}

/**
 * A codec that changes nothing. It counts as custom, and a custom codec may open a file of any
 * other.
 */
const AS_STORED: Codec<unknown> = {
  encode: (stored) => stored as string,
  decode: (stored) => stored,
};

function ofStore(store: Store, kind: CollectionKind): Contents {
  const isCache = kind === CollectionKind.Cache;
  return {
    stats: () => store.stats(),
    // A cache's expired entries count too, so that what is printed does not depend on the time.
    find: (key) => (isCache ? peekAt(store, key, BEFORE_ALL) : store.get(key)),
    entries: () => drain(everyEntry(store, kind)),
  };
}

function ofReadonly(path: string, kind: ReadonlyKind, { keyCodec, valueCodec }: Codecs): Contents {
  const options = kind === CollectionKind.ReadonlyMap ? { keyCodec, valueCodec } : { keyCodec };
  const table = open(kind, path, options, (opened) => opened);
  return ofStore(table, kind);
}

/** An item's key is its id, which several may have. */
function ofTable(table: CuckooTable): Contents {
  function* entries(): Generator<[bigint, unknown], void> {
    for (const { id, bucket1, bucket2, data } of table) yield [id, { bucket1, bucket2, data }];
  }
  return {
    stats: () => ({ size: table.size, capacity: table.capacity, loadFactor: table.loadFactor }),
    find(key: unknown): unknown {
      for (const [id, item] of entries()) if (String(id) === String(key)) return item;
      return MISSING;
    },
    entries,
  };
}

function ofShared(given: string, codecs: Codecs): Contents {
  const path = realpathSync(given);
  const settings = readSharedSettings(
    { name: basename(path), directory: dirname(path), ...codecs },
    true,
  );
  const cache = new Attachment({ ...settings, access: Access.Inspect });
  // The cache takes a shard that it cannot read for empty, which must not pass for an answer here.
  const checked = <T>(result: T): T => {
    const { damaged, stuck } = cache.setbacks();
    if (damaged !== 0)
      throw new Error(
        'The shared cache was damaged. As by any reader, those shards have been emptied',
      );
    if (stuck !== 0)
      throw new Error(
        'A part of the shared cache could not be read, since a stalled process holds its lock',
      );
    return result;
  };
  // Listing a key tests its tag, and reading a value its checksum.
  function* entries(): Generator<[unknown, unknown], void> {
    yield* drain<[unknown, unknown]>(new SharedCursor(cache, Want.Entries));
    checked(undefined);
  }
  return {
    check(): void {
      for (const _ of entries());
    },
    stats: () => checked(cache.stats()),
    find(key: unknown): unknown {
      const value = cache.peek(key, cache.now());
      // A damaged key is only not found.
      if (value === MISSING) cache.scan(cache.partOf(key));
      return checked(value);
    },
    entries,
  };
}

export async function openContents(path: string, header: Header): Promise<Contents> {
  const { kind } = header;
  const codecs = {
    keyCodec: header.keyCodec === NO_CODEC ? undefined : AS_STORED,
    valueCodec: header.valueCodec === NO_CODEC ? undefined : AS_STORED,
  };
  if (kind === 'shared') return ofShared(path, codecs);
  if (kind === CollectionKind.Table) return ofTable(await CuckooTable.load(path));
  if (isReadonly(kind)) return ofReadonly(path, kind, codecs);
  return fromFile(
    storeRestorer(kind, codecs, (store) => ofStore(store, kind)),
    path,
  );
}
