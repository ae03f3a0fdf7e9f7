// An HTTP server that caches JSON responses, saves them on SIGTERM and starts warm.
//   npm run example    (PORT and CACHE_FILE override the defaults)
import type { AddressInfo } from 'node:net';
import { CuckooCache, SnapshotError } from 'cuckoo-collections';
import { createApp } from './app.mjs';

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

async function stop(): Promise<void> {
  server.close();
  await cache.save(file);
  server.closeAllConnections();
}
process.once('SIGTERM', stop).once('SIGINT', stop);
