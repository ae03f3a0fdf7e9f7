import { createServer, type Server } from 'node:http';
import type { CacheStatus, CuckooCache } from 'cuckoo-collections';

export class Product {
  constructor(
    readonly path: string,
    readonly cents: number,
    readonly loadedAt: number,
  ) {}

  get price(): string {
    return (this.cents / 100).toFixed(2);
  }
}

/** Stands for the slow part: a database query, or a call to another service. */
export async function loadProduct(path: string): Promise<Product> {
  return new Product(path, 350, Date.now());
}

export function createApp(products: CuckooCache<string, Product>): Server {
  return createServer(async (request, response) => {
    const status: CacheStatus = {};
    const product = await products.fetch(request.url ?? '/', { status }).catch(console.error);
    response.writeHead(product ? 200 : 502, {
      'content-type': 'application/json',
      'x-cache': status.fetch,
    });
    response.end(JSON.stringify(product ? { ...product, price: product.price } : null));
  });
}
