// An HTTP server of four `node:cluster` workers, each of which gets its pages from a cache.
import cluster from 'node:cluster';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const WORKERS = 4;

export interface PageCache {
  fetch(path: string): Promise<string | undefined>;
}
export type OpenCache = (fetchMethod: (path: string) => Promise<string>) => PageCache;

/** Stands for the origin: a database, or another service. A page is about 2 KB. */
async function loadPage(path: string): Promise<string> {
  await sleep(1);
  return JSON.stringify({ path, loadedAt: Date.now(), text: 'Some words. '.repeat(160) });
}

function serve(openCache: OpenCache): void {
  const loaded = new Set<string>();
  const cache = openCache(async (path) => {
    const page = await loadPage(path);
    loaded.add(path);
    return page;
  });
  createServer(async (request, response) => {
    const path = request.url ?? '/';
    const page = await cache.fetch(path).catch(console.error);
    response.writeHead(page === undefined ? 502 : 200, {
      'x-cache': loaded.delete(path) ? 'miss' : 'hit',
      'x-worker': process.pid,
    });
    response.end(page);
  }).listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
}

/** Prints the address once all are listening. A worker that dies is replaced. */
export function serveInWorkers(openCache: OpenCache): void {
  if (cluster.isWorker) {
    serve(openCache);
    return;
  }
  let listening = 0;
  cluster.on('listening', (_, { port }) => {
    if (++listening === WORKERS) console.log(`http://127.0.0.1:${port}`);
  });
  cluster.on('exit', () => listening >= WORKERS && cluster.fork());
  for (let i = 0; i < WORKERS; i++) cluster.fork();
}
