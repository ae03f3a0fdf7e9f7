import { CollectionKind } from '../../types/addon';
import { MISSING } from '../native/channel';
import { Store } from '../store/store';
import type { BoundedStore } from './bounded-store';

/** The loads in flight. They are kept apart from the entries, so eviction cannot disturb them. */
export class Loads {
  /** Promises by raw key. */
  private readonly pending: Store;

  constructor(
    private readonly cache: BoundedStore,
    private readonly fetchMethod: (key: unknown) => unknown,
  ) {
    this.pending = Store.create(CollectionKind.Map, { keyCodec: cache.store.keyCodec });
  }

  /** Joins the key's load, or starts it. */
  join(key: unknown, rawKey: unknown): Promise<unknown> {
    const running = this.pending.get(rawKey);
    if (running !== MISSING) return running as Promise<unknown>;
    // The caller may reuse the bytes of its key before the load ends.
    const ownKey =
      this.pending.keyCodec && typeof rawKey !== 'string'
        ? new Uint8Array(rawKey as Uint8Array)
        : rawKey;

    // Whether this load is still the one that counts. If so, it no longer is.
    const claim = (): boolean => this.pending.get(ownKey) === load && this.pending.delete(ownKey);
    let start: (result: unknown) => void = () => undefined;
    const load: Promise<unknown> = new Promise((resolve) => {
      start = resolve;
    }).then(
      (value) => {
        if (claim() && value !== undefined)
          this.cache.set(key, ownKey, value, this.cache.limits.ttl);
        return value;
      },
      (error: unknown) => {
        claim();
        throw error;
      },
    );
    // Registered first, because fetchMethod may itself use the cache before it returns.
    this.pending.set(ownKey, load);
    const { fetchMethod } = this;
    start(new Promise((resolve) => resolve(fetchMethod(key))));
    return load;
  }

  /** The key's load still answers those who wait for it, but will not be stored. */
  readonly supersede = (rawKey: unknown): void => {
    if (this.pending.holdsReferences) this.pending.delete(rawKey);
  };

  supersedeAll(): void {
    this.pending.clear();
  }
}
