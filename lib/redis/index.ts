// cuckoo-collections/redis. The package's root never loads this, and so never loads node-redis.
import { Buffer } from 'node:buffer';
import { checkMax } from '../cache/options';
import { checkTtl } from '../loading/call-options';
import { checkOptions, checkSize, isBytes, isThenable, optional } from '../util/checks';
import { Connections } from './connection';
import { haveSameLimits, join } from './joining';
import { nameOfCommand, nameOfKey } from './names';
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
import { mayBeOfAbsentKeys, type Packed, pack, unpack } from './replies';
import { type Request, TrackedReplies } from './tracked-replies';

/** The options of a `CuckooClientSideCache`. */
export interface ClientSideCacheOptions {
  /** The budget for the replies and for the index from keys to them, in bytes. */
  maxBytes: number;
  /** The most replies, or 0 for no such limit. */
  max?: number | undefined;
  /** The longest that a reply is kept, in milliseconds. 0 and `Infinity` mean until it is invalidated. */
  ttl?: number | undefined;
}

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

/** In place, since that array is what node-redis sends. */
function copyBuffers({ redisArgs }: Command): void {
  for (const [i, arg] of redisArgs.entries()) if (isBytes(arg)) redisArgs[i] = Buffer.from(arg);
}

/** A read that the cache has no reply to. */
interface Miss {
  name: string;
  client: Client;
  command: Command;
  options: CallOptions;
  typeMapping: object | undefined;
  send: Send;
}

/**
 * node-redis's client-side cache, kept off the JS heap and invalidated by the server. Give it to a
 * client, pool, cluster or Sentinel as `clientSideCache`, with `RESP: 3`.
 */
export class CuckooClientSideCache extends Provider {
  readonly #tracked: TrackedReplies;
  readonly #connections = new Connections(() => this.clear(false));
  #counts = noCounts();
  #servesCluster = false;

  constructor(options: ClientSideCacheOptions) {
    const given = checkOptions(options, ['maxBytes', 'max', 'ttl']);
    const config = {
      maxBytes: checkSize('maxBytes', given.maxBytes, 1),
      max: optional('max', given.max, checkMax),
      ttl: optional('ttl', given.ttl, checkTtl) ?? 0,
    };
    super({ ttl: config.ttl });
    this.#tracked = new TrackedReplies(config);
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

  /** Forgets every reply, those in flight included. As node-redis's does, it resets the counts. */
  clear(resetStats = true): void {
    this.#tracked.clear();
    if (!resetStats) return;
    this.#counts = noCounts();
    this.#tracked.evictions = 0;
  }

  /** Forgets the replies that depend on the key, or with `null` all. */
  invalidate(key: Argument | null): void {
    if (key === null) this.#tracked.clear();
    else this.#tracked.invalidate(nameOfKey(key));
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
    const trackable = keys.length !== 0 && !UNTRACKED.includes(redisArgs[0]);
    const connection = trackable ? this.#connections.usable(client) : undefined;
    if (connection === undefined) return send();
    const options = connection.optionsOf(send);
    if (isThenable(options)) return options;
    if (options.abortSignal?.aborted) return send();

    const name = nameOfCommand(redisArgs, typeMapping, connection.scope);
    const packed = this.#tracked.reply(name);
    this.#counts[packed === undefined ? 'misses' : 'hits']++;
    if (packed !== undefined) return unpack(packed);
    // The command is sent later, and must still be the one that has this name.
    copyBuffers(command);
    const limits = { ...options };
    const request = this.#tracked.request(name);
    if (request === undefined)
      return this.#load({ name, client, command, options: limits, typeMapping, send });
    if (!haveSameLimits(request.options, limits)) return send();
    return join(request, client, redisArgs, limits);
  }

  #load({ name, client, command, options, typeMapping, send }: Miss): Promise<unknown> {
    const began = performance.now();
    const finish = (packed: Packed | undefined, outcome: 'successes' | 'failures'): void => {
      this.#counts[outcome]++;
      this.#counts.time += performance.now() - began;
      this.#tracked.finish(name, request, packed);
    };
    const sent = send();
    // This runs first when the reply comes, before any caller can change it.
    const reply = sent.then(
      (value) => {
        const packed = pack(value);
        finish(this.#staysTracked(value, typeMapping) ? packed : undefined, 'successes');
        return packed;
      },
      (error: unknown) => {
        finish(undefined, 'failures');
        throw error;
      },
    );
    // Nobody else may be waiting.
    reply.catch(() => undefined);
    const request: Request = { client, options, reply };
    this.#tracked.start(name, command.keys.map(nameOfKey), request);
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
