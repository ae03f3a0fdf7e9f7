import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Calls `save` again and again until the signal aborts, with a pause after each so that they never
 * pile up. A failure is logged, and leaves the last file as it was.
 */
export async function keepSaving(
  save: () => Promise<void>,
  pauseMs: number,
  signal?: AbortSignal,
): Promise<void> {
  while (await sleep(pauseMs, true, { signal }).catch(() => false)) {
    await save().catch((error: Error) => console.warn(`Could not save. ${error.message}`));
  }
}
