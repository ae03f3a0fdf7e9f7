import { CollectionKind, Input, Register, type Result } from '../../types/addon';
import * as native from '../native/channel';
import { BEFORE_ALL, type Expiry, everyEntry } from '../store/cursor';
import type { Store } from '../store/store';
import { Autopurge } from './autopurge';
import { type Reading, readTerms, type Terms } from './call-options';
import { Clock, Purge } from './expiry';
import { abort, Loads } from './loads';
import type { Callbacks } from './options';
import { Disposal, Removals } from './removals';
import { applyRules, completeRules, type Rules } from './rules';
import { Sizing } from './sizing';
import { Trails } from './trails';

const { addon } = native;
const { inputs, registers } = native.channel;
const MISSING: symbol = native.MISSING;

/** The native cache, with its clock and its callbacks. Keys are raw, as in `Store`. */
export class BoundedStore implements Expiry {
  readonly rules: Rules;
  /** Of a write with no options. */
  readonly terms: Terms;
  readonly clock: Clock;
  readonly sizing: Sizing;
  readonly trails: Trails;
  readonly loads: Loads | undefined;
  private readonly autopurge: Autopurge | undefined;
  private readonly hitsMove: boolean;

  /** `store` is new or restored. */
  constructor(
    readonly store: Store,
    readonly callbacks: Callbacks,
    given: Partial<Rules>,
  ) {
    this.rules = completeRules(store, given);
    this.terms = readTerms(undefined, this.rules);
    this.clock = new Clock(store, callbacks.now);
    this.sizing = new Sizing(store, this.rules, callbacks.sizeCalculation);
    this.trails = new Trails(store);
    this.loads = callbacks.fetchMethod && new Loads(this, callbacks.fetchMethod);
    this.autopurge = this.rules.ttlAutopurge ? new Autopurge(this) : undefined;
    this.hitsMove = this.rules.policy === 'lru';
    const now = this.now();
    inputs[Input.Now] = now;
    applyRules(store, this.rules);
    addon.reportEntries(callbacks.dispose !== undefined);
    if (this.clock.timed) this.autopurge?.expect(BEFORE_ALL, now);
  }

  time(): number | undefined {
    return this.rules.allowStale ? undefined : this.clock.time();
  }

  /** The time for a call. Reading it may run user code. */
  now(): number {
    return this.clock.time() ?? 0;
  }

  /** The raw key for a lookup, which reads the clock first. */
  rawKey(key: unknown): unknown {
    const { keys } = this.store;
    return this.callbacks.now === undefined ? keys.borrow(key) : keys.keep(key);
  }

  private putKey(key: unknown, now: number): void {
    inputs[Input.Now] = now;
    this.store.putKey(key);
  }

  /** Follows a call that reports. */
  private removals(): Removals | undefined {
    return registers[Register.FirstReport] < 0 ? undefined : new Removals(this.store, this.trails);
  }

  /** The same, with the calls of `dispose`. */
  hearReports(): void {
    this.removals()?.dispose(this.callbacks);
  }

  /** The raw value, or MISSING. */
  get(key: unknown, { allowStale, updateAgeOnGet }: Reading): unknown {
    const now = this.now();
    const value = this.use(key, updateAgeOnGet, now);
    if (value !== MISSING || !this.foundExpired) return value;
    const stale = allowStale ? this.peek(key, BEFORE_ALL) : MISSING;
    // While it is being refreshed, it is there for everyone.
    if (!this.loads?.has(key)) this.delete(key, now);
    return stale;
  }

  /** Counts a hit or a miss, and removes nothing. */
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
      this.hearReports();
    }
  }

  /** Why `use` has just missed. */
  get foundExpired(): boolean {
    return registers[Register.Expired] !== 0;
  }

  peek(key: unknown, now: number): unknown {
    this.putKey(key, now);
    return this.store.takeValue(addon.cachePeek(key));
  }

  has(key: unknown, renews: boolean): boolean {
    this.putKey(key, this.now());
    registers[Register.Renews] = renews ? 1 : 0;
    return addon.cacheHas(key);
  }

  timeLeft(key: unknown): number {
    this.putKey(key, this.now());
    return addon.cacheTimeLeft(key);
  }

  /** Takes the user's key and value. */
  set(key: unknown, value: unknown, terms: Terms): void {
    const { keys, values } = this.store;
    const { now, sizeCalculation } = this.callbacks;
    const rawKey = keys.keep(key);
    const userCodeFollows = now !== undefined || sizeCalculation !== undefined;
    const rawValue = userCodeFollows ? values.keep(value) : values.borrow(value);
    this.put(rawKey, rawValue, this.sizing.weigh(key, value, terms.size), terms);
  }

  put(key: unknown, value: unknown, weight: number, { ttl, start, noUpdateTTL }: Terms): void {
    const { store } = this;
    const now = ttl > 0 ? this.clock.read() : this.now();
    inputs[Input.Now] = now;
    inputs[Input.Ttl] = ttl;
    inputs[Input.Start] = start ?? now;
    inputs[Input.Weight] = weight;
    registers[Register.KeepsDeadline] = noUpdateTTL ? 1 : 0;
    if (store.putEntry(key, value)) addon.cacheSet(key, value);
    else store.setByReference(key, value, addon.cacheSet);
    if (ttl > 0) {
      this.clock.timed = true;
      this.autopurge?.expect((start ?? now) + ttl, now);
    }
    this.afterChange(key, 'replaced', value);
  }

  delete(key: unknown, now: number): boolean {
    this.putKey(key, now);
    this.store.version++;
    const found = addon.cacheDelete(key);
    this.afterChange(key, 'deleted', MISSING);
    return found;
  }

  private afterChange(key: unknown, change: 'replaced' | 'deleted', newValue: unknown): void {
    const removals = this.removals();
    const load = this.loads?.supersede(key);
    try {
      removals?.dispose(this.callbacks, newValue);
    } finally {
      if (load !== undefined) abort(load, change);
    }
  }

  purge(): boolean {
    const now = this.clock.time();
    if (now === undefined) return false;
    const disposal = new Disposal(this.store, this.callbacks.dispose);
    const pass = new Purge(this.store);
    while (!pass.done) {
      pass.step(now);
      disposal.attempt(() => this.hearReports());
    }
    disposal.finish();
    return pass.removed !== 0;
  }

  clear(): void {
    const { dispose } = this.callbacks;
    // `dispose` must find the cache empty.
    const removed = dispose && this.store.takeEntries();
    this.store.clear();
    this.trails.clear();
    this.autopurge?.cancel();
    for (const load of this.loads?.supersedeAll() ?? []) abort(load, 'deleted');
    if (removed === undefined) return;
    const disposal = new Disposal(removed, dispose);
    try {
      for (const cursor = everyEntry(removed, CollectionKind.Cache); cursor.advance(); ) {
        disposal.attempt(() => disposal.tell(cursor.key, cursor.value, 'delete'));
      }
    } finally {
      removed.release();
    }
    disposal.finish();
  }
}
