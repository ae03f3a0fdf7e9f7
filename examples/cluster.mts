// Four workers with one cache. Each page is loaded once among them, and is still there after a restart.
//   npm run example:cluster    (PORT and CACHE_DIRECTORY override the defaults)
import { SharedCuckooCache } from 'cuckoo-collections';
import { RIDES_OUT_FAILURES, serveInWorkers } from './workers.mjs';

serveInWorkers(
  (fetchMethod) =>
    new SharedCuckooCache<string, string>({
      name: 'example-pages',
      directory: process.env.CACHE_DIRECTORY,
      maxBytes: 32 * 2 ** 20,
      ttl: 60 * 60 * 1000,
      ...RIDES_OUT_FAILURES,
      fetchMethod,
    }),
);
