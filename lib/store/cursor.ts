import { Cell, CollectionKind, Input, Kind, Limit, Register, Want } from '../../types/addon';
import * as native from '../native/channel';
import type { NativeObject } from '../native/native-object';
import { keepHiddenClassOf } from '../util/hidden-classes';
import * as results from './results';
import type { Store } from './store';

const { addon } = native;
const { inputs, integers, kinds, registers, scans, sequences } = native.channel;
const { scanBytes } = native;
const { Text, takeFromText, takeResult } = results;

// Reading ahead starts from one entry and grows by this factor, so that taking only the first
// entry, or changing the store at every step, wastes little.
const READ_AHEAD_GROWTH = 4;

/** The time at which nothing has expired. */
export const BEFORE_ALL: number = Number.NEGATIVE_INFINITY;

/** What a cursor needs to walk a cache. */
export interface Expiry {
  /** The time now, or `undefined` if no entry is to be left out for its deadline. */
  time(): number | undefined;
}

/**
 * A live position in a store. It is only a sequence number, so it holds no native resource and pins
 * nothing. It reads entries ahead in one native call, a scan, and scans again if the store has
 * changed or another cursor has run.
 */
export class Cursor {
  protected queue = 0;
  /**
   * One past the sequence number of the entry last visited. That can outgrow a small integer, so it
   * starts as -0, which makes V8 store it as a double from the first.
   */
  protected sequence = -0;
  /** What is read, which may be more than `take` gives. */
  protected reads: Want;
  /**
   * The number of this cursor's last scan. The channel holds one scan at a time, and counts them.
   */
  private lastScan = Number.NaN;
  private readonly text = new Text(scanBytes);
  private version = 0;
  /** The position of the entry last visited, within the scan. */
  private index = 0;
  private count = 0;
  /** The native order that it follows, in the place of the store's own. */
  private order: NativeObject | undefined = undefined;

  /** `expiry` is given only for a cache, which also has a second queue. */
  constructor(
    readonly store: Store,
    readonly want: Want,
    private readonly expiry: Expiry | undefined = undefined,
  ) {
    this.reads = want;
  }

  /** For a new cursor that is to pass over the entries before this sequence number. */
  startingAt(sequence: number): this {
    this.sequence = sequence;
    return this;
  }

  /** For a new cursor that is to follow what `addon.sort` has made. */
  inOrder(order: NativeObject): this {
    this.order = order;
    return this;
  }

  /** Returns whether it has selected an order too. */
  private select(): boolean {
    this.store.select();
    this.order?.selectAs(Register.Source);
    return this.order !== undefined;
  }

  // V8 inlines an iterator into a loop only if all that runs for an entry is under about 750 bytes
  // of bytecode. So scanning, and reading anything but strings and integers, have methods of their own.

  /**
   * Moves to the next entry. False if there is none at present. Read it with `rawKey`, `rawValue`
   * or `take` before any user code runs.
   */
  advance(): boolean {
    const now = this.expiry?.time();
    // An entry that was read ahead might expire before its turn.
    const fresh =
      now === undefined && this.lastScan === scans[0] && this.version === this.store.version;
    if (!(fresh && ++this.index < this.count) && !this.scan(fresh, now)) return false;
    this.sequence = sequences[this.index] + 1;
    return true;
  }

  private scan(fresh: boolean, now: number | undefined): boolean {
    const limit = fresh ? Math.min(this.count * READ_AHEAD_GROWTH + 1, Limit.Batch) : 1;
    const sorted = this.select();
    inputs[Input.Now] = now ?? BEFORE_ALL;
    this.text.begin(addon.scan(this.queue, this.sequence, limit, this.reads, sorted));
    this.lastScan = scans[0];
    this.version = this.store.version;
    this.index = 0;
    this.count = registers[Register.ScanSize];
    if (this.count !== 0) return true;
    if (this.expiry === undefined || this.queue === 1) return false;
    this.queue = 1;
    this.sequence = 0;
    return this.scan(fresh, now);
  }

  rawKey(): unknown {
    return this.read(Cell.ScanKeys + this.index);
  }

  rawValue(): unknown {
    return this.read(Cell.ScanValues + this.index);
  }

  private read(cell: number): unknown {
    const kind: Kind = kinds[cell];
    if (kind === Kind.Integer) return integers[cell];
    return kind === Kind.String ? this.text.sliceFirst(cell) : this.readOtherKind(cell);
  }

  private readOtherKind(cell: number): unknown {
    const { store } = this;
    const isKey = cell < Cell.ScanValues;
    const encoding = isKey ? store.keys : store.values;
    if (kinds[cell] !== Kind.Deferred) return takeFromText(cell, this.text, store, encoding);
    const want = isKey ? Want.Keys : Want.Values;
    const result = addon.field(this.queue, this.sequence - 1, want, this.select());
    return takeResult(result, store, encoding);
  }

  /** The decoded key, value or entry, whichever the cursor wants. */
  take(): unknown {
    const { want, store } = this;
    // Both are read before either codec runs.
    const rawValue = want === Want.Keys ? undefined : this.rawValue();
    const key = want === Want.Values ? undefined : store.keys.decode(this.rawKey());
    if (want === Want.Keys) return key;
    const value = store.values.decode(rawValue);
    return want === Want.Values ? value : [key, value];
  }
}

keepHiddenClassOf(new Cursor(undefined as never, Want.Keys));

/** What an iterator takes its items from. */
export type ItemSource = Pick<Cursor, 'advance' | 'take'>;

/** Everything that is left, decoded. */
export function* drain<T = unknown>(cursor: ItemSource): Generator<T, void> {
  while (cursor.advance()) yield cursor.take() as T;
}

/** Visits every entry, a cache's expired ones included. */
export function everyEntry(store: Store, kind: CollectionKind): Cursor {
  const beforeAllDeadlines = { time: (): number => BEFORE_ALL };
  return new Cursor(
    store,
    Want.Entries,
    kind === CollectionKind.Cache ? beforeAllDeadlines : undefined,
  );
}
