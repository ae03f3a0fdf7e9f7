// Those who wait for one load. Each wait is its own: its signal or its timeout ends no other.
import { BuiltInSet } from '../util/built-ins';
import type { Signal } from '../util/checks';
import { onAbort } from '../util/signals';
import { Timer } from '../util/timers';

/** What has ended a wait: the end of the load, the waiter's signal, or its timeout. */
export type WaitEnd = 'ended' | 'aborted' | 'overdue';

interface Wait {
  readonly timer: Timer | undefined;
  leave(end: WaitEnd): void;
}

export class Waiters {
  private readonly waits = new BuiltInSet<Wait>();
  /** How many of the waits are those of callers. The process stays alive for them alone. */
  private callers = 0;

  /** `onChange` is called whenever a wait has begun or ended. */
  constructor(private readonly onChange: () => void) {}

  get hasCaller(): boolean {
    return this.callers !== 0;
  }

  /** Whether there is a wait in the background. */
  get hasWatcher(): boolean {
    return this.waits.size > this.callers;
  }

  /** Leaves no timer or listener behind. */
  wait(who: 'caller' | 'watcher', timeout: number, signal?: Signal): Promise<WaitEnd> {
    const isCaller = who === 'caller';
    return new Promise((resolve) => {
      if (signal?.aborted) return resolve('aborted');
      const leave = (end: WaitEnd): void => {
        resolve(end);
        this.waits.delete(wait);
        if (isCaller) this.callers--;
        wait.timer?.stop();
        this.onChange();
        stopListening?.();
      };
      const stopListening = signal && onAbort(signal, () => leave('aborted'));
      const timer = Number.isFinite(timeout)
        ? new Timer(timeout, () => leave('overdue'), isCaller)
        : undefined;
      const wait = { timer, leave };
      this.waits.add(wait);
      if (isCaller) this.callers++;
      this.onChange();
    });
  }

  endAll(): void {
    for (const wait of this.waits) wait.leave('ended');
  }

  /** Ends the waits that have a timeout, as if that had passed. */
  endImpatient(): void {
    for (const wait of this.waits) if (wait.timer !== undefined) wait.leave('overdue');
  }
}
