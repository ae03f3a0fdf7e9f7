// What the cache relies on in node-redis beyond its public API, and the check that this still holds.
import { isObject, isThenable } from '../util/checks';
import type { Client } from './provider';

const MEMBERS = {
  sendCommand: 'function',
  _executeMulti: 'function',
  _executePipeline: 'function',
  reset: 'function',
  resetIfDirty: 'function',
  socketEpoch: 'number',
  isOpen: 'boolean',
  isReady: 'boolean',
  isWatching: 'boolean',
};

/** Runs `action` while the object has this value in the place of its own. */
function withProperty<T>(object: object, name: string, value: unknown, action: () => T): T {
  const original = Object.getOwnPropertyDescriptor(object, name);
  Object.defineProperty(object, name, { value, configurable: true, writable: true });
  try {
    return action();
  } finally {
    if (original === undefined) Reflect.deleteProperty(object, name);
    else Object.defineProperty(object, name, original);
  }
}

/**
 * Whether the client has left the database of its options, or is otherwise not as it was made.
 * node-redis shows that only in `resetIfDirty`, which warns and resets the client. So that is
 * called with both disabled.
 */
export function hasBeenSwitched(client: Client): boolean {
  let wouldReset = false;
  const reset = (): void => {
    wouldReset = true;
  };
  const result = withProperty(
    console,
    'warn',
    () => undefined,
    () =>
      withProperty(client, 'reset', reset, () =>
        client.resetIfDirty.call({ _self: client, reset }),
      ),
  );
  if (isThenable(result)) result.then(undefined, () => undefined);
  return wouldReset;
}

/** Tries `hasBeenSwitched` on the client, while its options name a database that it cannot be in. */
function noticesSwitches(client: Client): boolean {
  const { options } = client;
  try {
    return (
      isObject(options) && withProperty(options, 'database', -1, () => hasBeenSwitched(client))
    );
  } catch {
    return false;
  }
}

/** What is not as the cache needs it, in words for a warning, or `undefined`. */
export function findDifference(client: Client): string | undefined {
  for (const [name, type] of Object.entries(MEMBERS))
    if (typeof Reflect.get(client, name) !== type) return `a client has no ${name}`;
  return noticesSwitches(client) ? undefined : 'resetIfDirty does not show a change of database';
}
