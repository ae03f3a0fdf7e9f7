import { CollectionKind, Figure, Input, Register } from '../../types/addon';
import { badNumber, checkInteger, show } from '../checks';
import * as native from '../native/channel';
import { type Expiry, everyEntry } from '../store/cursor';
import { isReference } from '../store/references';
import type { Store } from '../store/store';
import { Loads } from './loads';
import { type Callbacks, completeLimits, type Limits } from './options';
import { Disposal, Removals } from './removals';
import { Trails } from './trails';

const { addon, figure } = native;
const { inputs, registers } = native.channel;
const MISSING: symbol = native.MISSING;

export function storedLimits(store: Store): Limits {
  store.describe();
  return {
    max: figure(Figure.Max),
    maxBytes: figure(Figure.MaxBytes),
    ttl: figure(Figure.Ttl),
    updateAgeOnGet: figure(Figure.UpdateAgeOnGet) !== 0,
  };
}

/** The native cache, with its clock and its callbacks. Keys are raw, as in `Store`. */
export class BoundedStore implements Expiry {
  readonly limits: Limits;
  readonly trails: Trails;
  private loads: Loads | undefined = undefined;
  /** Whether any entry may have a deadline. Until then the clock is never read. */
  private timed: boolean;

  /** `store` is new, or was restored with the limits `stored`. */
  constructor(
    readonly store: Store,
    readonly callbacks: Callbacks,
    given: Partial<Limits>,
    stored?: Limits,
  ) {
    this.limits = completeLimits(given, stored);
    this.trails = new Trails(store);
    store.describe();
    this.timed = stored !== undefined && figure(Figure.Timed) !== 0;
    const { max, maxBytes, ttl, updateAgeOnGet } = this.limits;
    inputs[Input.Now] = this.time() ?? 0;
    store.select();
    addon.cacheConfigure(max, maxBytes, ttl, updateAgeOnGet);
    addon.reportEntries(callbacks.dispose !== undefined);
  }

  time(): number | undefined {
    return this.timed ? this.readClock() : undefined;
  }

  private readClock(): number {
    const { now } = this.callbacks;
    const time = now === undefined ? Date.now() : now();
    if (!Number.isFinite(time)) throw badNumber('The result of now()', 'a finite number', time);
    return time;
  }

  /** The raw key for a lookup, which reads the clock first. */
  rawKey(key: unknown): unknown {
    const { keys } = this.store;
    return this.callbacks.now === undefined ? keys.borrow(key) : keys.keep(key);
  }

  private putKey(key: unknown): void {
    inputs[Input.Now] = this.time() ?? 0;
    this.store.putKey(key);
  }

  /** Follows a call that can remove entries. */
  private removals(): Removals | undefined {
    return registers[Register.FirstReport] < 0 ? undefined : new Removals(this.store, this.trails);
  }

  /** The raw value, or MISSING. */
  get(key: unknown): unknown {
    this.putKey(key);
    const value = this.store.takeValue(addon.cacheGet(key));
    if (value === MISSING) this.afterMiss();
    return value;
  }

  /** The key may have been there, but expired. */
  private afterMiss(): void {
    this.store.version++;
    this.removals()?.dispose(this.callbacks.dispose);
  }

  /** The decoded value, or a promise of it. */
  fetch(key: unknown): unknown {
    const { keys } = this.store;
    const { fetchMethod } = this.callbacks;
    const ownKey = keys.detach(key);
    const rawKey = keys.keep(ownKey);
    const found = this.get(rawKey);
    if (found !== MISSING || fetchMethod === undefined) return this.store.decodeResult(found);
    this.loads ??= new Loads(this, fetchMethod);
    return this.loads.join(ownKey, rawKey);
  }

  peek(key: unknown): unknown {
    this.putKey(key);
    return this.store.takeValue(addon.cachePeek(key));
  }

  has(key: unknown): boolean {
    this.putKey(key);
    return addon.cacheHas(key);
  }

  timeLeft(key: unknown): number {
    this.putKey(key);
    return addon.cacheTimeLeft(key);
  }

  /** The size that `maxBytes` charges for a value, or 0 for its stored size. */
  weigh(key: unknown, value: unknown): number {
    const { sizeCalculation } = this.callbacks;
    if (this.limits.maxBytes === 0) return 0;
    if (sizeCalculation !== undefined) {
      return checkInteger(
        'The result of sizeCalculation',
        sizeCalculation(value, key),
        0,
        Number.MAX_SAFE_INTEGER,
      );
    }
    if (!isReference(value, this.store.valueCodec)) return 0;
    throw new TypeError(
      `The value of key ${show(key)} is held by reference, so maxBytes cannot tell its size; ` +
        'give the cache a sizeCalculation, or a valueCodec such as codecs.json',
    );
  }

  /** Takes the user's key and value. */
  set(key: unknown, value: unknown, ttl: number): void {
    const { keys, values } = this.store;
    const { now, sizeCalculation } = this.callbacks;
    const rawKey = keys.keep(key);
    const userCodeFollows = now !== undefined || sizeCalculation !== undefined;
    const rawValue = userCodeFollows ? values.keep(value) : values.borrow(value);
    this.put(rawKey, rawValue, this.weigh(key, value), ttl);
  }

  put(key: unknown, value: unknown, weight: number, ttl: number): void {
    const { store } = this;
    inputs[Input.Now] = ttl > 0 ? this.readClock() : (this.time() ?? 0);
    inputs[Input.Ttl] = ttl;
    inputs[Input.Weight] = weight;
    if (store.putEntry(key, value)) addon.cacheSet(key, value);
    else store.setByReference(key, value, addon.cacheSet);
    if (ttl > 0) this.timed = true;
    const removals = this.removals();
    this.loads?.supersede(key);
    removals?.dispose(this.callbacks.dispose, value);
  }

  delete(key: unknown): boolean {
    this.putKey(key);
    this.store.version++;
    const found = addon.cacheDelete(key);
    const removals = this.removals();
    this.loads?.supersede(key);
    removals?.dispose(this.callbacks.dispose);
    return found;
  }

  purge(): boolean {
    const now = this.time();
    if (now === undefined) return false;
    const disposal = new Disposal(this.store, this.callbacks.dispose);
    let removed = 0;
    for (const queue of [0, 1]) {
      for (let sequence = 0; sequence >= 0; ) {
        const before = this.store.size;
        this.store.selectToChange();
        inputs[Input.Now] = now;
        sequence = addon.cachePurge(queue, sequence);
        removed += before - this.store.size;
        disposal.attempt(() => this.removals()?.dispose(this.callbacks.dispose));
      }
    }
    disposal.finish();
    return removed !== 0;
  }

  clear(): void {
    const { dispose } = this.callbacks;
    // `dispose` must find the cache empty.
    const removed = dispose && this.store.takeEntries();
    this.store.clear();
    this.trails.clear();
    this.loads?.supersedeAll();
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
