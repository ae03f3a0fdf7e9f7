import { createServer, type Server } from 'node:http';

export interface ResponseCache {
  get(path: string): string | undefined;
  set(path: string, body: string): unknown;
}

/** Stands for the slow part: a database query, or a call to another service. */
export function render(path: string): string {
  return JSON.stringify({ path, title: 'A product', inStock: true, renderedAt: Date.now() });
}

/**
 * Caches the JSON text, so that a hit is sent without being parsed. A server that works on the value
 * should cache the object instead, with `valueCodec: codecs.object`.
 */
export function createApp(cache: ResponseCache): Server {
  return createServer((request, response) => {
    const path = request.url ?? '/';
    const cached = cache.get(path);
    const body = cached ?? render(path);
    if (cached === undefined) cache.set(path, body);
    response.writeHead(200, {
      'content-type': 'application/json',
      'x-cache': cached === undefined ? 'miss' : 'hit',
    });
    response.end(body);
  });
}
