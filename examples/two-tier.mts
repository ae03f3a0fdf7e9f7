// A CuckooCache in each process, in front of one Redis that they share.
import { setTimeout as sleep } from 'node:timers/promises';
import KeyvRedis from '@keyv/redis';
import { Cacheable } from 'cacheable';
import { CuckooCache } from 'cuckoo-collections';
import { Keyv, type KeyvStoreAdapter } from 'keyv';

/** Caps every entry's life, since cacheable passes on the TTL that the entry has in Redis. */
class FirstTier extends CuckooCache<string, string> {
  constructor(private readonly staleMs: number) {
    super({ maxBytes: 256 * 2 ** 20 });
  }

  override set(key: string, value: string, ttl?: number): this {
    return super.set(key, value, Math.max(1, Math.min(ttl || this.staleMs, this.staleMs)));
  }
}

/** A store that neither throws nor waits for over `timeoutMs`, whatever has become of Redis. */
function secondTier(url: string, timeoutMs: number): Partial<KeyvStoreAdapter> {
  const warn = (error: Error): void => console.warn(`Redis: ${error.message}`);
  // Commands must not pile up while Redis is down or frozen.
  const redis = new KeyvRedis<string>(
    { url, disableOfflineQueue: true, commandsQueueMaxLength: 10_000 },
    { namespace: 'two-tier', throwOnErrors: true },
  );
  redis.on('error', () => undefined);
  // Left to itself, the adapter lets all but the first call use a client that is not ready yet.
  // This goes on trying for as long as it takes, and only the first calls wait for it.
  const started = Promise.race([redis.client.connect().catch(warn), sleep(timeoutMs)]);

  async function attempt<T>(call: () => Promise<T>, otherwise: T): Promise<T> {
    await started;
    let timer: NodeJS.Timeout | undefined;
    // node-redis's own timeout ends once a command has been sent.
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error('no answer in time')), timeoutMs);
    });
    try {
      return await Promise.race([call(), late]);
    } catch (error) {
      warn(error as Error);
      return otherwise;
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    get: <V,>(key: string) => attempt(() => redis.get<V>(key), undefined),
    has: (key) => attempt(() => redis.has(key), false),
    set: (key, value, ttl) => attempt(() => redis.set(key, value, ttl).then(() => true), false),
    delete: (key) => attempt(() => redis.delete(key), false),
    clear: () => attempt(() => redis.clear(), undefined),
    disconnect: () => redis.disconnect(true),
  };
}

/** A process sees another's write or delete after `staleMs` at the latest. */
export function createTwoTier(redisUrl: string, staleMs: number, timeoutMs = 500): Cacheable {
  return new Cacheable({
    primary: new Keyv({ store: new FirstTier(staleMs) }),
    secondary: new Keyv({ store: secondTier(redisUrl, timeoutMs) }),
  });
}
