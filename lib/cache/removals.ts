// What follows a native call that removed entries: letting go of objects, then telling the user.
import { Event, Register, Want } from '../../types/addon';
import * as native from '../native/channel';
import type { Store } from '../store/store';
import * as missing from '../util/missing';
import type { Callbacks, DisposeReason } from './options';
import type { VisitTracker } from './visit-tracker';

const { addon } = native;
const { registers } = native.channel;
const MISSING: symbol = missing.MISSING;

const REASONS: readonly DisposeReason[] = ['evict', 'expire', 'set', 'delete'];

/** Calls `dispose` for every removal even if it throws for some, and then throws the first error. */
export class Disposal {
  private failure: { error: unknown } | undefined = undefined;

  /** An entry that cannot be decoded goes to `onUndecodable`, or without that is an error too. */
  constructor(
    private readonly store: Store,
    readonly dispose: Callbacks['dispose'],
    private readonly onUndecodable?: (error: unknown) => void,
  ) {}

  /** Runs `step`, and keeps its error for the end. */
  attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.failure ??= { error };
    }
  }

  notify(rawKey: unknown, rawValue: unknown, reason: DisposeReason): void {
    const { store, dispose, onUndecodable } = this;
    let entry: [value: unknown, key: unknown];
    try {
      entry = [store.values.decode(rawValue), store.keys.decode(rawKey)];
    } catch (error) {
      if (onUndecodable === undefined) throw error;
      onUndecodable(error);
      return;
    }
    dispose?.(...entry, reason);
  }

  finish(): void {
    if (this.failure !== undefined) throw this.failure.error;
  }
}

/** The reports of the last cache call, which must have made some. */
export class Removals {
  private readonly first = registers[Register.FirstReport];
  private readonly end = this.first + registers[Register.Reports];
  /** The objects of the removed entries, in order. Their ids are free again. */
  private readonly objects: unknown[] = [];
  private taken = 0;

  /**
   * Frees the ids of removed objects, and tells open iterators of moves. Runs none of the user's
   * code.
   */
  constructor(
    private readonly store: Store,
    visits: VisitTracker,
  ) {
    if (!store.holdsReferences && !visits.wantsMoves) return;
    for (let index = this.first; index < this.end; index++) {
      const movedFrom = addon.describeReport(index);
      if (movedFrom === undefined) this.freeIds();
      else
        visits.noteMove(registers[Register.ReportQueue], movedFrom, () =>
          this.field(index, Want.Keys),
        );
    }
    visits.closeNextIfEmpty();
  }

  private freeIds(): void {
    const { references } = this.store;
    if (references === undefined) return;
    const keyId = registers[Register.ReportKeyId];
    const valueId = registers[Register.ReportValueId];
    if (keyId >= 0) this.objects.push(references.at(keyId));
    if (valueId >= 0) this.objects.push(references.at(valueId));
    if (valueId >= 0) references.remove(valueId);
    if (keyId >= 0 && registers[Register.ReportKeyStays] === 0) references.removeKey(keyId);
  }

  private field(index: number, which: Want): unknown {
    const result = addon.reportField(index, which);
    return which === Want.Keys ? this.store.takeKey(result) : this.store.takeValue(result);
  }

  /**
   * Calls the user's `dispose` for each removal. `newValue` is the raw value that the call has set,
   * or MISSING.
   */
  dispose(disposal: Disposal, newValue: unknown = MISSING, noDisposeOnSet = false): void {
    for (let index = this.first; disposal.dispose !== undefined && index < this.end; index++) {
      disposal.attempt(() => this.notify(index, disposal, newValue, noDisposeOnSet));
    }
    addon.dropReports(this.first);
    disposal.finish();
  }

  private notify(
    index: number,
    disposal: Disposal,
    newValue: unknown,
    noDisposeOnSet: boolean,
  ): void {
    addon.describeReport(index);
    const event: Event = registers[Register.ReportEvent];
    if (event === Event.Move) return;
    const overwritten = registers[Register.ReportKeyStays] !== 0;
    const keyObject = registers[Register.ReportKeyId] < 0 ? undefined : this.objects[this.taken++];
    const valueObject =
      registers[Register.ReportValueId] < 0 ? undefined : this.objects[this.taken++];
    if (overwritten && noDisposeOnSet) return;
    const value = valueObject ?? this.field(index, Want.Values);
    // As in lru-cache, setting a key to the value that it has disposes of nothing. This is the
    // call's first report, so no user code has run since `newValue` was encoded.
    if (overwritten && this.store.values.same(value, newValue)) return;
    disposal.notify(keyObject ?? this.field(index, Want.Keys), value, REASONS[event]);
  }
}
