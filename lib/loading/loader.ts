// `fetch`: who gets a value at once, who starts a load, and who waits for which.
//
// A load ends by its own deadline, if it has one. A caller needs a deadline only to wait for a load
// that may outlast its `fetchTimeout`, and then takes over. It waits in vain at most MOST_WAITS
// times before it has a load within that timeout, which bounds the whole call.

import { BEFORE_ALL } from '../store/cursor';
import { warn } from '../util/background';
import * as missing from '../util/missing';
import type { CacheStatus, FetchRequest } from './call-options';
import {
  type Claim,
  type Claims,
  type Entries,
  type Miss,
  MOST_WAITS,
  type RemoteLoad,
} from './entries';
import { Load } from './load';
import type { Origin } from './origin';
import { findOld, giveOld } from './stale';
import { waitFor } from './waiting';

const MISSING: symbol = missing.MISSING;

/** A call of `fetch`, as it stands before it looks at the cache. */
type Call = Omit<Miss, 'now' | 'old'>;
/** What a call gets when it asks for a key's claim. */
type Turn = Claim<Load> | RemoteLoad;

function outcomeOf({ old }: Miss, inFlight: boolean): CacheStatus['fetch'] {
  if (inFlight) return 'inflight';
  if (old === undefined) return 'miss';
  return old.expired ? 'stale' : 'refresh';
}

/** The load that has the claim, or `undefined` if it is the caller's to start. */
function loadOf(turn: Turn): Load | RemoteLoad | undefined {
  return 'ended' in turn ? turn : turn.load;
}

/** Nothing is known of another process's deadline. */
function mayOutlast(load: Load | RemoteLoad, { fetchTimeout }: FetchRequest): boolean {
  return (load instanceof Load ? load.timeout : Number.POSITIVE_INFINITY) > fetchTimeout;
}

function mustTakeOver(turn: Turn, { overdue, waits, request }: Miss): boolean {
  const load = loadOf(turn);
  if (load === undefined) return false;
  if (turn.ticket === overdue) return true;
  if (!(load instanceof Load)) return false;
  return load.hasOutlivedItsAnswer || (waits >= MOST_WAITS && mayOutlast(load, request));
}

export class Loader {
  /** Whether any refresh was ever forced. Until then, a hit need not check for one in flight. */
  private hasForced = false;
  /** The tickets of the loads that `watch` is waiting for. */
  private readonly watched = new Set<number | undefined>();

  constructor(
    private readonly entries: Entries,
    private readonly claims: Claims<Load>,
    private readonly origin: Origin,
  ) {}

  /** The decoded value, or a promise of it. */
  fetch(givenKey: unknown, request: FetchRequest): unknown {
    const { entries } = this;
    const key = entries.keys.detach(givenKey);
    const rawKey = entries.keys.encodeCopy(key);
    const now = entries.now();
    // As in lru-cache, everyone waits for a forced refresh.
    const forced =
      request.forceRefresh || (this.hasForced && this.claims.find(rawKey)?.load?.forced === true);
    const fresh = forced ? MISSING : entries.use(rawKey, request.updateAgeOnGet, now);
    if (fresh !== MISSING) {
      if (request.status !== undefined) request.status.fetch = 'hit';
      return entries.values.decode(fresh);
    }
    const old = forced || entries.foundExpired ? findOld(entries, rawKey, now, forced) : undefined;
    return this.handle({ key, rawKey, request, forced, waits: 0, overdue: undefined, now, old });
  }

  private handle(miss: Miss): unknown {
    const { old, request } = miss;
    // A status records what the call found at first, not after waiting for a load.
    const status = miss.waits === 0 ? request.status : undefined;
    const turn = this.take(miss);
    if (turn === undefined) {
      if (status !== undefined) status.fetch = 'hit';
      return this.lookAgain(miss);
    }
    const inFlight = loadOf(turn) !== undefined;
    const load = 'ended' in turn ? turn : (turn.load ?? this.start(turn, miss));
    // This comes after the load has started. Assigning to the user's object can throw, which must
    // not leave a claim with no load.
    if (status !== undefined) status.fetch = outcomeOf(miss, inFlight);
    if (!request.allowStale || old === undefined) {
      if (!(load instanceof Load) || mayOutlast(load, request))
        return this.waitOut(load, turn.ticket, miss);
      return this.join(load, miss, inFlight);
    }
    if (mayOutlast(load, request)) this.watch(load, turn.ticket, miss).catch(warn);
    if (request.status !== undefined && (inFlight || old.expired))
      request.status.returnedStale = true;
    if (old.expired) this.entries.fetchStats.staleServed++;
    return this.entries.values.decodeCopy(old.raw);
  }

