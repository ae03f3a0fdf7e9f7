// `loadOrCreate`: fills a new cache with the entries of a snapshot, and with nothing else of it.
import * as timers from 'node:timers/promises';
import { CollectionKind } from '../../types/addon';
import { SnapshotError } from '../native/snapshot-error';
import { aboutFile } from '../snapshot/diagnosis';
import { fromFile } from '../snapshot/files';
import { storeRestorer } from '../snapshot/stores';
import type { Store } from '../store/store';
import { warn } from '../util/background';
import type { CacheStore } from './cache-store';
import { lacksSizesFor, NO_SIZES } from './options';

// Taken now, so that a test's fake timers cannot hold a start up.
const { setImmediate: nextTurn } = timers;

function warnOfEmptyStart(cause: Error): void {
  warn(cause, 'A cache starts empty');
}

/** Gives `undefined` if there is no such file, or if it is no snapshot that the cache can read. */
async function readSaved({ store }: CacheStore, path: string): Promise<Store | undefined> {
  const codecs = { keyCodec: store.keyCodec, valueCodec: store.valueCodec };
  try {
    return await fromFile(
      storeRestorer(CollectionKind.Cache, codecs, (saved) => saved),
      path,
    );
  } catch (error) {
    if (error instanceof SnapshotError) warnOfEmptyStart(error);
    else if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return undefined;
  }
}

export async function fillFromFile(cache: CacheStore, path: string): Promise<void> {
  const saved = await readSaved(cache, path);
  if (saved === undefined) return;
  try {
    if (lacksSizesFor(cache.config, saved))
      warnOfEmptyStart(new TypeError(aboutFile(path, NO_SIZES)));
    else await cache.inherit(saved, nextTurn);
  } finally {
    saved.release();
  }
}
