import { Cell, CollectionKind, Kind, Limit, Register, Want } from '../../types/addon';
import * as native from '../native/channel';
import type { Store } from './store';

const { addon } = native;
const { kinds, numbers, registers, sequences, spans } = native.channel;

// The channel holds one scan at a time. These are the cursor that made it, and its text.
let scanOwner = 0;
let scanText = '';
let cursorsMade = 0;

// Reading ahead starts from one entry and grows by this factor, so that taking only the first
// entry, or changing the store at every step, wastes little.
const READ_AHEAD_GROWTH = 4;

/** The raw value of a cell that a batch or a scan filled. It must not be Deferred. */
export function rawOfCell(store: Store, cell: number, text: string): unknown {
  const kind = kinds[cell];
  const inText = kind === Kind.String || kind === Kind.Binary;
  return store.toRaw(
    kind,
    numbers[cell],
    inText ? text.slice(spans[2 * cell], spans[2 * cell + 1]) : undefined,
  );
}

/** What a cursor needs to walk a cache. */
export interface Expiry {
  /** The time now, or `undefined` if no entry has a deadline. */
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

  private readonly id = ++cursorsMade;
  private queue = 0;
  private sequence = 0;
  private version = 0;
  private index = 0;
  private count = 0;

  /** `expiry` marks a cache, which has a second queue. */
  constructor(
    readonly store: Store,
    readonly want: Want,
    private readonly expiry: Expiry | undefined = undefined,
  ) {}

  /** Moves to the next entry. False if there is none at present. */
  advance(): boolean {
    const now = this.expiry?.time();
    // An entry that was read ahead might expire before its turn.
    const fresh = now === undefined && scanOwner === this.id && this.version === this.store.version;
    if (!(fresh && this.index < this.count)) {
      const limit = fresh ? Math.min(this.count * READ_AHEAD_GROWTH + 1, Limit.Batch) : 1;
      if (!this.scan(limit, now ?? 0)) return false;
    }
    const index = this.index++;
    const sequence = sequences[index];
    this.sequence = sequence + 1;
    if (this.want !== Want.Values) this.key = this.read(Cell.Scan + 2 * index, sequence, Want.Keys);
    if (this.want !== Want.Keys)
      this.value = this.read(Cell.Scan + 2 * index + 1, sequence, Want.Values);
    return true;
  }

  private scan(limit: number, now: number): boolean {
    scanOwner = 0;
    this.store.select();
    numbers[Cell.Now] = now;
    scanText = addon.scan(this.queue, this.sequence, limit, this.want) ?? '';
    scanOwner = this.id;
    this.version = this.store.version;
    this.index = 0;
    this.count = registers[Register.Outcome];
    if (this.count !== 0) return true;
    if (this.expiry === undefined || this.queue === 1) return false;
    this.queue = 1;
    this.sequence = 0;
    return this.scan(limit, now);
  }

  private read(cell: number, sequence: number, which: Want): unknown {
    if (kinds[cell] !== Kind.Deferred) return rawOfCell(this.store, cell, scanText);
    this.store.select();
    return this.store.takeResult(addon.field(this.queue, sequence, which));
  }

  /** The decoded key, value or entry, whichever the cursor wants. Lets go of the raw ones. */
  take(): unknown {
    const { store, key, value } = this;
    this.key = this.value = undefined;
    if (this.want === Want.Keys) return store.decodeKey(key);
    if (this.want === Want.Values) return store.decodeValue(value);
    return [store.decodeKey(key), store.decodeValue(value)];
  }
}

/** Everything that is left, decoded. */
export function* drain<T = unknown>(cursor: Cursor): Generator<T, void> {
  while (cursor.advance()) yield cursor.take() as T;
}

/** Visits every entry, a cache's expired ones included. */
export function everyEntry(store: Store, kind: CollectionKind): Cursor {
  const beforeAllDeadlines = { time: (): number => Number.NEGATIVE_INFINITY };
  return new Cursor(
    store,
    Want.Entries,
    kind === CollectionKind.Cache ? beforeAllDeadlines : undefined,
  );
}
