import type { CacheConfig } from '../../types/addon';
import { CollectionKind, Input, Register, type Result } from '../../types/addon';
import {
  type CacheStatus,
  type FetchRequest,
  parseWriteOptions,
  type WriteOptions,
} from '../loading/call-options';
import { type Entries, UNDECODABLE } from '../loading/entries';
import { Loader } from '../loading/loader';
import { stalenessOf } from '../loading/options';
import { keepsDeadline, kindOfWrite, staleTime } from '../loading/stale';
import { FetchStats } from '../loading/stats';
import * as native from '../native/channel';
import { BEFORE_ALL, type Expiry, everyEntry } from '../store/cursor';
import type { Encoding } from '../store/encoding';
import type { Store } from '../store/store';
import { warnOnce } from '../util/background';
import * as missing from '../util/missing';
import { Autopurge } from './autopurge';
import { LocalClaims } from './claims';
import { Clock, Purge } from './expiry';
import type { Callbacks } from './options';
import { completeConfig } from './options';
import { Disposal, Removals } from './removals';
import { Sizing } from './sizing';
import { VisitTracker } from './visit-tracker';

const { addon } = native;
const { inputs, registers } = native.channel;
const MISSING: symbol = missing.MISSING;

/** The raw value that a cache's store has for a raw key at that time, or MISSING. It counts as no use. */
export function peekAt(store: Store, key: unknown, now: number): unknown {
  inputs[Input.Now] = now;
  store.putKey(key);
  return store.takeValue(addon.cachePeek(key));
}

/**
 * What is behind a `CuckooCache`: the native cache, with its clock and callbacks. Keys are raw, as
 * in `Store`.
 */
export class CacheStore implements Entries, Expiry {
  readonly keys: Encoding;
  readonly values: Encoding;
  readonly config: CacheConfig;
  /** The options of a call that gives none. */
  readonly defaults: FetchRequest;
  readonly maxStale: number;
  readonly fetchStats = new FetchStats();
  readonly warnOfUndecodable = warnOnce(UNDECODABLE);
  readonly clock: Clock;
  readonly sizing: Sizing;
  readonly visits: VisitTracker;
  readonly loader: Loader | undefined;
  private readonly claims = new LocalClaims(this);
  /** For how long past its deadline `purgeStale` and `ttlAutopurge` leave an entry. */
  private readonly purgeDelay: number;
  private readonly autopurge: Autopurge | undefined;
  private readonly hitsMove: boolean;

  /** `store` is new or restored. */
  constructor(
    readonly store: Store,
    readonly callbacks: Callbacks,
    given: Partial<CacheConfig>,
  ) {
    const { fetchMethod, onFetchError } = callbacks;
    const config = completeConfig(store, given);
    const staleness = stalenessOf(
      { ...callbacks, ...config },
      parseWriteOptions(undefined, config),
    );
    this.keys = store.keys;
    this.values = store.values;
    this.config = config;
    this.defaults = staleness.defaults;
    this.maxStale = staleness.maxStale;
    this.purgeDelay = Number.isFinite(this.maxStale) ? this.maxStale : 0;
    this.clock = new Clock(callbacks.now);
    this.sizing = new Sizing(store, config, callbacks.sizeCalculation);
    this.visits = new VisitTracker(store);
    this.loader = fetchMethod && new Loader(this, this.claims, fetchMethod, onFetchError);
    this.autopurge = config.ttlAutopurge ? this.makeAutopurge() : undefined;
    this.hitsMove = config.policy === 'lru';
    const now = this.noteDeadlines();
    store.select();
    addon.cacheConfigure(config, staleness.grace, now);
    addon.reportEntries(callbacks.dispose !== undefined);
  }

  /** Follows the arrival of entries from a snapshot. Returns the time, as `now` does. */
  noteDeadlines(): number {
    this.store.select();
    this.clock.timed = addon.cacheHasDeadlines();
    const now = this.now();
    if (this.clock.timed) this.autopurge?.expect(BEFORE_ALL, now - this.purgeDelay);
    return now;
  }

  private makeAutopurge(): Autopurge {
    return new Autopurge({
      store: this.store,
      now: () => this.clock.read() - this.purgeDelay,
      handleReports: () => this.handleReports(true),
    });
  }

  /**
   * For cursors: the time as of which iteration leaves out expired entries, or `undefined` if it
   * gives all.
   */
  time(): number | undefined {
    if (!this.config.allowStale) return this.clock.time();
    return this.clock.timed && Number.isFinite(this.maxStale) ? staleTime(this) : undefined;
  }

  /** The time for a call. Reading it may run user code. */
  now(): number {
    return this.clock.time() ?? 0;
  }

  /**
   * The raw key for a lookup. The user's clock runs before the key is used, so with one the bytes
   * are copied.
   */
  rawKey(key: unknown): unknown {
    const { keys } = this.store;
    return this.callbacks.now === undefined ? keys.encode(key) : keys.encodeCopy(key);
  }

  private putKey(key: unknown, now: number): void {
    inputs[Input.Now] = now;
    this.store.putKey(key);
  }

  /** What the last native call has removed or moved, if anything. */
  private removals(): Removals | undefined {
    return registers[Register.FirstReport] < 0 ? undefined : new Removals(this.store, this.visits);
  }

