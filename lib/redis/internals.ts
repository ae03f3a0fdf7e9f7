// What the cache relies on in node-redis beyond its public API. node-redis tells a cache nothing of
// a client's other commands, so the methods through which they all pass are wrapped. That is done on
// the prototype, since a pool, a cluster and a Sentinel make their own clients.
import type { Argument, CallOptions, Client } from './provider';

export type Arguments = readonly Argument[];
export type Sending = () => Promise<unknown>;

/** Is told what a client does. Each method that is given `send` must call it, and return its promise. */
export interface Observer {
  /** The options of the command that the client is about to run. */
  options: CallOptions | undefined;
  sendCommands(commands: readonly Arguments[], send: Sending): Promise<unknown>;
  reset(send: Sending): Promise<unknown>;
}

type Around = (observer: Observer, send: Sending, args: never[]) => Promise<unknown>;

const sendBatch: Around = (observer, send, [commands]: { args: Arguments }[][]) =>
  observer.sendCommands(
    commands.map(({ args }) => args),
    send,
  );

const WRAPPED: Record<string, Around> = {
  _executeCommand(observer, send, args) {
    observer.options = args[2];
    try {
      return send();
    } finally {
      observer.options = undefined;
    }
  },
  sendCommand: (observer, send, [args]) => observer.sendCommands([args], send),
  _executeMulti: sendBatch,
  _executePipeline: sendBatch,
  reset: (observer, send) => observer.reset(send),
};

/** A client for which `observerOf` gives nothing runs node-redis's own method, and no more. */
export function observeClients(
  prototype: object,
  observerOf: (client: Client) => Observer | undefined,
): void {
  for (const [name, around] of Object.entries(WRAPPED)) {
    const method: unknown = Reflect.get(prototype, name);
    if (typeof method !== 'function') continue;
    Reflect.set(prototype, name, function (this: Client, ...args: never[]): unknown {
      const observer = observerOf(this._self);
      if (observer === undefined) return Reflect.apply(method, this, args);
      return around(observer, () => Reflect.apply(method, this, args), args);
    });
  }
}

const MEMBERS = {
  ...Object.fromEntries(Object.keys(WRAPPED).map((name) => [name, 'function'])),
  clientSideCache: 'object',
  socketEpoch: 'number',
  isOpen: 'boolean',
  isReady: 'boolean',
  isWatching: 'boolean',
};

/** The name of a member that the cache needs and the client lacks, or `undefined`. */
export function findMissing(client: Client): string | undefined {
  return Object.entries(MEMBERS).find(
    ([name, type]) => typeof Reflect.get(client, name) !== type,
  )?.[0];
}
