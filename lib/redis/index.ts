// cuckoo-collections/redis. The package's root never loads this, and so never loads node-redis.
import { checkMax } from '../cache/options';
import { checkTtl } from '../loading/call-options';
import { checkOptions, checkSize, isThenable, optional } from '../util/checks';
import type { Connection } from './connection';
import { Connections } from './connections';
import { haveSameLimits, join } from './joining';
import { Lifetime } from './lifetime';
import { copyOf, nameOfCommand } from './names';
import {
  type Argument,
  type CallOptions,
  type Client,
  type Command,
  Provider,
  type RedisCacheStats,
  refuseOtherCopies,
  type Send,
  type Transform,
} from './provider';
import { mayBeOfAbsentKeys, pack, unpack } from './replies';
import { type Request, TrackedReplies } from './tracked-replies';
import { Writes } from './writes';

/** The options of a `CuckooClientSideCache`. */
export interface ClientSideCacheOptions {
  /** The budget for the replies and for the index from keys to them, in bytes. */
  maxBytes: number;
  /** The most replies. Default: 0, which is no limit. */
  max?: number | undefined;
  /**
   * The longest that a reply is kept, in milliseconds, which bounds the harm of a change that Redis
   * does not announce. 0 and `Infinity` mean no limit. Default: 60,000.
   */
  ttl?: number | undefined;
}

const DEFAULT_TTL = 60_000;

// node-redis would cache these, but Redis sends no invalidation when a consumer group changes.
const UNTRACKED: readonly unknown[] = ['XPENDING', 'XINFO'];

const noCounts = (): Record<'hits' | 'misses' | 'successes' | 'failures' | 'time', number> => ({
  hits: 0,
  misses: 0,
  successes: 0,
  failures: 0,
  time: 0,
});

// The protocol's type for integers, as a type mapping names it.
const NUMBER = ':'.charCodeAt(0);

/** The command is sent later, and must still be the one that was looked up. node-redis sends this very array. */
function copyBuffers({ redisArgs }: Command): void {
  for (const [i, arg] of redisArgs.entries()) redisArgs[i] = copyOf(arg);
}

/** A read that the cache has no reply to. */
interface Miss {
  name: string;
  connection: Connection;
  command: Command;
  options: CallOptions;
  typeMapping: object | undefined;
  send: Send;
}

/**
 * node-redis's client-side cache, kept off the JavaScript heap and invalidated by the server.
 * Import it from `cuckoo-collections/redis`, and give it to a client, pool, cluster or Sentinel as
 * `clientSideCache`, with `RESP: 3`.
 */
export class CuckooClientSideCache extends Provider {
  readonly #tracked: TrackedReplies;
  readonly #writes: Writes;
  readonly #connections: Connections;
  #counts = noCounts();
  #servesCluster = false;

  /** @throws TypeError or RangeError for a bad or unknown option. */
  constructor(options: ClientSideCacheOptions) {
    const given = checkOptions(options, ['maxBytes', 'max', 'ttl']);
    const config = {
      maxBytes: checkSize('maxBytes', given.maxBytes, 1),
      max: optional('max', given.max, checkMax),
      ttl: optional('ttl', given.ttl, checkTtl) ?? DEFAULT_TTL,
    };
    super({ ttl: config.ttl });
    this.#tracked = new TrackedReplies(config);
    this.#writes = new Writes(this.#tracked);
    this.#connections = new Connections(this, this.#writes, () => this.clear(false));
  }

  /** The number of replies. */
  size(): number {
    return this.#tracked.size;
  }

  /** node-redis's figures, and the native memory that is held. */
  override stats(): RedisCacheStats & { bytes: number } {
    const { hits, misses, successes, failures, time } = this.#counts;
    const { evictions, bytes } = this.#tracked;
    const Stats = super.stats().constructor as unknown as { of(...all: number[]): RedisCacheStats };
    return Object.assign(Stats.of(hits, misses, successes, failures, time, evictions), { bytes });
  }

  /**
   * Forgets every reply, those in flight included. Unless `resetStats` is `false`, the counts start
   * again.
   */
  clear(resetStats = true): void {
    this.#tracked.clear();
    if (!resetStats) return;
    this.#counts = noCounts();
    this.#tracked.evictions = 0;
  }

