// A store for express-rate-limit, so that one limit holds across all workers:
//   app.use(rateLimit({ store: new SharedRateLimitStore({ name: 'limits', maxBytes, max }), limit }))
import { type SharedCacheOptions, SharedCuckooCache } from 'cuckoo-collections';
import type { ClientRateLimitInfo, Options, Store } from 'express-rate-limit';

export class SharedRateLimitStore implements Store {
  /** Tells the middleware that limiters with other names count apart. */
  readonly prefix: string;
  readonly #cache: SharedCuckooCache<string, number>;
  #windowMs = 0;

  constructor(options: SharedCacheOptions<string, number>) {
    this.prefix = `${options.name}:`;
    this.#cache = new SharedCuckooCache(options);
  }

  init({ windowMs }: Options): void {
    this.#windowMs = windowMs;
  }

  /** The first hit starts the window, and later ones leave its end as it is. */
  increment(key: string): ClientRateLimitInfo {
    const totalHits = this.#cache.increment(key, 1, this.#windowMs);
    return { totalHits, resetTime: new Date(Date.now() + this.#cache.getRemainingTTL(key)) };
  }

  /** If the window has ended meanwhile, `increment(key, -1)` would start the next below zero. */
  decrement(key: string): void {
    this.#cache.update(key, (hits) => hits && hits - 1);
  }

  resetKey(key: string): void {
    this.#cache.delete(key);
  }
}
