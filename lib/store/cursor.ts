import {
  Cell,
  CollectionKind,
  Figure,
  Input,
  Kind,
  Limit,
  Register,
  Want,
} from '../../types/addon';
import * as native from '../native/channel';
import type { Encoding } from './encoding';
import * as results from './results';
import type { Store } from './store';

const { addon } = native;
const { figures, inputs, kinds, registers, scanBytes, sequences } = native.channel;
const { takeFromText, takeResult } = results;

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
 * A live position in a store: only a sequence number, so it holds no native resource and pins
 * nothing. It reads ahead, and starts again if the store changed or another cursor ran.
 */
export class Cursor {
  /** Raw, as of the last `advance`. */
  key: unknown = undefined;
  value: unknown = undefined;

  protected queue = 0;
  /** One past that of the entry last visited. */
  protected sequence = 0;
  /** What is read, which may be more than `take` gives. */
  protected reads: Want;
  /** The channel holds one scan at a time, and counts them. */
  private lastScan = -1;
  private readonly text: results.Text = { string: '', bytes: scanBytes };
  private version = 0;
  private index = 0;
  private count = 0;

  /** `expiry` marks a cache, which has a second queue. */
  constructor(
    readonly store: Store,
    readonly want: Want,
    private readonly expiry: Expiry | undefined = undefined,
  ) {
    this.reads = want;
  }

  /** Moves to the next entry. False if there is none at present. */
  advance(): boolean {
    const now = this.expiry?.time();
    // An entry that was read ahead might expire before its turn.
    const fresh =
      now === undefined &&
      this.lastScan === figures[Figure.Scans] &&
      this.version === this.store.version;
    if (!(fresh && this.index < this.count)) {
      const limit = fresh ? Math.min(this.count * READ_AHEAD_GROWTH + 1, Limit.Batch) : 1;
      if (!this.scan(limit, now ?? BEFORE_ALL)) return false;
    }
    const index = this.index++;
    this.sequence = sequences[index] + 1;
    const { keys, values } = this.store;
    if (this.reads !== Want.Values) this.key = this.read(Cell.ScanKeys + index, Want.Keys, keys);
    if (this.reads !== Want.Keys)
      this.value = this.read(Cell.ScanValues + index, Want.Values, values);
    return true;
  }

  private scan(limit: number, now: number): boolean {
    this.store.select();
    inputs[Input.Now] = now;
    this.text.string = addon.scan(this.queue, this.sequence, limit, this.reads) ?? '';
    this.lastScan = figures[Figure.Scans];
    this.version = this.store.version;
    this.index = 0;
    this.count = registers[Register.ScanSize];
    if (this.count !== 0) return true;
    if (this.expiry === undefined || this.queue === 1) return false;
    this.queue = 1;
    this.sequence = 0;
    return this.scan(limit, now);
  }

  private read(cell: number, which: Want, encoding: Encoding): unknown {
    const { store } = this;
    if (kinds[cell] !== Kind.Deferred) return takeFromText(cell, this.text, store, encoding);
    store.select();
    return takeResult(addon.field(this.queue, this.sequence - 1, which), store, encoding);
  }

  /** The decoded key, value or entry, whichever the cursor wants. Lets go of the raw ones. */
  take(): unknown {
    const { store, key, value } = this;
    this.key = this.value = undefined;
    if (this.want === Want.Keys) return store.keys.decode(key);
    if (this.want === Want.Values) return store.values.decode(value);
    return [store.keys.decode(key), store.values.decode(value)];
  }
}

/** What an iterator takes its items from. */
export type Steps = Pick<Cursor, 'advance' | 'take'>;

/** Everything that is left, decoded. */
export function* drain<T = unknown>(cursor: Steps): Generator<T, void> {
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
