import type { CacheConfig } from '../../types/addon';
import { CollectionKind } from '../../types/addon';
import { CacheStore } from '../cache/cache-store';
import { get } from '../loading/stale';
import { BEFORE_ALL } from '../store/cursor';
import type { Stats } from '../store/stats';
import { Store } from '../store/store';
import { BuiltInMap } from '../util/built-ins';
import { MISSING } from '../util/missing';
import { Dependents } from './dependents';
import { nameOfKey } from './names';
import type { Argument, CallOptions, Client } from './provider';
import { type Packed, sizeOf } from './replies';

/** A command in flight, which other callers may wait for. */
export interface Request {
  readonly client: Client;
  readonly options: CallOptions;
  /** The packed reply, or `undefined` if those who wait must ask for themselves. */
  readonly reply: Promise<Packed | undefined>;
}

/** The replies, and the requests in flight, by the name of their command. Either can be invalidated. */
export class TrackedReplies {
  evictions = 0;
  private readonly replies: CacheStore;
  private readonly requests = new BuiltInMap<string, { request: Request; indexBytes: number }>();
  private readonly dependents = new Dependents();
  /** In bytes. Spares looking for a long value among the keys. */
  private longestKey = -1;

  constructor(config: Partial<CacheConfig>) {
    const dispose = (_: unknown, name: unknown, reason: string): void => {
      if (reason !== 'delete') this.evictions++;
      this.dependents.remove(name as string);
    };
    const store = Store.create(CollectionKind.Cache, {});
    this.replies = new CacheStore(store, { dispose }, { ...config, policy: 'adaptive' });
  }

  get size(): number {
    return this.replies.store.size;
  }

  get bytes(): number {
    return this.replies.store.stats<Stats>().bytes + this.dependents.bytes;
  }

  reply(name: string): Packed | undefined {
    const found = get(this.replies, name, this.replies.defaults);
    return found === MISSING ? undefined : (found as Packed);
  }

  request(name: string): Request | undefined {
    return this.requests.get(name)?.request;
  }

  /** Records a request for a command that has neither a reply nor a request. */
  start(name: string, keys: readonly Argument[], request: Request): void {
    const names = keys.map(nameOfKey);
    for (const { length } of names) this.longestKey = Math.max(this.longestKey, length);
    this.requests.set(name, { request, indexBytes: this.dependents.add(name, names) });
  }

  /**
   * Keeps the reply, unless it was invalidated on its way, for at most `holdsFor` milliseconds from
   * `start`. It is charged for its part of the index.
   */
  finish(name: string, request: Request, reply: Packed | undefined, start = 0, holdsFor = 0): void {
    const started = this.requests.get(name);
    if (started?.request !== request) return;
    this.requests.delete(name);
    const { replies } = this;
    try {
      if (reply === undefined || holdsFor === 0) return;
      const { writeOptions } = replies.defaults;
      // To a cache, a ttl of 0 is no limit.
      const least = Math.min(writeOptions.ttl || Number.POSITIVE_INFINITY, holdsFor);
      const ttl = Number.isFinite(least) ? least : 0;
      replies.put(name, reply, sizeOf(reply) + started.indexBytes, { ...writeOptions, ttl, start });
    } finally {
      if (!replies.has(name, false, BEFORE_ALL)) this.dependents.remove(name);
    }
  }

  invalidate(given: Argument): void {
    if (given.length > this.longestKey) return;
    const key = nameOfKey(given);
    const { dependents, replies } = this;
    for (let name = dependents.first(key); name !== undefined; name = dependents.first(key)) {
      // A reply leaves the index when it is disposed of.
      if (this.requests.delete(name) || !replies.delete(name, BEFORE_ALL)) dependents.remove(name);
    }
  }

  clear(): void {
    // Clear the native store directly, since the cache's `clear` would call `dispose` for each
    // reply.
    this.replies.store.clear();
    this.requests.clear();
    this.dependents.clear();
    this.longestKey = -1;
  }
}
