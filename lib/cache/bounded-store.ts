import {
  Cell,
  CollectionKind,
  Info,
  Kind,
  Notify,
  Register,
  type Removals,
} from '../../types/addon';
import { badNumber, checkInteger, show } from '../checks';
import * as native from '../native/channel';
import { type Expiry, everyEntry } from '../store/cursor';
import { isReference } from '../store/references';
import type { Store } from '../store/store';
import { type Callbacks, completeLimits, type Limits } from './options';
import { disposeAll, type Removal, takeRemovals } from './removals';

const { addon, figure } = native;
const { kinds, numbers, registers } = native.channel;
const MISSING: symbol = native.MISSING;

export function storedLimits(store: Store): Limits {
  store.describe();
  return {
    max: figure(Info.Max),
    maxBytes: figure(Info.MaxBytes),
    ttl: figure(Info.Ttl),
    updateAgeOnGet: figure(Info.UpdateAgeOnGet) !== 0,
  };
}

/** The native cache, with its clock and its callbacks. Keys are raw, as in `Store`. */
export class BoundedStore implements Expiry {
  readonly limits: Limits;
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
    store.describe();
    this.timed = stored !== undefined && figure(Info.Timed) !== 0;
    const { max, maxBytes, ttl, updateAgeOnGet } = this.limits;
    this.prepare(this.time());
    store.select();
    addon.cacheConfigure(max, maxBytes, ttl, updateAgeOnGet ? 1 : 0);
  }

  time(): number | undefined {
    if (!this.timed) return undefined;
    const { now } = this.callbacks;
    const time = now === undefined ? Date.now() : now();
    if (!Number.isFinite(time)) throw badNumber('The result of now()', 'a finite number', time);
    return time;
  }

  private prepare(now: number | undefined): void {
    numbers[Cell.Now] = now ?? 0;
    if (this.callbacks.dispose !== undefined) registers[Register.Notify] = Notify.All;
    else registers[Register.Notify] = this.store.holdsReferences ? Notify.References : Notify.None;
  }

  private putKey(key: unknown): void {
    this.prepare(this.time());
    this.store.putKey(key);
  }

  private notify(removals: Iterable<Removal>): void {
    disposeAll(this.store, this.callbacks.dispose, removals);
  }

  private settle(items: Removals): void {
    if (items !== undefined) this.notify(takeRemovals(this.store, items));
  }

  /** The raw value, or MISSING. */
  get(key: unknown): unknown {
    this.putKey(key);
    const result = addon.cacheGet(key);
    if (kinds[Cell.Result] !== Kind.Missing) return this.store.takeResult(result);
    this.store.version++;
    this.settle(result as Removals);
    return MISSING;
  }

  peek(key: unknown): unknown {
    this.putKey(key);
    return this.store.takeResult(addon.cachePeek(key));
  }

  /** Milliseconds left, or `undefined` if the key is absent or expired. */
  timeLeft(key: unknown): number | undefined {
    this.putKey(key);
    addon.cacheHas(key);
    return registers[Register.Outcome] === 0 ? undefined : numbers[Cell.Result];
  }

  /** The size that `maxBytes` charges for a value, or 0 for its stored size. */
  private weigh(key: unknown, value: unknown): number {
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

  /** Takes the key both ways, and the user's value. `onStored` runs once they are in, before any `dispose`. */
  set(
    key: unknown,
    rawKey: unknown,
    value: unknown,
    ttl: number,
    onStored?: (rawKey: unknown) => void,
  ): void {
    const { store } = this;
    const rawValue = store.encodeValue(value);
    const weight = this.weigh(key, value);
    if (ttl !== 0) this.timed = true;
    this.prepare(this.time());
    numbers[Cell.Ttl] = ttl;
    numbers[Cell.Weight] = weight;
    const items = store.putEntry(rawKey, rawValue)
      ? addon.cacheSet(rawKey, rawValue)
      : store.setByReference(rawKey, rawValue, addon.cacheSet, true);
    const removals = items && takeRemovals(store, items);
    onStored?.(rawKey);
    if (removals === undefined) return;
    // As in lru-cache, setting a key to the value that it has disposes of nothing.
    const kept =
      store.valueCodec === undefined && removals[0].overwritten && removals[0].value === value;
    this.notify(kept ? removals.slice(1) : removals);
  }

  delete(key: unknown): boolean {
    this.putKey(key);
    this.store.version++;
    const items = addon.cacheDelete(key);
    const found = registers[Register.Outcome] !== 0;
    this.settle(items);
    return found;
  }

  purge(): boolean {
    const now = this.time();
    if (now === undefined) return false;
    const tally = { removed: 0 };
    this.notify(this.purgeInBatches(now, tally));
    return tally.removed !== 0;
  }

  private *purgeInBatches(now: number, tally: { removed: number }): Generator<Removal, void> {
    for (const queue of [0, 1]) {
      for (let sequence = 0; sequence >= 0; ) {
        this.prepare(now);
        this.store.selectToChange();
        const items = addon.cachePurge(queue, sequence);
        tally.removed += registers[Register.Outcome];
        sequence = numbers[Cell.Result];
        if (items !== undefined) yield* takeRemovals(this.store, items);
      }
    }
  }

  clear(): void {
    // `dispose` must find the cache empty, so it is fed from a copy.
    const copy = this.callbacks.dispose && this.store.clone();
    this.store.clear();
    if (copy === undefined) return;
    const removals = function* (): Generator<Removal, void> {
      for (const cursor = everyEntry(copy, CollectionKind.Cache); cursor.advance(); ) {
        yield { key: cursor.key, value: cursor.value, reason: 'delete', overwritten: false };
      }
    };
    try {
      this.notify(removals());
    } finally {
      copy.release();
    }
  }
}
