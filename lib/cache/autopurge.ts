// The one timer behind `ttlAutopurge`. It waits for the earliest deadline, and then makes a pass over
// the cache, a short step for each turn of the event loop. That pass finds the next deadline.

import type { Store } from '../store/store';
import { inBackground } from '../util/background';
import { LONGEST_DELAY } from '../util/timers';
import { Purge } from './expiry';

// After a pass it rests one millisecond for every this many entries. A cache in which something is
// always expiring then spends about a hundredth of its time looking.
const ENTRIES_PER_REST = 500;
// A pass may take one step for every this many entries, though a step covers at least a thousand.
// One that needs more is chasing entries that the policy keeps moving ahead of it, and starts
// again.
const ENTRIES_PER_STEP = 500;

/** What it needs of its cache. */
export interface Purgeable {
  readonly store: Store;
  /** The time as of which to purge. May throw. */
  now(): number;
  /** Disposes of what a step has removed. */
  handleReports(): void;
}

/**
 * The timer's callback. It is made outside the class, so that it closes over nothing that keeps the
 * cache alive.
 */
function callBack(owner: WeakRef<Autopurge>): () => void {
  return () => owner.deref()?.fire();
}

/** Apart from its owner, so that the timer can be stopped once that has been collected. */
interface TimerHolder {
  timer: ReturnType<typeof setTimeout> | undefined;
}

const dropped = new FinalizationRegistry<TimerHolder>(({ timer }) => clearTimeout(timer));

export class Autopurge {
  private readonly callback = callBack(new WeakRef(this));
  private readonly holder: TimerHolder = { timer: undefined };
  /**
   * The earliest deadline that is known. During a pass, it leaves out those that the pass will
   * report.
   */
  private due = Number.POSITIVE_INFINITY;
  private restsUntil = Number.NEGATIVE_INFINITY;
  private pass: Purge | undefined = undefined;
  private stepsLeft = 0;

  constructor(private readonly cache: Purgeable) {
    dropped.register(this, this.holder);
  }

  /** Makes sure that the timer fires soon after this deadline. */
  expect(deadline: number, now: number): void {
    if (deadline >= this.due) return;
    this.due = deadline;
    if (this.pass === undefined) this.wait(now);
  }

  /** Stops the timer, for a cache that is now empty. */
  cancel(): void {
    clearTimeout(this.holder.timer);
    this.holder.timer = this.pass = undefined;
    this.due = Number.POSITIVE_INFINITY;
    this.restsUntil = Number.NEGATIVE_INFINITY;
  }

  private arm(delay: number): void {
    clearTimeout(this.holder.timer);
    const ms = Math.min(Math.max(delay, 1), LONGEST_DELAY);
    this.holder.timer = inBackground(() => setTimeout(this.callback, ms));
    // A test environment's timers may be a browser's.
    this.holder.timer.unref?.();
  }

  private wait(now: number): void {
    if (this.due === Number.POSITIVE_INFINITY) return;
    // An entry is still good at its deadline.
    this.arm(Math.floor(Math.max(this.due, this.restsUntil) - now) + 1);
  }

  private readClock(): number {
    try {
      return this.cache.now();
    } catch (error) {
      // The timer stops, until the next entry with a deadline starts it again.
      this.cancel();
      throw error;
    }
  }

  fire(): void {
    const now = this.readClock();
    if (this.pass === undefined && now <= this.due) {
      this.wait(now);
      return;
    }
    if (this.pass === undefined || --this.stepsLeft < 0) {
      this.pass = new Purge(this.cache.store);
      this.stepsLeft = this.cache.store.size / ENTRIES_PER_STEP + 2;
      this.due = Number.POSITIVE_INFINITY;
    }
    const { pass } = this;
    try {
      do {
        pass.step(now);
        this.cache.handleReports();
      } while (pass.betweenQueues);
    } finally {
      // `dispose` may have cleared the cache.
      if (pass === this.pass) this.goOn(pass, now);
    }
  }

  private goOn(pass: Purge, now: number): void {
    if (!pass.done) {
      this.arm(1);
      return;
    }
    this.pass = undefined;
    this.due = Math.min(this.due, pass.earliest);
    this.restsUntil = now + this.cache.store.size / ENTRIES_PER_REST;
    this.wait(now);
  }
}
