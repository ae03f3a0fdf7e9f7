// Compiled, never run.
import { MessageChannel } from 'node:worker_threads';
import { CuckooCache, CuckooMap, codecs, SharedCuckooCache } from 'cuckoo-collections';
import { CuckooClientSideCache } from 'cuckoo-collections/redis';
import DataLoader from 'dataloader';
import { Keyv } from 'keyv';
import * as redis6 from 'redis';
import * as redis5 from 'redis5';

using cache = new CuckooCache<string, string>({ max: 1 });
new Keyv({ store: cache });
using shared = new SharedCuckooCache<string, string>({ name: 'a', maxBytes: 1e6 });
new Keyv({ store: shared });

using map = new CuckooMap<string, number>();
export const doubled: number[] = map
  .values()
  .map((n) => n * 2)
  .toArray();

const bytes = map.snapshot();
export const blob = new Blob([bytes]);
new MessageChannel().port1.postMessage(bytes, [bytes.buffer]);

const pages = new CuckooCache({ max: 1, valueCodec: codecs.buffer });
pages.set('a', new Uint8Array(1));
const typed = new CuckooCache<string, Buffer>({ max: 1, valueCodec: codecs.buffer });
export const page: string | undefined = typed.get('a')?.toString('utf8');

export const loader = new DataLoader(async (ids: readonly number[]) => ids.map(String), {
  cacheMap: new CuckooCache<number, Promise<string>>({ max: 1 }),
});
const loading = new CuckooCache({
  max: 1,
  fetchMethod: async (url: string, _stale: number | undefined, { signal }) =>
    (await fetch(url, { signal })).status,
});
export const status: number | undefined = await loading.fetch('a', {
  signal: AbortSignal.timeout(1),
});

const clientSideCache = new CuckooClientSideCache({ maxBytes: 1e9 });
clientSideCache.on('invalidate', (key) => key?.length);
redis6.createClient({ RESP: 3, clientSideCache });
redis6.createClientPool({ RESP: 3 }, { clientSideCache });
redis6.createCluster({ RESP: 3, rootNodes: [], clientSideCache });
redis5.createClient({ RESP: 3, clientSideCache });
export const hitRate: number = clientSideCache.stats().hitRate();
