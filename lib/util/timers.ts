/** `setTimeout` fires at once if it is given more. */
export const LONGEST_DELAY = 2 ** 31 - 1;

/**
 * Calls back after any number of milliseconds, or for `Infinity` never. The global timers are looked
 * up at each use, so that a test's fake ones work.
 */
export class Timer {
  private handle: ReturnType<typeof setTimeout> | undefined = undefined;

  constructor(
    ms: number,
    private readonly callback: () => void,
    private holdsProcess: boolean,
  ) {
    if (ms !== Number.POSITIVE_INFINITY) this.arm(ms);
  }

  /** Sets whether the process stays alive for it. */
  holdProcess(holds: boolean): void {
    this.holdsProcess = holds;
    // A test environment's timers may be a browser's.
    if (holds) this.handle?.ref?.();
    else this.handle?.unref?.();
  }

  stop(): void {
    clearTimeout(this.handle);
    this.handle = undefined;
  }

  private arm(ms: number): void {
    this.handle =
      ms > LONGEST_DELAY
        ? setTimeout(() => this.arm(ms - LONGEST_DELAY), LONGEST_DELAY)
        : setTimeout(this.callback, Math.ceil(ms));
    this.holdProcess(this.holdsProcess);
  }
}
