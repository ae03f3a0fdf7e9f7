// The library's own background work.
//
// A timer or a promise keeps the AsyncLocalStorage stores of the code that made it, and runs with
// them. The library's own can outlive that request by any length of time, so they are made here.
import { AsyncResource } from 'node:async_hooks';
import { show } from './checks';

// The names of the symbols under which a resource keeps those stores: before Node 24, from then on,
// and under --no-async-context-frame. Bun and Deno keep them out of reach.
const STORES = /^(kResourceStore|context_frame|kAsyncLocalStorageContext)$/;

const background = new AsyncResource('cuckoo-collections', { requireManualDestroy: true });
// The library may itself be loaded during a request, and there is no public way to leave all stores.
for (const key of Object.getOwnPropertySymbols(background))
  if (STORES.test(key.description ?? '')) Reflect.deleteProperty(background, key);
// It holds nothing open, and a search for open handles, such as Jest's, must not report it.
background.emitDestroy();

/** Runs `start` as part of no request. */
export function inBackground<T>(start: () => T): T {
  return background.runInAsyncScope(start);
}

/** The name of the library's process warnings. */
export const WARNING = 'CuckooCacheWarning';

/** It may be anything that user code has thrown. */
function messageOf(cause: unknown): string {
  try {
    return cause instanceof Error ? `${cause.message}` : show(cause);
  } catch {
    return show(cause);
  }
}

/**
 * Emits a process warning for an error that no caller gets. It must neither vanish nor end the
 * process.
 */
export function warn(cause: unknown, what = 'A cache met an error in the background'): void {
  const warning = new Error(`${what}: ${messageOf(cause)}`, { cause });
  process.emitWarning(Object.assign(warning, { name: WARNING }));
}

/** A `warn` that is silent after its first call, for a mistake that will come again and again. */
export function warnOnce(what?: string): (cause: unknown) => void {
  let hasWarned = false;
  return (cause) => {
    if (!hasWarned) warn(cause, what);
    hasWarned = true;
  };
}