  /** As `Claims.take`, but takes the claim away from a load that is of no use to this call. */
  private take(miss: Miss): Turn | undefined {
    const turn = this.claims.take(miss);
    if (turn === undefined || !mustTakeOver(turn, miss)) return turn;
    // That load goes on, for those who are content to wait for it.
    if ('load' in turn) turn.load?.ended.notify();
    return this.claims.take(miss, turn.ticket);
  }

  private start(claim: Claim<Load>, miss: Miss): Load {
    const load = new Load(this.entries, this.origin, claim, miss);
    this.hasForced ||= load.forced;
    // Before it starts, since `fetchMethod` may itself use the cache.
    claim.load = load;
    load.start(this.claims.storesAtOnce);
    return load;
  }

  /** Waits for the answer of a load of this instance that cannot outlast the call's timeout. */
  private join(load: Load, miss: Miss, inFlight: boolean): Promise<unknown> {
    const { signal } = miss.request;
    // As in lru-cache, the signal of the call that started a load ends it for all, and no other
    // counts. That will not do if the load ignores the signal for a deadline, or if it belongs to a
    // later call than this, which has waited for another process.
    const heedsOwnSignal = load.hasDeadline || (inFlight && miss.waits !== 0);
    if (signal === undefined || !heedsOwnSignal || load.hasAnswered) return load.wait(miss);
    return waitFor(load.answered, signal, Number.POSITIVE_INFINITY).then((end) =>
      end === 'aborted' ? this.giveUp(miss) : load.wait(miss),
    );
  }

  /** Waits for another process's load, or for one that may outlast the call's timeout. */
  private async waitOut(
    load: Load | RemoteLoad,
    ticket: number | undefined,
    miss: Miss,
  ): Promise<unknown> {
    const end = await waitFor(load.ended, miss.request.signal, miss.request.fetchTimeout);
    if (end === 'aborted') return this.giveUp(miss);
    if (end === 'happened' && load instanceof Load && load.hasAnswerForAll) return load.wait(miss);
    return this.lookAgain(this.afterWait(miss, load, end === 'overdue' ? ticket : undefined));
  }

  /**
   * A caller who is given a stale value waits for nothing, and so would never take over from a
   * refresh that hangs. This waits in the place of the first such caller.
   */
  private async watch(
    load: Load | RemoteLoad,
    ticket: number | undefined,
    miss: Miss,
  ): Promise<void> {
    if (this.watched.has(ticket)) return;
    this.watched.add(ticket);
    const end = await waitFor(load.ended, undefined, miss.request.fetchTimeout);
    this.watched.delete(ticket);
    if (end !== 'overdue') return;
    const request = { ...miss.request, status: undefined };
    const call = { ...this.afterWait(miss, load, ticket), request };
    const now = this.entries.now();
    if (!call.forced && this.entries.has(call.rawKey, false, now)) return;
    const later = this.missOf(call, now);
    const turn = this.take(later);
    if (turn !== undefined && 'load' in turn && turn.load === undefined) this.start(turn, later);
  }

  private afterWait(miss: Miss, load: Load | RemoteLoad, overdue: number | undefined): Call {
    const forced = miss.forced && !this.isRefreshed(miss, load);
    return { ...miss, forced, waits: miss.waits + 1, overdue };
  }

  /**
   * Whether any fresh value that the key now has is certain to have been stored since the call. Its
   * deadline proves nothing, since a reader can move that.
   */
  private isRefreshed({ rawKey, old }: Miss, load: Load | RemoteLoad): boolean {
    if (old === undefined || old.expired || load.hasWritten()) return true;
    const value = this.entries.peek(rawKey, BEFORE_ALL);
    return value !== MISSING && !this.entries.values.same(value, old.raw);
  }

  /** The call's signal has ended its wait for a load that goes on. */
  private giveUp({ old, request }: Miss): unknown {
    if (request.allowStaleOnFetchAbort || request.allowStaleOnFetchRejection)
      return giveOld(this.entries, old, request.status);
    throw request.signal?.reason;
  }

  /** Looks at the cache again after a wait, without counting a hit or a miss. */
  private lookAgain(call: Call): unknown {
    const { entries } = this;
    const now = entries.now();
    const fresh = call.forced ? MISSING : entries.peek(call.rawKey, now);
    return fresh === MISSING ? this.handle(this.missOf(call, now)) : entries.values.decode(fresh);
  }

  private missOf(call: Call, now: number): Miss {
    return { ...call, now, old: findOld(this.entries, call.rawKey, now, call.forced) };
  }
}
