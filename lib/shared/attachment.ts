import { Cell, Condition, Input, type Outcome, Register, type Result } from '../../types/addon';
import { type Reading, readTerms, type Terms } from '../cache/call-options';
import { show } from '../checks';
import { adviseCodec } from '../codec-advice';
import * as native from '../native/channel';
import { Half } from '../native/half';
import { type Encoding, encodingOf } from '../store/encoding';
import * as results from '../store/results';
import { findMismatch, opener } from './opening';
import type { SharedSettings } from './options';

const { addon, put } = native;
const { inputs, registers } = native.channel;
const { takeResult } = results;

export const FRESH: Reading = { allowStale: false, updateAgeOnGet: false };

export function closedError(): Error {
  return Object.assign(new Error('The shared cache has been closed'), {
    code: 'ERR_SHARED_CACHE_CLOSED',
  });
}

function cannotShare(role: 'key' | 'value', item: unknown): TypeError {
  return new TypeError(
    `A shared cache cannot hold ${show(item)} as a ${role}, since other processes could not ` +
      `see it; give a ${role}Codec ${adviseCodec(item)}`,
  );
}

/** One instance's hold on a shared cache. Keys and values are raw, as in `Store`. */
export class Attachment extends Half {
  readonly references: undefined = undefined;
  readonly keys: Encoding;
  readonly values: Encoding;
  /** Of a write with no options. */
  readonly terms: Terms;
  closed = false;

  constructor(settings: SharedSettings) {
    super(opener(settings));
    const mismatch = findMismatch(settings);
    if (mismatch !== undefined) {
      this.release();
      throw mismatch;
    }
    this.keys = encodingOf('keyCodec', settings.keyCodec);
    this.values = encodingOf('valueCodec', settings.valueCodec);
    this.terms = readTerms(undefined, { ttl: settings.ttl, noUpdateTTL: false });
  }

  override select(): void {
    if (this.closed) throw closedError();
    super.select();
  }

  override describe(): void {
    this.select();
    addon.sharedDescribe();
  }

  close(): void {
    if (!this.closed) this.release();
    this.closed = true;
  }

  /** Any process may have given an entry a deadline, so every call needs the time. */
  private putKey(key: unknown): void {
    inputs[Input.Now] = Date.now();
    this.select();
    if (!put(Cell.Key, key, this.keys.codec !== undefined)) throw cannotShare('key', key);
  }

  private putReading(key: unknown, { allowStale, updateAgeOnGet }: Reading): void {
    this.putKey(key);
    registers[Register.TakesStale] = allowStale ? 1 : 0;
    registers[Register.Renews] = updateAgeOnGet ? 1 : 0;
  }

  private takeValue(result: Result): unknown {
    return takeResult(result, this, this.values);
  }

  /** The raw value, or MISSING. */
  get(key: unknown, reading: Reading): unknown {
    this.putReading(key, reading);
    return this.takeValue(addon.sharedGet(key));
  }

  /** Whether the value that `get` has just given is stale. */
  get foundExpired(): boolean {
    return registers[Register.Expired] !== 0;
  }

  peek(key: unknown, reading: Reading): unknown {
    this.putReading(key, reading);
    return this.takeValue(addon.sharedPeek(key));
  }

  has(key: unknown, renews: boolean): boolean {
    this.putKey(key);
    registers[Register.Renews] = renews ? 1 : 0;
    return addon.sharedHas(key);
  }

  timeLeft(key: unknown): number {
    this.putKey(key);
    return addon.sharedTimeLeft(key);
  }

  /** `expected` is a raw value or a ticket. */
  set(key: unknown, value: unknown, terms: Terms, when: Condition, expected?: unknown): Outcome {
    const encoded = this.values.codec !== undefined;
    this.putKey(key);
    if (!put(Cell.Value, value, encoded)) throw cannotShare('value', value);
    if (when >= Condition.Holds) put(Cell.Expected, expected, encoded && when === Condition.Holds);
    inputs[Input.Ttl] = terms.ttl;
    inputs[Input.Start] = terms.start ?? inputs[Input.Now];
    registers[Register.KeepsDeadline] = terms.noUpdateTTL && when !== Condition.Absent ? 1 : 0;
    registers[Register.Condition] = when;
    addon.sharedSet(key, value, expected);
    return registers[Register.Outcome];
  }

  delete(key: unknown): boolean {
    this.putKey(key);
    return addon.sharedDelete(key);
  }

  clear(): void {
    this.select();
    addon.sharedClear();
  }

  /** The keys of one part of the cache, or `undefined` after the last. */
  scan(part: number): unknown[] | undefined {
    this.select();
    const length = addon.sharedScan(part);
    if (length === undefined) return undefined;
    return Array.from({ length }, (_, i) => takeResult(addon.sharedScannedKey(i), this, this.keys));
  }

  /** See `sharedClaim`. */
  claim(key: unknown): number | undefined {
    this.putKey(key);
    return addon.sharedClaim(key);
  }

  isClaimed(key: unknown, ticket: number): boolean {
    this.putKey(key);
    return addon.sharedIsClaimed(key, ticket);
  }

  renewClaim(key: unknown, ticket: number): void {
    this.putKey(key);
    addon.sharedRenewClaim(key, ticket);
  }
}
