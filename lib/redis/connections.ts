import { WARNING } from '../util/background';
import { Connection, type Owner } from './connection';
import { findMissing, observeClients } from './internals';
import { type Client, clientPrototype } from './provider';
import type { Writes } from './writes';

const ofCache = new WeakMap<object, Connections>();
let observesClients = false;

/** The connections of one cache, each known from its first command on. */
export class Connections implements Owner {
  private readonly known = new WeakMap<Client, Connection>();
  /** Set once a client has proved to be of a version of node-redis that cannot be followed. */
  private hasGivenUp = false;
  /** A pool makes its connections from one object, while `duplicate` and a cluster copy theirs. */
  private readonly scopesByOptions = new WeakMap<object, string>();
  private scopes = 0;

  constructor(
    cache: object,
    readonly writes: Writes,
    readonly forget: () => void,
  ) {
    ofCache.set(cache, this);
    if (observesClients) return;
    observesClients = true;
    observeClients(clientPrototype(), (client) => ofCache.get(client?.clientSideCache)?.of(client));
  }

  /** `undefined` if the client cannot be followed, so that its reads must bypass the cache. */
  of(client: Client): Connection | undefined {
    return this.known.get(client) ?? (this.canFollow(client) ? this.meet(client) : undefined);
  }

  /** The first is empty, since most caches need no other and each reply is charged for its name. */
  newScope(): string {
    return this.scopes++ === 0 ? '' : `@${this.scopes};`;
  }

  private canFollow(client: Client): boolean {
    if (this.hasGivenUp) return false;
    const missing = findMissing(client);
    if (missing === undefined) return true;
    this.hasGivenUp = true;
    process.emitWarning(
      `CuckooClientSideCache passes every call to the server, since in this version of node-redis a client has no ${missing}. ` +
        'Upgrade cuckoo-collections, or go back to an earlier node-redis',
      { type: WARNING, code: 'REDIS_CACHE_BYPASSED' },
    );
    return false;
  }

  private meet(client: Client): Connection {
    const sharedBy = client.options ?? client;
    const scope = this.scopesByOptions.get(sharedBy) ?? this.newScope();
    this.scopesByOptions.set(sharedBy, scope);
    const connection = new Connection(client, scope, this);
    this.known.set(client, connection);
    return connection;
  }
}
