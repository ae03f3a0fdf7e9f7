// One caller's wait for a load, which its own signal and its own deadline can end.
import { after } from '../util/timers';

/** Something that has yet to happen. */
export interface Awaitable {
  /** Returns a function that takes the listener away. The listener must run no user code. */
  subscribe(listener: () => void): () => void;
}

export class Listeners implements Awaitable {
  private all: Set<() => void> | undefined = undefined;

  get isEmpty(): boolean {
    return !this.all?.size;
  }

  subscribe(listener: () => void): () => void {
    this.all ??= new Set();
    this.all.add(listener);
    return () => void this.all?.delete(listener);
  }

  notify(): void {
    if (this.all !== undefined) for (const listener of this.all) listener();
  }
}

export type WaitEnd = 'happened' | 'aborted' | 'overdue';

/** Resolves to whichever comes first, and leaves no timer or listener behind. */
export function waitFor(
  awaited: Awaitable,
  signal: AbortSignal | undefined,
  timeout: number,
): Promise<WaitEnd> {
  if (signal?.aborted) return Promise.resolve('aborted');
  return new Promise((resolve) => {
    const leave = (end: WaitEnd): void => {
      unsubscribe();
      stopTimer();
      signal?.removeEventListener('abort', onAbort);
      resolve(end);
    };
    const onAbort = (): void => leave('aborted');
    const unsubscribe = awaited.subscribe(() => leave('happened'));
    const stopTimer = after(timeout, () => leave('overdue'));
    signal?.addEventListener('abort', onAbort);
  });
}
