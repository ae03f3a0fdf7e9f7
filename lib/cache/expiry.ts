// A cache's clock, and the search for its expired entries.
import { Input } from '../../types/addon';
import * as native from '../native/channel';
import type { Store } from '../store/store';
import { checkFinite } from '../util/checks';
import type { Callbacks } from './options';

const { addon } = native;
const { inputs } = native.channel;

export class Clock {
  /** Whether any entry may have a deadline. Until then the clock is never read. */
  timed = false;

  constructor(private readonly now: Callbacks['now']) {}

  /** The time, if it can matter. */
  time(): number | undefined {
    return this.timed ? this.read() : undefined;
  }

  read(): number {
    const { now } = this;
    return checkFinite('The result of now()', now === undefined ? Date.now() : now());
  }
}

/** One pass over a cache, in short steps. The cache may change between them. */
export class Purge {
  removed = 0;
  /** The earliest deadline among the entries that it has passed and kept. */
  earliest = Number.POSITIVE_INFINITY;
  private queue = 0;
  private sequence = 0;

  constructor(private readonly store: Store) {}

  get done(): boolean {
    return this.queue === 2;
  }

  get betweenQueues(): boolean {
    return this.queue === 1 && this.sequence === 0;
  }

  /** Removes some expired entries. The caller must then handle the native call's reports. */
  step(now: number): void {
    const { store } = this;
    const before = store.size;
    store.selectToChange();
    inputs[Input.Now] = now;
    const { next, earliest } = addon.cachePurge(this.queue, this.sequence);
    this.sequence = next;
    this.earliest = Math.min(this.earliest, earliest);
    this.removed += before - store.size;
    if (this.sequence >= 0) return;
    this.queue++;
    this.sequence = 0;
  }
}