  /** The cache's own work, a load or a purge, is not failed by an entry that cannot be decoded. */
  private disposal(isOwnWork: boolean): Disposal {
    const onUndecodable = isOwnWork ? this.warnOfUndecodable : undefined;
    return new Disposal(this.store, this.callbacks.dispose, onUndecodable);
  }

  /** Lets go of what the last native call has removed, and calls `dispose` for it. */
  private handleReports(isOwnWork = false): void {
    this.removals()?.dispose(this.disposal(isOwnWork));
  }

  use(key: unknown, renews: boolean, now: number): unknown {
    this.putKey(key, now);
    registers[Register.Renews] = renews ? 1 : 0;
    const result = addon.cacheGet(key);
    return this.hitsMove ? this.takeMoved(result) : this.store.takeValue(result);
  }

  private takeMoved(result: Result): unknown {
    this.store.version++;
    try {
      return this.store.takeValue(result);
    } finally {
      this.handleReports();
    }
  }

  get foundExpired(): boolean {
    return registers[Register.Expired] !== 0;
  }

  recountHitAsMiss(): void {
    this.store.select();
    addon.cacheRecountHitAsMiss();
  }

  peek(key: unknown, now: number): unknown {
    return peekAt(this.store, key, now);
  }

  has(key: unknown, renews: boolean, now: number): boolean {
    this.putKey(key, now);
    registers[Register.Renews] = renews ? 1 : 0;
    return addon.cacheHas(key);
  }

  deadlineOf(key: unknown): number | undefined {
    this.store.putKey(key);
    return addon.cacheDeadline(key);
  }

  isLoading(key: unknown): boolean {
    return this.claims.loadOf(key) !== undefined;
  }

  removeExpired(key: unknown, now: number): void {
    if (!this.isLoading(key)) this.delete(key, now);
  }

  /** As `put`, but takes the key and value as the user gave them. */
  set(
    key: unknown,
    value: unknown,
    writeOptions: WriteOptions,
    status: CacheStatus | undefined,
  ): void {
    const { keys, values } = this;
    const rawKey = keys.encodeCopy(key);
    const userCodeFollows = this.callbacks.now !== undefined || this.sizing.callsBack(writeOptions);
    const rawValue = userCodeFollows ? values.encodeCopy(value) : values.encode(value);
    const weight = this.sizing.weigh(key, value, writeOptions);
    const kind = status && kindOfWrite(this, rawKey, rawValue, staleTime(this));
    const stored = this.put(rawKey, rawValue, weight, writeOptions);
    if (status !== undefined) status.set = stored ? kind : 'miss';
  }

  /** Stores a raw key and value, and returns whether they fitted. */
  put(
    key: unknown,
    value: unknown,
    weight: number,
    writeOptions: WriteOptions,
    byLoad = false,
  ): boolean {
    const { store } = this;
    const { ttl, start } = writeOptions;
    const now = ttl > 0 ? this.clock.read() : this.now();
    registers[Register.KeepsDeadline] =
      writeOptions.noUpdateTTL && keepsDeadline(this, key, now) ? 1 : 0;
    inputs[Input.Now] = now;
    inputs[Input.Ttl] = ttl;
    inputs[Input.Start] = start ?? now;
    inputs[Input.Weight] = weight;
    const stored = store.putEntry(key, value)
      ? addon.cacheSet(key, value)
      : store.setByReference(key, value, addon.cacheSet);
    if (ttl > 0) {
      this.clock.timed = true;
      this.autopurge?.expect((start ?? now) + ttl, now - this.purgeDelay);
    }
    const noDisposeOnSet = writeOptions.noDisposeOnSet ?? this.callbacks.noDisposeOnSet;
    this.afterChange(key, value, byLoad, noDisposeOnSet);
    return stored;
  }

  delete(key: unknown, now: number, byLoad = false): boolean {
    this.putKey(key, now);
    this.store.version++;
    const found = addon.cacheDelete(key);
    this.afterChange(key, MISSING, byLoad);
    return found;
  }

  /** `newValue` is MISSING after a deletion. */
  private afterChange(
    key: unknown,
    newValue: unknown,
    byLoad: boolean,
    noDisposeOnSet = false,
  ): void {
    const removals = this.removals();
    const load = this.claims.revoke(key);
    try {
      removals?.dispose(this.disposal(byLoad), newValue, noDisposeOnSet);
    } finally {
      load?.cancel(new Error(newValue === MISSING ? 'deleted' : 'replaced'));
    }
  }

  purge(): boolean {
    const now = this.clock.time();
    if (now === undefined) return false;
    const disposal = this.disposal(false);
    const pass = new Purge(this.store);
    while (!pass.done) {
      pass.step(now - this.purgeDelay);
      disposal.attempt(() => this.handleReports());
    }
    disposal.finish();
    return pass.removed !== 0;
  }

  clear(): void {
    const { dispose } = this.callbacks;
    // `dispose` must find the cache empty.
    const removed = dispose && this.store.takeEntries();
    this.store.clear();
    this.visits.clear();
    this.autopurge?.cancel();
    for (const load of this.claims.revokeAll()) load?.cancel(new Error('deleted'));
    if (removed === undefined) return;
    const disposal = this.disposal(false);
    try {
      for (const cursor = everyEntry(removed, CollectionKind.Cache); cursor.advance(); ) {
        disposal.attempt(() => disposal.notify(cursor.rawKey(), cursor.rawValue(), 'delete'));
      }
    } finally {
      removed.release();
    }
    disposal.finish();
  }
}
