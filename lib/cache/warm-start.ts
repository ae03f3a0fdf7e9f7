// `loadOrCreate`: a new cache that has the entries of a snapshot, and nothing else of it.
import { CollectionKind, Input, Register } from '../../types/addon';
import { addon, channel } from '../native/channel';
import { SnapshotError } from '../native/snapshot-error';
import { fromFile } from '../snapshot/files';
import { checkOptionsMatch } from '../snapshot/matching';
import type { Restorer } from '../snapshot/reader';
import { Store } from '../store/store';
import { warn } from '../util/background';
import type { CacheStore } from './cache-store';
import { lacksSizesFor, NO_SIZES } from './options';

/** Each entry goes into the cache as it is read, so the cache's limits bound the memory throughout. */
function restorerInto(cache: CacheStore): Restorer<Store, void> {
  const { keyCodec, valueCodec } = cache.store;
  const now = cache.clock.read();
  return {
    kind: CollectionKind.Cache,
    createOwner: (make) => new Store(cache.store, make),
    feed(source, offset): void {
      channel.inputs[Input.Now] = now;
      cache.store.selectAs(Register.Probe);
      addon.restoreFeedToHeir(source, offset);
    },
    finish(saved): void {
      checkOptionsMatch(saved, CollectionKind.Cache, { keyCodec, valueCodec }, cache.store);
      if (cache.store.size !== 0 && lacksSizesFor(cache.config, saved))
        throw new SnapshotError('ERR_SNAPSHOT_KIND', NO_SIZES);
      saved.release();
      cache.noteDeadlines();
    },
  };
}

export async function startWarm(path: string, create: () => CacheStore): Promise<CacheStore> {
  const cache = create();
  const restorer = restorerInto(cache);
  try {
    await fromFile(restorer, path);
    return cache;
  } catch (error) {
    // It may have got some of the entries.
    cache.store.release();
    if (error instanceof SnapshotError) warn(error, 'A cache starts empty');
    else if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return create();
  }
}
