// An HTTP server of four `node:cluster` workers, each of which gets its pages from a cache.
import cluster from 'node:cluster';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const WORKERS = 4;

/** While the origin fails or is slow, a page that has expired is better than none. */
export const RIDES_OUT_FAILURES = {
  allowStaleOnFetchRejection: true,
  allowStaleOnFetchAbort: true,
};

export interface PageCache {
  fetch(path: string, options: { signal: AbortSignal }): Promise<string | undefined>;
}
type FetchMethod = (path: string, stale: unknown, load: { signal: AbortSignal }) => Promise<string>;
export type OpenCache = (fetchMethod: FetchMethod) => PageCache;

export interface Origin {
  loadPage(path: string, signal: AbortSignal): Promise<string>;
  /** How long a request waits for it. */
  timeoutMs: number;
}

/** Stands for the origin: a database, or another service. A page is about 2 KB. */
async function loadPage(path: string): Promise<string> {
  await sleep(1);
  return JSON.stringify({ path, loadedAt: Date.now(), text: 'Some words. '.repeat(160) });
}

function serve(openCache: OpenCache, origin: Origin): void {
  const loaded = new Set<string>();
  const cache = openCache(async (path, _stale, { signal }) => {
    const page = await origin.loadPage(path, signal);
    loaded.add(path);
    return page;
  });
  createServer(async (request, response) => {
    const path = request.url ?? '/';
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), origin.timeoutMs);
    const page = await cache.fetch(path, { signal: controller.signal }).catch(console.error);
    clearTimeout(timer);
    response.writeHead(page === undefined ? 502 : 200, {
      'x-cache': loaded.delete(path) ? 'miss' : 'hit',
      'x-worker': process.pid,
    });
    response.end(page);
  }).listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
}

/** Prints the address once all are listening. A worker that dies is replaced. */
export function serveInWorkers(
  openCache: OpenCache,
  origin: Origin = { loadPage, timeoutMs: 5000 },
): void {
  if (cluster.isWorker) {
    serve(openCache, origin);
    return;
  }
  let listening = 0;
  cluster.on('listening', (_, { port }) => {
    if (++listening === WORKERS) console.log(`http://127.0.0.1:${port}`);
  });
  cluster.on('exit', () => listening >= WORKERS && cluster.fork());
  for (let i = 0; i < WORKERS; i++) cluster.fork();
}
