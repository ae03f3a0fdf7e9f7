// The cluster example's server in front of a real origin, with the options that ride out its failures.
// Its argument names the cache: the shared one, or an lru-cache in each worker.
import { get, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { SharedCuckooCache } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { RIDES_OUT_FAILURES, serveInWorkers } from '../examples/workers.mjs';
import { OURS } from './contenders.mjs';

// Short, so that every page expires several times during the outage.
const OPTIONS = { ...RIDES_OUT_FAILURES, ttl: 2000 };
const BYTES = 32 * 2 ** 20;

async function loadPage(path: string, signal: AbortSignal): Promise<string> {
  const response = await new Promise<IncomingMessage>((resolve, reject) =>
    get(`${process.env.ORIGIN}${path}`, { signal }, resolve).on('error', reject),
  );
  const page = await text(response);
  if (response.statusCode !== 200) throw new Error(`The origin gave ${response.statusCode}`);
  return page;
}

serveInWorkers(
  (fetchMethod) =>
    process.argv[2] === OURS
      ? new SharedCuckooCache<string, string>({
          ...OPTIONS,
          name: 'pages',
          directory: process.env.CACHE_DIRECTORY,
          maxBytes: BYTES,
          fetchMethod,
        })
      : new LRUCache<string, string>({
          ...OPTIONS,
          maxSize: BYTES,
          sizeCalculation: (page, path) => page.length + path.length,
          fetchMethod,
        }),
  { loadPage, timeoutMs: 250 },
);
