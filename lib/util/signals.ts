// Listening for aborts. A signal gets one listener however many wait on it, since Node 20 warns of a
// leak at the eleventh.
import { BuiltInSet } from './built-ins';
import type { Signal } from './checks';

interface Listening {
  readonly callbacks: Set<() => void>;
  readonly listener: () => void;
}

const bySignal = new WeakMap<Signal, Listening>();

function listenTo(signal: Signal): Listening {
  const callbacks = new BuiltInSet<() => void>();
  const listener = (): void => {
    for (const callback of callbacks) callback();
  };
  signal.addEventListener('abort', listener);
  bySignal.set(signal, { callbacks, listener });
  return { callbacks, listener };
}

/** Calls back when the signal aborts. Returns a function that stops listening. */
export function onAbort(signal: Signal, callback: () => void): () => void {
  const { callbacks, listener } = bySignal.get(signal) ?? listenTo(signal);
  callbacks.add(callback);
  return () => {
    callbacks.delete(callback);
    if (callbacks.size !== 0) return;
    bySignal.delete(signal);
    signal.removeEventListener('abort', listener);
  };
}
