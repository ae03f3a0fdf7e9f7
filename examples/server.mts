// An HTTP server that caches products, saves them every minute and on SIGTERM, and starts warm.
//   npm run example    (PORT, CACHE_FILE and SAVE_MS override the defaults)
import type { AddressInfo } from 'node:net';
import { CuckooCache, codecs } from 'cuckoo-collections';
import { createApp, loadProduct, Product } from './app.mjs';
import { keepSaving } from './saving.mjs';

const file = process.env.CACHE_FILE ?? 'responses.cache';

// A deploy may change any of this. The cache then holds whatever of the file is still of use.
const cache = await CuckooCache.loadOrCreate<string, Product>(file, {
  max: 5_000_000,
  ttl: 60 * 60 * 1000,
  fetchMethod: loadProduct,
  valueCodec: codecs.object.extend({
    Product: {
      class: Product,
      encode: (product) => ({ ...product }),
      decode: ({ path, cents, loadedAt }) => new Product(path, cents, loadedAt),
    },
  }),
});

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
