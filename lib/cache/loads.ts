import { CollectionKind } from '../../types/addon';
import { isThenable } from '../checks';
import { MISSING } from '../native/channel';
import { Store } from '../store/store';
import type { BoundedStore } from './bounded-store';

/** What a load has brought. */
interface Loaded {
  raw: unknown;
  weight: number;
}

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

  /** Joins the key's load, or starts it. Each caller gets what a hit would give. */
  async join(key: unknown, rawKey: unknown): Promise<unknown> {
    const running = this.pending.get(rawKey);
    const load = running === MISSING ? this.start(key, rawKey) : running;
    const loaded = await (load as Promise<Loaded | undefined>);
    return loaded && this.cache.store.values.decodeCopy(loaded.raw);
  }

  private start(key: unknown, rawKey: unknown): Promise<Loaded | undefined> {
    const { cache, fetchMethod, pending } = this;
    const counts = (): boolean => pending.get(rawKey) === load;
    // Whether this load is still the one that counts. If so, it no longer is.
    const claim = (): boolean => counts() && pending.delete(rawKey);
    const capture = (value: unknown): Loaded | undefined => {
      if (value === undefined) return undefined;
      return {
        raw: cache.store.values.keep(value),
        weight: counts() ? cache.weigh(key, value) : 0,
      };
    };

    let begin: (result: Promise<Loaded | undefined>) => void = () => undefined;
    const load = new Promise<Loaded | undefined>((resolve) => {
      begin = resolve;
    }).then(
      (loaded) => {
        if (claim() && loaded) cache.put(rawKey, loaded.raw, loaded.weight, cache.limits.ttl);
        return loaded;
      },
      (error: unknown) => {
        claim();
        throw error;
      },
    );
    // Registered first, because fetchMethod may itself use the cache before it returns.
    pending.set(rawKey, load);
    begin(
      new Promise((resolve) => {
        const result = fetchMethod(key);
        // Without waiting, if it can: the next call may fill the same array.
        resolve(isThenable(result) ? Promise.resolve(result).then(capture) : capture(result));
      }),
    );
    return load;
  }

  /** The key's load still answers those who wait for it, but will not be stored. */
  supersede(rawKey: unknown): void {
    if (this.pending.holdsReferences) this.pending.delete(rawKey);
  }

  supersedeAll(): void {
    this.pending.clear();
  }
}
