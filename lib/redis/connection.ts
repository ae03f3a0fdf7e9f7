// What the cache must know of a connection: whose replies it may be given, whether the server is
// tracking them, and what it writes.
import type { Arguments, Observer, Sending } from './internals';
import { copyOf } from './names';
import type { Argument, CallOptions, Client } from './provider';
import type { Writes } from './writes';

const upperCase = (argument: Argument | undefined): string => String(argument).toUpperCase();

const FLUSHES = ['FLUSHALL', 'FLUSHDB', 'SWAPDB'];
// Common commands that change no key, though they can reach the server without being cached. Any
// other is taken for a write, which at worst costs a miss.
const READS = new Set([
  ...['GET', 'MGET', 'HGET', 'HMGET', 'HGETALL', 'EXISTS', 'TYPE', 'TTL', 'PTTL', 'WATCH', 'PING'],
  ...['SCAN', 'HSCAN', 'SSCAN', 'ZSCAN', 'PUBLISH', 'EVAL_RO', 'EVALSHA_RO', 'FCALL_RO'],
]);

/** What the connections need of their cache. */
export interface Owner {
  readonly writes: Writes;
  /** A new prefix for the names of replies. */
  newScope(): string;
  /** Forgets every reply. */
  forget(): void;
}

export class Connection implements Observer {
  options: CallOptions | undefined = undefined;
  /** Set when the server has refused the command, until the connection changes. */
  refusesPttl = false;
  private epoch: number;
  /** The unanswered commands that change the connection itself. */
  private changesInFlight = 0;
  private tracked = true;
  /** The commands since a bare MULTI, which take effect at its EXEC. */
  private transaction: Arguments[] | undefined = undefined;
  /** ASKING holds for one command, so no PTTL may come between the two. */
  private followsAsking = false;
  private isReading = false;

  /** `scope` starts the name of each reply. Connections with the same one share their replies. */
  constructor(
    readonly client: Client,
    public scope: string,
    private readonly owner: Owner,
  ) {
    this.epoch = client.socketEpoch;
    // `quit` tells the cache nothing.
    client.on('end', () => owner.forget());
  }

  /** Whether a reply may be kept, or given from the cache, just now. */
  get mayCache(): boolean {
    const { client } = this;
    // A read under WATCH must be no older than that, and one made by another connection may be.
    if (!client.isReady || !client.isOpen || client.isWatching) return false;
    if (this.changesInFlight !== 0 || this.followsAsking) return false;
    this.noticeReconnection();
    return this.tracked && this.transaction === undefined;
  }

  /** Runs `send`, whose commands are known to change nothing. */
  read<T>(send: () => T): T {
    this.isReading = true;
    try {
      return send();
    } finally {
      this.isReading = false;
    }
  }

  sendCommands(commands: readonly Arguments[], send: Sending): Promise<unknown> {
    this.followsAsking = false;
    if (this.isReading) return send();
    if (this.changesInFlight === 0) this.noticeReconnection();
    const endings: (() => void)[] = [];
    const written: Arguments[] = [];
    for (const args of commands) {
      // node-redis has an error for anything else.
      if (Array.isArray(args)) this.follow(args, written, endings);
    }
    if (written.length !== 0) endings.push(this.owner.writes.begin(written));
    return endings.length === 0 ? send() : thenEnd(send, endings);
  }

  /** Unlike the bare command, this method turns tracking on again. */
  reset(send: Sending): Promise<unknown> {
    this.tracked = true;
    this.transaction = undefined;
    return thenEnd(send, [this.beginSwitch()]);
  }

  /** Adds the command to `written` if it may change its keys, and to `endings` what its answer ends. */
  private follow(args: Arguments, written: Arguments[], endings: (() => void)[]): void {
    const name = upperCase(args[0]);
    this.followsAsking = name === 'ASKING';
    if (!['MULTI', 'EXEC'].includes(name)) this.transaction?.push(args.map(copyOf));
    if (name === 'MULTI') {
      this.transaction ??= [];
      endings.push(this.beginChange());
    } else if (name === 'EXEC' || name === 'DISCARD') {
      const queued = this.transaction ?? [];
      this.transaction = undefined;
      if (name === 'EXEC') for (const each of queued) this.follow(each, written, endings);
    } else if (name === 'RESET' || (name === 'CLIENT' && upperCase(args[1]) === 'TRACKING')) {
      this.tracked = false;
      endings.push(this.beginSwitch());
    } else if (FLUSHES.includes(name)) endings.push(this.owner.writes.beginFlush());
    else if (this.switches(name)) endings.push(this.beginSwitch());
    else if (!READS.has(name)) written.push(args);
  }

  /** Whether reads may give other replies after this command, with no invalidation. */
  private switches(name: string): boolean {
    // AUTH may change the user, except under a streaming provider, which only renews the same
    // user's token.
    if (name === 'AUTH')
      return this.client.options?.credentialsProvider?.type !== 'streaming-credentials-provider';
    return name === 'SELECT' || name === 'HELLO';
  }

  private beginChange(): () => void {
    this.changesInFlight++;
    return () => {
      this.changesInFlight--;
      // The command may have waited for a new socket, and then what it did holds for that one.
      if (this.epoch !== this.client.socketEpoch) this.owner.forget();
      this.epoch = this.client.socketEpoch;
    };
  }

  private beginSwitch(): () => void {
    this.scope = this.owner.newScope();
    this.refusesPttl = false;
    const end = this.beginChange();
    return () => {
      end();
      this.owner.forget();
    };
  }

  private noticeReconnection(): void {
    if (this.epoch === this.client.socketEpoch) return;
    this.epoch = this.client.socketEpoch;
    this.tracked = true;
    this.refusesPttl = false;
    this.transaction = undefined;
    this.owner.forget();
  }
}

/** The endings run before the caller hears of the answer. */
async function thenEnd(send: Sending, endings: readonly (() => void)[]): Promise<unknown> {
  try {
    return await send();
  } finally {
    for (const end of endings) end();
  }
}
