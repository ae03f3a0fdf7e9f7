// The cluster example with an lru-cache in each worker, as large as the one that it shares.
import { LRUCache } from 'lru-cache';
import { RIDES_OUT_FAILURES, serveInWorkers } from '../examples/workers.mjs';

serveInWorkers(
  (fetchMethod) =>
    new LRUCache<string, string>({
      maxSize: 32 * 2 ** 20,
      sizeCalculation: (page, path) => page.length + path.length,
      ttl: 60 * 60 * 1000,
      ...RIDES_OUT_FAILURES,
      fetchMethod,
    }),
);
