/** `setTimeout` fires at once if it is given more. */
export const LONGEST_DELAY = 2 ** 31 - 1;

const nothing = (): void => undefined;

/**
 * Calls back after any number of milliseconds, or for `Infinity` never. Returns a function that
 * stops it. The global timers are looked up at each use, so that a test's fake ones work.
 */
export function after(ms: number, callback: () => void): () => void {
  if (ms === Number.POSITIVE_INFINITY) return nothing;
  let timer: ReturnType<typeof setTimeout>;
  const arm = (left: number): void => {
    timer =
      left > LONGEST_DELAY
        ? setTimeout(() => arm(left - LONGEST_DELAY), LONGEST_DELAY)
        : setTimeout(callback, Math.ceil(left));
  };
  arm(ms);
  return () => clearTimeout(timer);
}
