import { CollectionKind } from '../../types/addon';
import { CacheStore } from '../cache/cache-store';
import type { CacheConfig } from '../cache/options';
import { get } from '../loading/stale';
import { readStoreStats } from '../store/stats';
import { Store } from '../store/store';
import { BuiltInMap } from '../util/built-ins';
import { MISSING } from '../util/missing';
import { Dependents } from './dependents';
import type { CallOptions, Client } from './provider';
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
    this.replies.store.describe();
    return readStoreStats().bytes + this.dependents.bytes;
  }

  reply(name: string): Packed | undefined {
    const found = get(this.replies, name, this.replies.defaults);
    return found === MISSING ? undefined : (found as Packed);
  }

  request(name: string): Request | undefined {
    return this.requests.get(name)?.request;
  }

  /** Records a request for a command that has neither a reply nor a request. */
  start(name: string, keys: string[], request: Request): void {
    this.requests.set(name, { request, indexBytes: this.dependents.add(name, keys) });
  }

  /** Keeps the reply, unless it was invalidated on its way. It is charged for its part of the index. */
  finish(name: string, request: Request, reply: Packed | undefined): void {
    const started = this.requests.get(name);
    if (started?.request !== request) return;
    this.requests.delete(name);
    const { replies } = this;
    try {
      if (reply !== undefined)
        replies.put(name, reply, sizeOf(reply) + started.indexBytes, replies.defaults.writeOptions);
    } finally {
      if (!replies.has(name, false, replies.now())) this.dependents.remove(name);
    }
  }

  invalidate(key: string): void {
    const { dependents, replies } = this;
    for (let name = dependents.first(key); name !== undefined; name = dependents.first(key)) {
      // A reply leaves the index when it is disposed of.
      if (this.requests.delete(name) || !replies.delete(name, replies.now()))
        dependents.remove(name);
    }
  }

  clear(): void {
    // Clear the native store directly, since the cache's `clear` would call `dispose` for each
    // reply.
    this.replies.store.clear();
    this.requests.clear();
    this.dependents.clear();
  }
}
