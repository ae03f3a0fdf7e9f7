// The parts of node-redis that the cache uses. It accepts a cache only if that is an instance of
// its own class.

export type Argument = string | Uint8Array;

/** A command, as node-redis has parsed it. */
export interface Command {
  readonly redisArgs: Argument[];
  readonly keys: readonly Argument[];
  readonly preserve?: unknown;
}

/** Sends a command as node-redis would with no cache. */
export type Send = () => Promise<unknown>;

/** Those of a call's options that can end it early. */
export interface CallOptions {
  readonly abortSignal?: AbortSignal | undefined;
  readonly timeout?: number | undefined;
  readonly rejectInFlight?: boolean;
}

/** One connection: a client, or a member of a pool, a cluster or a Sentinel's set. */
export interface Client {
  /** The client itself, where this is one of its `with...` proxies. */
  readonly _self: Client;
  readonly clientSideCache: object;
  readonly isOpen: boolean;
  readonly isReady: boolean;
  readonly isWatching: boolean;
  /** Rises at each reconnection. */
  readonly socketEpoch: number;
  readonly options?: {
    readonly credentialsProvider?: { readonly type: string };
    readonly commandsQueueMaxLength?: number;
  };
  readonly _commandOptions?: CallOptions;
  sendCommand(args: readonly Argument[], options: CallOptions): Promise<unknown>;
  on(event: 'end', listener: () => void): unknown;
}

export type Transform = (reply: unknown, preserve: unknown, typeMapping: unknown) => unknown;

/** node-redis's `CacheStats`, whose members mean what they do there. */
export interface RedisCacheStats {
  readonly hitCount: number;
  readonly missCount: number;
  readonly loadSuccessCount: number;
  readonly loadFailureCount: number;
  /** In milliseconds. */
  readonly totalLoadTime: number;
  readonly evictionCount: number;
  requestCount(): number;
  hitRate(): number;
  missRate(): number;
  loadCount(): number;
  loadFailureRate(): number;
  averageLoadPenalty(): number;
}

/** What is used of `BasicPooledClientSideCache`, which suits a single client too. */
export interface Provider {
  /** The longest that a reply is kept, in milliseconds, or 0. */
  readonly ttl: number;
  stats(): RedisCacheStats;
  /** Listens for the server's word that a key has changed. With `null`, all keys may have. */
  on(event: 'invalidate', listener: (key: Uint8Array | null) => void): this;
  /** Listens for only the next such word. */
  once(event: 'invalidate', listener: (key: Uint8Array | null) => void): this;
  /** Stops listening. */
  off(event: 'invalidate', listener: (key: Uint8Array | null) => void): this;
  /** Calls the listeners, and forgets no reply. */
  emit(event: 'invalidate', key: Argument | null): boolean;
}

type ProviderClass = new (config: { ttl: number }) => Provider;

interface NodeRedis {
  readonly BasicPooledClientSideCache: ProviderClass;
  readonly ErrorReply: new () => Error;
  /** Version 5 does not export it. */
  readonly RedisClient?: { readonly prototype: object };
  createClient(): object;
}

function findNodeRedis(): NodeRedis {
  let cause: unknown;
  // Each name is written out, for bundlers.
  for (const load of [(): unknown => require('redis'), (): unknown => require('@redis/client')]) {
    try {
      const found = load() as NodeRedis;
      if (typeof found.BasicPooledClientSideCache === 'function') return found;
    } catch (error) {
      cause ??= error;
    }
  }
  throw new Error('cuckoo-collections/redis needs node-redis 5.1 or later: npm install redis', {
    cause,
  });
}

const nodeRedis = findNodeRedis();

export const Provider: ProviderClass = nodeRedis.BasicPooledClientSideCache;

export function isServerError(error: unknown): error is Error {
  return error instanceof nodeRedis.ErrorReply;
}

/** What every client inherits its way of sending commands from. */
export function clientPrototype(): object {
  let prototype = nodeRedis.RedisClient?.prototype ?? nodeRedis.createClient();
  while (prototype !== null && !Object.hasOwn(prototype, 'connect'))
    prototype = Object.getPrototypeOf(prototype);
  return prototype ?? {};
}

/**
 * Another copy of node-redis would not recognize our class, and would take the instance for the
 * options of its own cache. It reads `evictPolicy` from those, so a getter there can refuse it.
 */
export function refuseOtherCopies(prototype: object): void {
  Object.defineProperty(prototype, 'evictPolicy', {
    get(): never {
      throw new TypeError(
        'This client is of another copy of node-redis than CuckooClientSideCache has loaded, and ' +
          'would cache on the heap instead. See `npm ls @redis/client`, and keep one version',
      );
    },
  });
}
