// An HTTP server that caches JSON responses, saves them every minute and on SIGTERM, and starts warm.
//   npm run example    (PORT, CACHE_FILE and SAVE_MS override the defaults)
import type { AddressInfo } from 'node:net';
import { CuckooCache, SnapshotError } from 'cuckoo-collections';
import { createApp } from './app.mjs';
import { keepSaving } from './saving.mjs';

const file = process.env.CACHE_FILE ?? 'responses.cache';
const options = { max: 5_000_000, ttl: 60 * 60 * 1000 };

const cache = await CuckooCache.load<string, string>(file, options).catch(
  (error: NodeJS.ErrnoException) => {
    if (error instanceof SnapshotError) console.warn(`Starting cold. ${error.message}`);
    else if (error.code !== 'ENOENT') throw error;
    return new CuckooCache<string, string>(options);
  },
);

const server = createApp(cache).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  console.log(
    `http://127.0.0.1:${(server.address() as AddressInfo).port} with ${cache.size} cached`,
  );
});

const stopping = new AbortController();
void keepSaving(() => cache.save(file), Number(process.env.SAVE_MS ?? 60_000), stopping.signal);

async function stop(): Promise<void> {
  stopping.abort();
  server.close();
  await cache.save(file);
  server.closeAllConnections();
}
process.once('SIGTERM', stop).once('SIGINT', stop);