  /** Forgets the replies that depend on the key, or with `null` all. */
  invalidate(key: Argument | null): void {
    if (key === null) this.#tracked.clear();
    else this.#tracked.invalidate(key);
    this.emit('invalidate', key);
  }

  // The rest is for node-redis to call. When a connection fails or closes, it calls `clear`.

  /**
   * Only a cluster calls this, as it looks for its nodes. Each node's connection has its own
   * replies, so caching can go on meanwhile.
   */
  protected disable(): void {
    this.#servesCluster = true;
  }

  /** What is kept is the reply before its transform, so each caller gets what no cache would give. */
  protected async handleCache(
    client: Client,
    command: Command,
    send: Send,
    transform: Transform | undefined,
    typeMapping: object | undefined,
  ): Promise<unknown> {
    const found = this.#read(client, command, send, typeMapping);
    const reply = isThenable(found) ? await found : found;
    return transform === undefined ? reply : transform(reply, command.preserve, typeMapping);
  }

  /** The reply, or a promise of it. */
  #read(client: Client, command: Command, send: Send, typeMapping: object | undefined): unknown {
    const { redisArgs, keys } = command;
    const connection = this.#connections.of(client);
    if (connection === undefined) return send();
    const options = connection.options ?? client._commandOptions ?? {};
    const trackable = keys.length !== 0 && !UNTRACKED.includes(redisArgs[0]);
    if (!trackable || !connection.mayCache || options.abortSignal?.aborted)
      return connection.read(send);

    const name = nameOfCommand(redisArgs, typeMapping, connection.scope);
    const packed = this.#tracked.reply(name);
    this.#counts[packed === undefined ? 'misses' : 'hits']++;
    if (packed !== undefined) return unpack(packed);
    copyBuffers(command);
    return this.#miss({ name, connection, command, options: { ...options }, typeMapping, send });
  }

  #miss(miss: Miss): Promise<unknown> {
    const { name, connection, command, options, send } = miss;
    const request = this.#tracked.request(name);
    if (request === undefined && this.#mayKeep(connection.client, command.keys))
      return connection.read(() => this.#load(miss));
    if (request === undefined || !haveSameLimits(request.options, options))
      return connection.read(send);
    return join(request, connection.client, command.redisArgs, options);
  }

  #mayKeep(client: Client, keys: readonly Argument[]): boolean {
    // A PTTL for each key must not leave the read itself without room.
    const room = client.options?.commandsQueueMaxLength || Number.POSITIVE_INFINITY;
    return keys.length < room / 2 && !keys.some((key) => this.#writes.mayChange(key));
  }

  #load({ name, connection, command, options, typeMapping, send }: Miss): Promise<unknown> {
    const began = performance.now();
    const count = (outcome: 'successes' | 'failures'): void => {
      this.#counts[outcome]++;
      this.#counts.time += performance.now() - began;
    };
    const lifetime = new Lifetime(connection, command.keys);
    const sent = send();
    // This runs first when the reply comes, before any caller can change it.
    const reply = sent.then(
      (value) => {
        count('successes');
        const packed = pack(value);
        const kept = this.#staysTracked(value, typeMapping) ? packed : undefined;
        this.#tracked.finish(name, request, kept, lifetime.start, lifetime.settle());
        return packed;
      },
      (error: unknown) => {
        count('failures');
        this.#tracked.finish(name, request, undefined);
        throw error;
      },
    );
    // Nobody else may be waiting.
    reply.catch(() => undefined);
    const request: Request = { client: connection.client, options, reply };
    this.#tracked.start(name, command.keys, request);
    return sent;
  }

  /**
   * Whether the server will announce a change to this reply. When a cluster's slot moves, its old
   * node announces the keys that leave, but nothing for absent ones.
   */
  #staysTracked(reply: unknown, typeMapping: object | undefined): boolean {
    return !this.#servesCluster || !mayBeOfAbsentKeys(reply, NUMBER in (typeMapping ?? {}));
  }

  static {
    refuseOtherCopies(CuckooClientSideCache.prototype);
  }
}
