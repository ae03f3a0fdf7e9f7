// The example server on either cache, filled before it listens. Prints its port, and then a dot
// for each time that ours has saved itself.
import type { AddressInfo } from 'node:net';
import { CuckooCache } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { createApp, render } from '../examples/app.mjs';
import { keepSaving } from '../examples/saving.mjs';
import { OURS } from './contenders.mjs';

const SAVE_PAUSE_MS = 2000;

const max = Number(process.argv[3]);
const cache =
  process.argv[2] === OURS
    ? new CuckooCache<string, string>({ max })
    : new LRUCache<string, string>({ max });
for (let id = 0; id < max; id++) {
  // Through a buffer, so that each key is one flat string, as a request's URL is.
  const path = Buffer.from(`/products/${id}`).toString();
  cache.set(path, render(path));
}
const server = createApp(cache).listen(0, '127.0.0.1', () =>
  console.log((server.address() as AddressInfo).port),
);
if (cache instanceof CuckooCache) {
  const save = async (): Promise<void> => {
    await cache.save(process.argv[4]);
    process.stdout.write('.');
  };
  void keepSaving(save, SAVE_PAUSE_MS);
}
