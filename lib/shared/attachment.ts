import { Cell, Condition, Input, type Outcome, Register, type Result } from '../../types/addon';
import { adviseCodec } from '../codecs/advice';
import type { FetchRequest, WriteOptions } from '../loading/call-options';
import { type Entries, UNDECODABLE } from '../loading/entries';
import { keepsDeadline } from '../loading/stale';
import { FetchStats } from '../loading/stats';
import * as native from '../native/channel';
import { NativeObject } from '../native/native-object';
import { type Encoding, encodingOf } from '../store/encoding';
import { isReference } from '../store/references';
import * as results from '../store/results';
import { warnOnce } from '../util/background';
import { show } from '../util/checks';
import { checkOpened, opener } from './opening';
import type { SharedSettings } from './options';

const { addon, put } = native;
const { inputs, registers } = native.channel;
const { takeResult } = results;

export function closedError(): Error {
  return Object.assign(new Error('The shared cache has been closed'), {
    code: 'ERR_SHARED_CACHE_CLOSED',
  });
}

function cannotShare(role: 'key' | 'value', item: unknown): TypeError {
  return new TypeError(
    `A shared cache cannot hold ${show(item)} as a ${role}, since other processes could not ` +
      `see it; give a ${adviseCodec(role, item)}`,
  );
}

/** One instance's connection to a shared cache. Keys and values are raw, as in `Store`. */
export class Attachment extends NativeObject implements Entries {
  readonly references: undefined = undefined;
  readonly keys: Encoding;
  readonly values: Encoding;
  /** The options of a call that gives none. */
  readonly defaults: FetchRequest;
  readonly maxStale: number;
  readonly fetchStats = new FetchStats();
  readonly warnOfUndecodable = warnOnce(UNDECODABLE);
  closed = false;

  constructor(settings: SharedSettings) {
    super(opener(settings));
    try {
      this.select();
      checkOpened(settings);
    } catch (error) {
      this.release();
      throw error;
    }
    this.keys = encodingOf('keyCodec', settings.keyCodec);
    this.values = encodingOf('valueCodec', settings.valueCodec);
    this.defaults = settings.defaults;
    this.maxStale = settings.maxStale;
  }

  override select(): void {
    if (this.closed) throw closedError();
    super.select();
  }

  close(): void {
    if (!this.closed) this.release();
    this.closed = true;
  }

  /** Any process may have given an entry a deadline, so every call needs the time. */
  now(): number {
    return Date.now();
  }

  private putKey(key: unknown, time = Date.now()): void {
    inputs[Input.Now] = time;
    this.select();
    if (!put(Cell.Key, key, this.keys.codec !== undefined)) throw cannotShare('key', key);
  }

  private takeValue(result: Result): unknown {
    return takeResult(result, this, this.values);
  }

  use(key: unknown, renews: boolean, now: number): unknown {
    this.putKey(key, now);
    registers[Register.Renews] = renews ? 1 : 0;
    return this.takeValue(addon.sharedGet(key));
  }

  get foundExpired(): boolean {
    return registers[Register.Expired] !== 0;
  }

  recountHitAsMiss(key: unknown): void {
    this.putKey(key);
    addon.sharedRecountHitAsMiss(key);
  }

  peek(key: unknown, time: number): unknown {
    this.putKey(key, time);
    return this.takeValue(addon.sharedPeek(key));
  }

  has(key: unknown, renews: boolean, time: number): boolean {
    this.putKey(key, time);
    registers[Register.Renews] = renews ? 1 : 0;
    return addon.sharedHas(key);
  }

  deadlineOf(key: unknown): number | undefined {
    this.putKey(key);
    return addon.sharedDeadline(key);
  }

  isLoading(key: unknown): boolean {
    return this.claimOn(key) !== undefined;
  }

  removeExpired(key: unknown, now: number): void {
    this.putKey(key, now);
    addon.sharedDeleteExpired(key);
  }

  /** Throws if `set` would refuse this value of the user's. */
  checkValue(value: unknown): void {
    if (isReference(value, this.values.codec)) throw cannotShare('value', value);
  }

  /**
   * Writes if the condition holds. `expected` is the raw value or the ticket that the condition
   * compares with.
   */
  set(
    key: unknown,
    value: unknown,
    writeOptions: WriteOptions,
    when: Condition,
    expected?: unknown,
  ): Outcome {
    const encoded = this.values.codec !== undefined;
    const now = Date.now();
    const keeps =
      writeOptions.noUpdateTTL && when !== Condition.Absent && keepsDeadline(this, key, now);
    this.putKey(key, now);
    if (!put(Cell.Value, value, encoded)) throw cannotShare('value', value);
    if (when >= Condition.Holds) put(Cell.Expected, expected, encoded && when === Condition.Holds);
    inputs[Input.Ttl] = writeOptions.ttl;
    inputs[Input.Start] = writeOptions.start ?? now;
    registers[Register.KeepsDeadline] = keeps ? 1 : 0;
    registers[Register.Condition] = when;
    addon.sharedSet(key, value, expected);
    return registers[Register.Outcome];
  }

  touch(key: unknown, ttl: number): boolean {
    this.putKey(key);
    inputs[Input.Ttl] = ttl;
    return addon.sharedTouch(key);
  }

  delete(key: unknown): boolean {
    this.putKey(key);
    return addon.sharedDelete(key);
  }

  clear(): void {
    this.select();
    addon.sharedClear();
  }

  /** How often its calls have met a shard that was damaged or stuck, and taken it for empty. */
  setbacks(): { damaged: number; stuck: number } {
    this.select();
    return addon.sharedSetbacks();
  }

  partOf(key: unknown): number {
    this.putKey(key);
    return addon.sharedPartOf(key);
  }

  /** The keys of one part of the cache, or `undefined` after the last. */
  scan(part: number): unknown[] | undefined {
    this.select();
    const length = addon.sharedScan(part);
    if (length === undefined) return undefined;
    return Array.from({ length }, (_, i) => takeResult(addon.sharedScannedKey(i), this, this.keys));
  }

  /** See `sharedClaim`. */
  claim(key: unknown, forced: boolean, keepsExpired: boolean, takesOver = 0): number | undefined {
    this.putKey(key);
    return addon.sharedClaim(key, forced, keepsExpired, takesOver);
  }

  /** The key's claim, unless it has lapsed or its owner has died. */
  claimOn(key: unknown): { ticket: number; owner: number } | undefined {
    this.putKey(key);
    return addon.sharedClaimOn(key);
  }

  releaseClaim(key: unknown, ticket: number, removesEntry: boolean): void {
    this.putKey(key);
    addon.sharedReleaseClaim(key, ticket, removesEntry);
  }

  /** False if the claim has been lost. */
  renewClaim(key: unknown, ticket: number): boolean {
    this.putKey(key);
    return addon.sharedRenewClaim(key, ticket);
  }
}
