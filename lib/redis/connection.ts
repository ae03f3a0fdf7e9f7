// What the cache must know of a connection: whose replies it may be given, and whether the server is
// tracking them. node-redis tells a cache too little of that, so this watches the client itself.
import { WARNING } from '../util/background';
import { findDifference, hasBeenSwitched } from './internals';
import type { Argument, CallOptions, Client, Send } from './provider';

type Arguments = readonly Argument[];
type Method = (this: Client, ...args: never[]) => Promise<unknown>;

const upperCase = (argument: Argument | undefined): string => String(argument).toUpperCase();

/** What the connections need of their cache. */
interface Owner {
  newScope(): string;
  /** Forgets every reply. */
  forget(): void;
}

export class Connection {
  private epoch: number;
  private switchesInFlight = 0;
  private tracked = true;
  private inTransaction = false;
  /** Set while `optionsOf` runs. */
  private intercept: ((options: CallOptions | undefined) => void) | undefined = undefined;

  /** `scope` starts the name of each reply. Connections with the same one share their replies. */
  constructor(
    readonly client: Client,
    public scope: string,
    private readonly owner: Owner,
  ) {
    this.epoch = client.socketEpoch;
    // `quit` tells the cache nothing.
    client.on('end', () => owner.forget());
    this.watch('sendCommand', (send, args: Arguments, options?: CallOptions) => {
      if (this.intercept === undefined) return this.follow([args], send);
      this.intercept(options);
      return undefined;
    });
    for (const name of ['_executeMulti', '_executePipeline'] as const) {
      this.watch(name, (send, commands: { args: Arguments }[]) =>
        this.follow(
          commands.map(({ args }) => args),
          send,
        ),
      );
    }
    // Unlike the bare command, this method turns tracking on again.
    this.watch('reset', (send) => {
      this.tracked = true;
      this.inTransaction = false;
      return this.switchBy(send);
    });
  }

  /** Whether a reply may be kept, or given from the cache, just now. */
  get mayCache(): boolean {
    const { socketEpoch } = this.client;
    if (socketEpoch !== this.epoch) {
      this.epoch = socketEpoch;
      this.tracked = true;
      this.inTransaction = false;
      this.owner.forget();
    }
    return this.tracked && !this.inTransaction && this.switchesInFlight === 0;
  }

  /**
   * The options of the call that `send` would make, found by calling it while `sendCommand` is
   * intercepted. If the command went out by another way after all, this gives the promise of its
   * reply.
   */
  optionsOf(send: Send): CallOptions | PromiseLike<unknown> {
    let found: CallOptions | undefined;
    this.intercept = (options) => {
      found = options ?? this.client._commandOptions ?? {};
    };
    try {
      const reply = send();
      return found ?? reply;
    } finally {
      this.intercept = undefined;
    }
  }

  /** Puts `around` in the place of a method of this one client, and of its `with...` proxies. */
  private watch<Args extends unknown[]>(
    name: 'sendCommand' | '_executeMulti' | '_executePipeline' | 'reset',
    around: (send: Send, ...args: Args) => Promise<unknown> | undefined,
  ): void {
    const { client } = this;
    const own = Object.hasOwn(client, name) ? Reflect.get(client, name) : undefined;
    // The prototype's is looked up at each call, since instrumentation may replace it later.
    const method = (): Method => own ?? Reflect.get(Object.getPrototypeOf(client), name);
    Object.defineProperty(client, name, {
      configurable: true,
      writable: true,
      value(this: Client, ...args: Args): Promise<unknown> | undefined {
        return around(() => Reflect.apply(method(), this, args), ...args);
      },
    });
  }

  /** Sends the commands, and notes what they do to the connection. */
  private follow(commands: Arguments[], send: Send): Promise<unknown> {
    let switches = false;
    for (const args of commands) switches = this.note(args) || switches;
    return switches ? this.switchBy(send) : send();
  }

  /** Returns whether reads may give other replies after this command, with no invalidation. */
  private note(args: Arguments): boolean {
    const name = upperCase(args[0]);
    if (name === 'MULTI') this.inTransaction = true;
    else if (name === 'EXEC' || name === 'DISCARD') this.inTransaction = false;
    else if (name === 'RESET' || (name === 'CLIENT' && upperCase(args[1]) === 'TRACKING')) {
      this.tracked = false;
      return true;
    }
    // AUTH may change the user, except under a streaming provider, which only renews the same
    // user's token.
    if (name === 'AUTH')
      return this.client.options?.credentialsProvider?.type !== 'streaming-credentials-provider';
    return name === 'SELECT' || name === 'SWAPDB' || name === 'HELLO';
  }

  private async switchBy(send: Send): Promise<unknown> {
    this.scope = this.owner.newScope();
    this.switchesInFlight++;
    try {
      return await send();
    } finally {
      this.switchesInFlight--;
      this.owner.forget();
    }
  }
}

/** The connections of one cache, each known from its first read on. */
export class Connections implements Owner {
  private readonly known = new WeakMap<Client, Connection>();
  /** Set once a client has proved to be of a version of node-redis that cannot be followed. */
  private hasGivenUp = false;
  /** A pool makes its connections from one object, while `duplicate` and a cluster copy theirs. */
  private readonly scopesByOptions = new WeakMap<object, string>();
  private scopes = 0;

  constructor(readonly forget: () => void) {}

  /** The client's connection, or `undefined` if its reads must bypass the cache just now. */
  usable(client: Client): Connection | undefined {
    const known = this.known.get(client);
    if (known === undefined && !this.canFollow(client)) return undefined;
    // A read under WATCH must be no older than that, and one made by another connection may be.
    if (!client.isReady || !client.isOpen || client.isWatching) return undefined;
    const connection = known ?? this.meet(client);
    return connection.mayCache ? connection : undefined;
  }

  /**
   * A new prefix for the names of replies. The first is empty, since most caches need no other and
   * each reply is charged for its name.
   */
  newScope(): string {
    return this.scopes++ === 0 ? '' : `@${this.scopes};`;
  }

  private canFollow(client: Client): boolean {
    if (this.hasGivenUp) return false;
    const difference = findDifference(client);
    if (difference === undefined) return true;
    this.hasGivenUp = true;
    process.emitWarning(
      `CuckooClientSideCache passes every call to the server, since in this version of node-redis ${difference}. ` +
        'Upgrade cuckoo-collections, or go back to an earlier node-redis',
      { type: WARNING, code: 'REDIS_CACHE_BYPASSED' },
    );
    return false;
  }

  private meet(client: Client): Connection {
    const sharedBy = hasBeenSwitched(client) ? client : (client.options ?? client);
    const scope = this.scopesByOptions.get(sharedBy) ?? this.newScope();
    this.scopesByOptions.set(sharedBy, scope);
    const connection = new Connection(client, scope, this);
    this.known.set(client, connection);
    return connection;
  }
}
