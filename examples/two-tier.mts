// A CuckooCache in each process, in front of one Redis that they share.
import KeyvRedis from '@keyv/redis';
import { Cacheable } from 'cacheable';
import { CuckooCache } from 'cuckoo-collections';
import { Keyv } from 'keyv';

/** Caps every entry's life, since cacheable passes on the TTL that the entry has in Redis. */
class FirstTier extends CuckooCache<string, string> {
  constructor(private readonly staleMs: number) {
    super({ maxBytes: 256 * 2 ** 20 });
  }

  override set(key: string, value: string, ttl?: number): this {
    return super.set(key, value, Math.max(1, Math.min(ttl || this.staleMs, this.staleMs)));
  }
}

/** A process sees another's write or delete after `staleMs` at the latest. */
export function createTwoTier(redisUrl: string, staleMs: number): Cacheable {
  // Without disableOfflineQueue, commands would wait for as long as Redis is down.
  const redis = new KeyvRedis(
    { url: redisUrl, disableOfflineQueue: true },
    { connectionTimeout: 500 },
  );
  const secondary = new Keyv({ store: redis });
  secondary.on('error', (error: Error) => console.warn(`Redis: ${error.message}`));
  return new Cacheable({ primary: new Keyv({ store: new FirstTier(staleMs) }), secondary });
}
