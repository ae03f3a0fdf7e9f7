// The claims of a private cache; see `Claim`. They are kept apart from the entries, so eviction
// cannot disturb them.

import type { CacheConfig } from '../../types/addon';
import { CollectionKind, Want } from '../../types/addon';
import { LOAD_OPTIONS, parseWriteOptions, type WriteOptions } from '../loading/call-options';
import type { Call, Claim, Load } from '../loading/load';
import type { Claims } from '../loading/loader';
import { Cursor, drain } from '../store/cursor';
import { Store } from '../store/store';
import { MISSING } from '../util/missing';
import type { Sizing } from './sizing';

/** What the claims need of their cache. */
interface Cache {
  readonly store: Store;
  readonly config: CacheConfig;
  readonly sizing: Sizing;
  now(): number;
  put(key: unknown, value: unknown, weight: number, options: WriteOptions, byLoad: true): unknown;
  delete(key: unknown, now: number, byLoad: true): boolean;
}

interface LocalClaim extends Claim {
  /** False once it has ended, or has been taken away. */
  isHeld: boolean;
}

export class LocalClaims implements Claims {
  private byRawKey: Store | undefined = undefined;
  private tickets = 0;

  constructor(private readonly cache: Cache) {}

  loadOf(rawKey: unknown): Load | undefined {
    return this.find(rawKey)?.load;
  }

  take(call: Call, takesOver?: number): Load | Claim {
    const running = this.loadOf(call.rawKey);
    if (running !== undefined && running.ticket !== takesOver) return running;
    if (running !== undefined) this.revoke(call.rawKey);
    return this.add(call);
  }

  /** Takes away the key's claim, and returns its load, which still answers those who wait for it. */
  revoke(rawKey: unknown): Load | undefined {
    const claim = this.find(rawKey);
    if (claim !== undefined) this.end(claim, rawKey);
    return claim?.load;
  }

  revokeAll(): (Load | undefined)[] {
    if (this.byRawKey === undefined) return [];
    const claims = [...drain<LocalClaim>(new Cursor(this.byRawKey, Want.Values))];
    this.byRawKey.clear();
    for (const claim of claims) claim.isHeld = false;
    return claims.map(({ load }) => load);
  }

  private find(rawKey: unknown): LocalClaim | undefined {
    const claim = this.byRawKey?.holdsReferences ? this.byRawKey.get(rawKey) : MISSING;
    return claim === MISSING ? undefined : (claim as LocalClaim);
  }

  /** False if the claim has ended already. */
  private end(claim: LocalClaim, rawKey: unknown): boolean {
    if (!claim.isHeld) return false;
    claim.isHeld = false;
    this.byRawKey?.delete(rawKey);
    return true;
  }

  private add({ key, rawKey, request, old }: Call): Claim {
    const { cache } = this;
    const claim: LocalClaim = {
      ticket: ++this.tickets,
      load: undefined,
      isHeld: true,
      writeOptionsFor(value, options) {
        if (!claim.isHeld) return request.writeOptions;
        const writeOptions = parseWriteOptions(options, cache.config, LOAD_OPTIONS);
        const { sizing, store } = cache;
        const asCalled = sizing.callsBack(writeOptions) ? store.keys.asItWas(key, rawKey) : key;
        return { ...writeOptions, size: sizing.weigh(asCalled, value, writeOptions) };
      },
      store: (raw, writeOptions) => {
        if (this.end(claim, rawKey)) cache.put(rawKey, raw, writeOptions.size, writeOptions, true);
      },
      release: (removesOld) => {
        if (this.end(claim, rawKey) && removesOld && old) cache.delete(rawKey, cache.now(), true);
      },
    };
    this.byRawKey ??= Store.create(CollectionKind.Map, { keyCodec: cache.store.keyCodec });
    this.byRawKey.set(rawKey, claim);
    return claim;
  }
}
