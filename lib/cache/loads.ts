import { CollectionKind, Want } from '../../types/addon';
import { isThenable } from '../checks';
import { MISSING } from '../native/channel';
import { BEFORE_ALL, Cursor, drain } from '../store/cursor';
import { Store } from '../store/store';
import type { BoundedStore } from './bounded-store';
import { type CacheSetOptions, type Request, readTerms, type Terms } from './call-options';
import type { Callbacks } from './options';

/** What a load has brought. */
interface Loaded {
  raw: unknown;
  weight: number;
  terms: Terms;
}

export interface Load {
  readonly controller: AbortController;
  readonly result: Promise<Loaded | undefined>;
  /** Whether it replaces a value that may still be fresh. */
  readonly forced: boolean;
  /** Whether anyone waits for it. If nobody does, its failure is nobody's error. */
  awaited: boolean;
}

/** A call of `fetch` that found no fresh value. */
interface Miss {
  key: unknown;
  rawKey: unknown;
  request: Request;
  /** The raw value that the key had, or MISSING. */
  stale: unknown;
  /** Whether that is still in the cache. */
  kept: boolean;
}

/** Tells `fetchMethod` that nothing of the load will be stored. Its callers get what it makes of that. */
export function abort(load: Load, change: 'replaced' | 'deleted'): void {
  load.controller.abort(new Error(change));
}

/** The loads in flight. They are kept apart from the entries, so eviction cannot disturb them. */
export class Loads {
  /** By raw key. */
  private pending: Store | undefined = undefined;

  constructor(
    private readonly cache: BoundedStore,
    private readonly fetchMethod: NonNullable<Callbacks['fetchMethod']>,
  ) {}

  private find(rawKey: unknown): Load | undefined {
    const load = this.pending?.holdsReferences ? this.pending.get(rawKey) : MISSING;
    return load === MISSING ? undefined : (load as Load);
  }

  has(rawKey: unknown): boolean {
    return this.find(rawKey) !== undefined;
  }

  /** The decoded value, or a promise of it. */
  fetch(givenKey: unknown, request: Request): unknown {
    const { cache } = this;
    const { keys, values } = cache.store;
    const key = keys.detach(givenKey);
    const rawKey = keys.keep(key);
    const now = cache.now();
    const forced = request.forceRefresh || this.find(rawKey)?.forced === true;
    const fresh = forced ? MISSING : cache.use(rawKey, request.updateAgeOnGet, now);
    if (fresh !== MISSING) return values.decode(fresh);

    const stale = forced || cache.foundExpired ? cache.peek(rawKey, BEFORE_ALL) : MISSING;
    // S3-FIFO's digests depend on its removing the expired entry first.
    const removes =
      stale !== MISSING &&
      cache.rules.policy === 's3-fifo' &&
      !(forced || request.allowStale || this.has(rawKey));
    if (removes) cache.delete(rawKey, now);
    const load =
      this.find(rawKey) ??
      this.start({ key, rawKey, request, stale, kept: stale !== MISSING && !removes });
    if (request.allowStale && stale !== MISSING) return values.decode(stale);
    load.awaited = true;
    // Each caller gets what a hit would give.
    return load.result.then((loaded) => loaded && values.decodeCopy(loaded.raw));
  }

  private start(miss: Miss): Load {
    const { cache } = this;
    const { rawKey, request } = miss;
    this.pending ??= Store.create(CollectionKind.Map, { keyCodec: cache.store.keyCodec });
    // Whether this load is still the one that counts. If so, it no longer is.
    const claim = (): boolean => this.find(rawKey) === load && this.supersede(rawKey) === load;

    let begin: (result: Promise<Loaded | undefined>) => void = () => undefined;
    const result = new Promise<Loaded | undefined>((resolve) => {
      begin = resolve;
    }).then(
      (loaded) => {
        if (!claim()) return loaded;
        if (loaded !== undefined) cache.put(rawKey, loaded.raw, loaded.weight, loaded.terms);
        else if (miss.stale === MISSING) abort(load, 'deleted');
        return loaded;
      },
      (error: unknown) => {
        if (claim()) this.giveUp(miss, load);
        if (load.awaited) throw error;
        return undefined;
      },
    );
    const forced = request.forceRefresh && miss.kept;
    const load: Load = { controller: new AbortController(), result, forced, awaited: false };
    // Registered first, because fetchMethod may itself use the cache before it returns.
    this.pending.set(rawKey, load);
    begin(untilAborted(request.signal, load.controller, () => this.run(miss, load)));
    return load;
  }

  /** As in lru-cache, a value that could not be refreshed is not served again. */
  private giveUp({ rawKey, kept }: Miss, load: Load): void {
    try {
      if (kept) this.cache.delete(rawKey, this.cache.now());
    } finally {
      abort(load, 'deleted');
    }
  }

  private run({ key, rawKey, request, stale }: Miss, load: Load): Promise<Loaded | undefined> {
    const { cache, fetchMethod } = this;
    const { values } = cache.store;
    const options: CacheSetOptions = { ...request.terms };
    const capture = (value: unknown): Loaded | undefined => {
      if (value === undefined) return undefined;
      const raw = values.keep(value);
      if (this.find(rawKey) !== load) return { raw, weight: 0, terms: request.terms };
      const terms = readTerms(options, cache.rules);
      return { raw, weight: cache.sizing.weigh(key, value, terms.size), terms };
    };
    return new Promise((resolve) => {
      const result = fetchMethod(key, stale === MISSING ? undefined : values.decodeCopy(stale), {
        // Making a signal takes longer than all the rest of a load.
        get signal(): AbortSignal {
          return load.controller.signal;
        },
        context: request.context,
        options,
      });
      // Without waiting, if it can: the next call may fill the same array.
      resolve(isThenable(result) ? Promise.resolve(result).then(capture) : capture(result));
    });
  }

  /** The key's load, which still answers those who wait for it, but will not be stored. */
  supersede(rawKey: unknown): Load | undefined {
    const load = this.find(rawKey);
    if (load !== undefined) this.pending?.delete(rawKey);
    return load;
  }

  supersedeAll(): Load[] {
    if (this.pending === undefined) return [];
    const loads = [...drain<Load>(new Cursor(this.pending, Want.Values))];
    this.pending.clear();
    return loads;
  }
}

/** Runs `work`, but rejects as soon as the caller's signal aborts, and passes that on. */
function untilAborted<T>(
  signal: AbortSignal | undefined,
  controller: AbortController,
  work: () => Promise<T>,
): Promise<T> {
  if (signal === undefined) return work();
  return new Promise((resolve, reject) => {
    const onAbort = (): void => {
      controller.abort(signal.reason);
      reject(controller.signal.reason);
    };
    if (signal.aborted) onAbort();
    else signal.addEventListener('abort', onAbort, { once: true });
    // A signal may outlive a great many loads.
    void work()
      .then(resolve, reject)
      .then(() => signal.removeEventListener('abort', onAbort));
  });
}
