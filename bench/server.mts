// The example server on either cache, filled before it listens. Prints its port.
import type { AddressInfo } from 'node:net';
import { CuckooCache } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { createApp, render } from '../examples/app.mjs';
import { OURS } from './contenders.mjs';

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
