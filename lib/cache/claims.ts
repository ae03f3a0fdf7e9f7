// The claims of a private cache; see `Claim`. They are kept apart from the entries, so eviction
// cannot disturb them.
import { CollectionKind, Want } from '../../types/addon';
import { parseResultOptions, type WriteOptions } from '../loading/call-options';
import type { Claim, Claims, Miss } from '../loading/entries';
import type { Load } from '../loading/load';
import { wantsStale } from '../loading/options';
import { Cursor, drain } from '../store/cursor';
import { Store } from '../store/store';
import { MISSING } from '../util/missing';
import type { CacheConfig } from './options';
import type { Sizing } from './sizing';

/** What the claims need of their cache. */
interface Cache {
  readonly store: Store;
  readonly config: CacheConfig;
  readonly sizing: Sizing;
  readonly maxStale: number;
  now(): number;
  put(key: unknown, value: unknown, weight: number, writeOptions: WriteOptions): unknown;
  delete(key: unknown, now: number): boolean;
}

/** Tells the claim's `fetchMethod` that nothing of its load will be stored. */
export function cancel(claim: Claim<Load>, change: 'replaced' | 'deleted'): void {
  claim.load?.cancel(new Error(change));
}

export class LocalClaims implements Claims<Load> {
  readonly storesAtOnce = false;
  private byRawKey: Store | undefined = undefined;
  private tickets = 0;

  constructor(private readonly cache: Cache) {}

  find(rawKey: unknown): Claim<Load> | undefined {
    const claim = this.byRawKey?.holdsReferences ? this.byRawKey.get(rawKey) : MISSING;
    return claim === MISSING ? undefined : (claim as Claim<Load>);
  }

  take(miss: Miss, takesOver?: number): Claim<Load> {
    const { cache } = this;
    const { rawKey, old } = miss;
    const running = this.find(rawKey);
    if (running !== undefined && running.ticket !== takesOver) return running;
    if (running !== undefined) this.revoke(rawKey);
    // S3-FIFO's digests depend on its removing the expired entry first.
    const removesFirst =
      old !== undefined &&
      cache.config.policy === 's3-fifo' &&
      !(miss.forced || wantsStale(miss.request) || Number.isFinite(cache.maxStale));
    if (!removesFirst) return this.add(miss, old !== undefined);
    cache.delete(rawKey, miss.now);
    // Deleting has called `dispose`, which may itself have started a load of the key.
    return this.find(rawKey) ?? this.add(miss, false);
  }

  /** Takes away the key's claim, and returns it. Its load still answers those who wait for it. */
  revoke(rawKey: unknown): Claim<Load> | undefined {
    const claim = this.find(rawKey);
    if (claim !== undefined) this.byRawKey?.delete(rawKey);
    return claim;
  }

  revokeAll(): Claim<Load>[] {
    if (this.byRawKey === undefined) return [];
    const claims = [...drain<Claim<Load>>(new Cursor(this.byRawKey, Want.Values))];
    this.byRawKey.clear();
    return claims;
  }

  private add({ key, rawKey, request, old }: Miss, oldIsInCache: boolean): Claim<Load> {
    const { cache } = this;
    const counts = (): boolean => this.find(rawKey) === claim;
    /** Ends the claim. False if a write has ended it already. */
    const end = (): boolean => counts() && this.revoke(rawKey) === claim;
    const claim: Claim<Load> = {
      ticket: ++this.tickets,
      load: undefined,
      writeOptionsFor(value, options) {
        if (!counts()) return request.writeOptions;
        const writeOptions = parseResultOptions(options, cache.config);
        const { sizing, store } = cache;
        const asCalled = sizing.callsBack(writeOptions) ? store.keys.asItWas(key, rawKey) : key;
        return { ...writeOptions, size: sizing.weigh(asCalled, value, writeOptions) };
      },
      store(raw, writeOptions) {
        if (end()) cache.put(rawKey, raw, writeOptions.size, writeOptions);
      },
      // As in lru-cache, a load that leaves its key absent is aborted, as if by a `delete`.
      release() {
        if (end() && old === undefined) cancel(claim, 'deleted');
      },
      remove() {
        if (!end()) return;
        try {
          if (oldIsInCache) cache.delete(rawKey, cache.now());
        } finally {
          cancel(claim, 'deleted');
        }
      },
    };
    this.byRawKey ??= Store.create(CollectionKind.Map, { keyCodec: cache.store.keyCodec });
    this.byRawKey.set(rawKey, claim);
    return claim;
  }
}
