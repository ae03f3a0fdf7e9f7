// `fetch`: who gets a value at once, who starts a load, and who waits for which.

import * as native from '../../native/channel';
import type { CacheStatus, FetchRequest } from '../call-options';
import type { Claim, Claims, Entries, Miss, RemoteLoad } from './entries';
import { Load, type Origin } from './load';
import { findOld, get, giveOld } from './stale';

const MISSING: symbol = native.MISSING;

/** A call of `fetch`, as it stands before it looks at the cache. */
type Call = Omit<Miss, 'now' | 'old'>;

/** `fetch` in a cache that has no `fetchMethod`. */
export function fetchByGet(entries: Entries, rawKey: unknown, request: FetchRequest): unknown {
  const found = get(entries, rawKey, request);
  if (request.status !== undefined) request.status.fetch = 'get';
  return entries.values.decodeResult(found);
}

function outcomeOf({ old }: Miss, inFlight: boolean): CacheStatus['fetch'] {
  if (inFlight) return 'inflight';
  if (old === undefined) return 'miss';
  return old.expired ? 'stale' : 'refresh';
}

/** True once the promise has settled, and false if the signal aborts first. */
function settles(promise: Promise<unknown>, signal: AbortSignal | undefined): Promise<boolean> {
  return new Promise((resolve) => {
    const onAbort = (): void => resolve(false);
    const onSettled = (): void => {
      signal?.removeEventListener('abort', onAbort);
      resolve(true);
    };
    promise.then(onSettled, onSettled);
    if (signal?.aborted) onAbort();
    else signal?.addEventListener('abort', onAbort, { once: true });
  });
}

export class Loader {
  /** Whether any refresh was ever forced. Until then, a hit need not check for one in flight. */
  private hasForced = false;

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
    return this.handle({ key, rawKey, request, forced, waits: 0, now, old });
  }

  private handle(miss: Miss): unknown {
    const { old, request } = miss;
    // A status records what the call found at first, not after waiting for another process.
    const status = miss.waits === 0 ? request.status : undefined;
    const turn = this.claims.take(miss);
    if (turn === undefined) {
      if (status !== undefined) status.fetch = 'hit';
      return this.lookAgain(miss);
    }
    const inFlight = 'ended' in turn || turn.load !== undefined;
    const load = 'ended' in turn ? turn : (turn.load ?? this.start(turn, miss));
    // This comes after the load has started. Assigning to the user's object can throw, which must
    // not leave a claim with no load.
    if (status !== undefined) status.fetch = outcomeOf(miss, inFlight);
    if (!request.allowStale || old === undefined) {
      if (!(load instanceof Load)) return this.waitFor(load, miss);
      return inFlight && miss.waits !== 0 ? this.joinLate(load, miss) : load.wait(miss);
    }
    if (request.status !== undefined && (inFlight || old.expired))
      request.status.returnedStale = true;
    return this.entries.values.decodeCopy(old.raw);
  }

  private start(claim: Claim<Load>, miss: Miss): Load {
    const load = new Load(this.entries, this.origin, claim, miss);
    this.hasForced ||= load.forced;
    // Before it starts, since `fetchMethod` may itself use the cache.
    claim.load = load;
    load.start(this.claims.storesAtOnce);
    return load;
  }

  private async waitFor(remote: RemoteLoad, miss: Miss): Promise<unknown> {
    const { entries } = this;
    const { rawKey, request } = miss;
    const deadline = (): number => entries.timeLeft(rawKey, 0);
    const before = miss.forced ? deadline() : undefined;
    if (await remote.ended(request.signal)) {
      // A forced call is satisfied by the other process's load. It forces one of its own only if
      // the deadline has not moved, which shows that nothing was stored.
      const forced = Number.isFinite(before) && deadline() === before;
      return this.lookAgain({ ...miss, forced, waits: miss.waits + 1 });
    }
    return this.giveUp(miss);
  }

  /**
   * Joins a load of this instance, after having waited for another process. That load may belong to
   * a later call with a later timeout, so this call's own signal must still end its wait.
   */
  private async joinLate(load: Load, miss: Miss): Promise<unknown> {
    const answer = load.wait(miss);
    return (await settles(answer, miss.request.signal)) ? answer : this.giveUp(miss);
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
    if (fresh !== MISSING) return entries.values.decode(fresh);
    return this.handle({ ...call, now, old: findOld(entries, call.rawKey, now, call.forced) });
  }
}
