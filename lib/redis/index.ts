// cuckoo-collections/redis. The package's root never loads this, and so never loads node-redis.
import { checkSize, checkTtl } from '../cache/call-options';
import { checkMax } from '../cache/options';
import { checkOptions, optional } from '../checks';
import { nameOfCommand, nameOfKey } from './names';
import {
  type Argument,
  type Command,
  Provider,
  type RedisCacheStats,
  refuseOtherCopies,
  type Transform,
} from './provider';
import { type Packed, pack, unpack } from './replies';
import { type Request, Tracked } from './tracked';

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

/** One caller's signal or deadline is no reason for the others to fail. */
function isCallersOwn(error: unknown): boolean {
  return error instanceof Error && /^(Abort|Timeout)/.test(error.constructor.name);
}

/**
 * node-redis's client-side cache, kept off the JS heap and invalidated by the server. Give each
 * client, pool or cluster one of its own, as `clientSideCache`, with `RESP: 3`.
 */
export class CuckooClientSideCache extends Provider {
  readonly #tracked: Tracked;
  #counts = noCounts();
  #enabled = true;

  constructor(options: ClientSideCacheOptions) {
    const given = checkOptions(options, ['maxBytes', 'max', 'ttl']);
    const rules = {
      maxBytes: checkSize('maxBytes', given.maxBytes, 1),
      max: optional('max', given.max, checkMax),
      ttl: optional('ttl', given.ttl, checkTtl) ?? 0,
    };
    super({ ttl: rules.ttl });
    this.#tracked = new Tracked(rules);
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

  /** While a cluster's nodes are being found. */
  protected disable(): void {
    this.#enabled = false;
  }

  protected enable(): void {
    this.#enabled = true;
  }

  /** What is kept is the reply before its transform, so each caller gets what no cache would give. */
  protected async handleCache(
    _client: unknown,
    command: Command,
    send: () => Promise<unknown>,
    transform: Transform | undefined,
    typeMapping: object | undefined,
  ): Promise<unknown> {
    const { redisArgs, keys } = command;
    let reply: unknown;
    if (!this.#enabled || keys.length === 0 || UNTRACKED.includes(redisArgs[0])) {
      reply = await send();
    } else {
      const name = nameOfCommand(redisArgs, typeMapping);
      const packed = this.#tracked.reply(name);
      this.#counts[packed === undefined ? 'misses' : 'hits']++;
      reply = packed === undefined ? await this.#load(name, keys, send) : unpack(packed);
    }
    return transform === undefined ? reply : transform(reply, command.preserve, typeMapping);
  }

  async #load(
    name: string,
    keys: readonly Argument[],
    send: () => Promise<unknown>,
  ): Promise<unknown> {
    const shared = this.#tracked.request(name);
    if (shared !== undefined) {
      const packed = await shared;
      return packed === undefined ? send() : unpack(packed);
    }
    const began = performance.now();
    const finish = (packed: Packed | undefined, outcome: 'successes' | 'failures'): void => {
      this.#counts[outcome]++;
      this.#counts.time += performance.now() - began;
      this.#tracked.finish(name, request, packed);
    };
    const reply = send();
    // This runs first when the reply comes, before any caller can change it.
    const request: Request = reply.then(
      (value) => {
        const packed = pack(value);
        finish(packed, 'successes');
        return packed;
      },
      (error: unknown) => {
        finish(undefined, 'failures');
        if (isCallersOwn(error)) return undefined;
        throw error;
      },
    );
    // Nobody else may be waiting.
    request.catch(() => undefined);
    this.#tracked.start(name, keys.map(nameOfKey), request);
    return reply;
  }

  static {
    refuseOtherCopies(CuckooClientSideCache.prototype);
  }
}
