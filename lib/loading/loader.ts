// `fetch`: who gets a value at once, who starts a load, and who waits for which. It has one rule:
//
// - Every load has a deadline, its `fetchTimeout`. It has then failed, and its key is free.
// - Every caller has its own wait. Its signal ends that wait and nothing else. So does its
//   `fetchTimeout`, if the load may outlast that, and the caller then takes the key over.
// - Only the cache cancels a load: at its deadline, for a write of its key, or on closing.
//
// A caller waits in vain at most MOST_WAITS times before it has a load that ends within its timeout.
// That bounds the whole call.

import { warn, warnOnce } from '../util/background';
import * as missing from '../util/missing';
import type { CacheStatus, FetchRequest } from './call-options';
import type { Entries } from './entries';
import { type Call, type Claim, Load, type Origin, wantsOld } from './load';
import { findEntry, giveOld } from './stale';
import type { Waiters } from './waiting';

const MISSING: symbol = missing.MISSING;

// When a load fails, its own process is the likeliest to claim the key again, and a waiter could
// wait for ever. So one who has waited in vain for this many loads runs its own.
export const MOST_WAITS = 2;

/** A `Load` of this instance, or that of another instance of a shared cache. */
export interface RunningLoad {
  readonly ticket: number | undefined;
  /** `Infinity` for another instance's, of whose deadline nothing is known. */
  readonly timeout: number;
  readonly waiters: Waiters;
}

/** Who may load which key. */
export interface Claims {
  /** This instance's load of the key, unless a write has taken its claim away. */
  loadOf(rawKey: unknown): Load | undefined;
  /**
   * The key's load, or a new claim if it has none. Gives `undefined` if there is nothing to load,
   * since a fresh value has just been stored. The claim with the ticket `takesOver` is taken away.
   */
  take(call: Call, takesOver?: number): RunningLoad | Claim | undefined;
}

function isRunning(found: RunningLoad | Claim | undefined): found is RunningLoad {
  return found !== undefined && 'waiters' in found;
}

function mayOutlast(load: RunningLoad, { request }: Call): boolean {
  return load.timeout > request.fetchTimeout;
}

function outcomeOf({ old }: Call, hasJoined: boolean): CacheStatus['fetch'] {
  if (hasJoined) return 'inflight';
  if (old === undefined) return 'miss';
  return old.expired ? 'stale' : 'refresh';
}

export class Loader implements Origin {
  readonly warnOfRefusal = warnOnce();
  /** Whether any refresh was ever forced. Until then, a hit need not check for one in flight. */
  private hasForced = false;

  constructor(
    readonly entries: Entries,
    private readonly claims: Claims,
    readonly fetchMethod: Origin['fetchMethod'],
    readonly onFetchError: Origin['onFetchError'],
  ) {}

  /** The decoded value, or a promise of it. */
  fetch(givenKey: unknown, request: FetchRequest): unknown {
    const { entries } = this;
    const key = entries.keys.detach(givenKey);
    const rawKey = entries.keys.encodeCopy(key);
    const now = entries.now();
    const forced = request.forceRefresh || (this.hasForced && this.isForcedOn(rawKey));
    const raw = forced ? MISSING : entries.use(rawKey, request.updateAgeOnGet, now);
    const value = raw === MISSING ? MISSING : this.decode(raw);
    if (value === MISSING)
      return this.miss({ key, rawKey, request, old: undefined, forced, waits: 0 }, raw !== MISSING);
    if (request.status !== undefined) request.status.fetch = 'hit';
    return value;
  }

  private miss(call: Call, wasUndecodable: boolean): unknown {
    if (wasUndecodable) this.entries.recountHitAsMiss(call.rawKey);
    const mayHaveEntry = call.forced || wasUndecodable || this.entries.foundExpired;
    return mayHaveEntry ? this.lookAndServe(call) : this.serve(call);
  }

  /** Whether the key's value is being replaced on demand. Every caller waits for that. */
  private isForcedOn(rawKey: unknown): boolean {
    const starter = this.claims.loadOf(rawKey)?.starter;
    return starter?.request.forceRefresh === true && starter.old !== undefined;
  }

  /** MISSING for an entry that cannot be decoded, as one from before a type was renamed. */
  private decode(raw: unknown): unknown {
    try {
      return this.entries.values.decode(raw);
    } catch (error) {
      this.entries.warnOfUndecodable(error);
      return MISSING;
    }
  }

  /** Gives the key's value if that will do, and otherwise MISSING. Counts no hit and no miss. */
  private look(call: Call): unknown {
    const { entries } = this;
    const found = findEntry(entries, call.rawKey);
    // After a wait, a forced call is content with any value that was stored since it began. A new
    // deadline proves nothing, since a reader can move that.
    const { old } = call;
    if (call.waits !== 0 && (!old || old.expired || !entries.values.same(old.raw, found?.raw)))
      call.forced = false;
    call.old = undefined;
    if (found === undefined) return MISSING;
    const value = this.decode(entries.values.detach(found.raw));
    if (value === MISSING) call.forced = true;
    else if (found.expired || call.forced) call.old = { ...found, value };
    else return value;
    return MISSING;
  }

  private lookAndServe(call: Call, overdue?: RunningLoad): unknown {
    const value = this.look(call);
    if (value === MISSING) return this.serve(call, overdue);
    if (call.waits === 0 && call.request.status !== undefined) call.request.status.fetch = 'hit';
    return value;
  }

  /** For a call that needs a load. `overdue` is one for which it has waited its whole timeout. */
  private serve(call: Call, overdue?: RunningLoad): unknown {
    const load = this.loadFor(call, overdue);
    if (load === undefined) return this.lookAndServe(call);
    const { old, request } = call;
    const { status } = request;
    const hasJoined = !(load instanceof Load && load.starter === call);
    // A status records what the call found at first, not after waiting for a load.
    if (status !== undefined && call.waits === 0) status.fetch = outcomeOf(call, hasJoined);
    if (!request.allowStale || old === undefined) return this.waitFor(load, call);
    if (mayOutlast(load, call) && !load.waiters.hasWatcher) this.watch(load, call).catch(warn);
    if (status !== undefined && (hasJoined || old.expired)) status.returnedStale = true;
    if (old.expired) this.entries.fetchStats.staleServed++;
    // A starter's copy has gone to `fetchMethod`.
    return hasJoined ? old.value : this.entries.values.decodeCopy(old.raw);
  }

  /** Joins, starts or takes over the key's load. Gives `undefined` as `Claims.take` does. */
  private loadFor(call: Call, overdue: RunningLoad | undefined): RunningLoad | undefined {
    let found = this.claims.take(call);
    if (
      isRunning(found) &&
      (found.ticket === overdue?.ticket || (call.waits >= MOST_WAITS && mayOutlast(found, call)))
    ) {
      // That load goes on, for those who are content to wait for it. The others come to ours.
      found.waiters.endImpatient();
      found = this.claims.take(call, found.ticket);
    }
    if (found === undefined || isRunning(found)) return found;
    // The claim gets it before it starts, since `fetchMethod` may itself use the cache.
    found.load = new Load(this, found, call);
    this.hasForced ||= call.request.forceRefresh;
    found.load.start();
    return found.load;
  }

  private waitFor(load: RunningLoad, call: Call): unknown {
    const { request } = call;
    const ours = load instanceof Load ? load : undefined;
    // A `fetchMethod` that writes its own key can end its load before that has returned.
    if (ours?.result !== undefined) return ours.resultFor(call);
    const timeout = mayOutlast(load, call) ? request.fetchTimeout : Number.POSITIVE_INFINITY;
    return load.waiters.wait('caller', timeout, request.signal).then((end) => {
      if (end === 'aborted') {
        if (!wantsOld(request, ours?.options ?? {}, true)) throw request.signal?.reason;
        return giveOld(this.entries, call.old, request.status);
      }
      if (end === 'ended' && ours !== undefined) return ours.resultFor(call);
      call.waits++;
      return this.lookAndServe(call, end === 'overdue' ? load : undefined);
    });
  }

  /**
   * A caller who is given a stale value waits for nothing, and so would never take over from a
   * refresh that hangs. This waits in the place of the first such caller.
   */
  private async watch(load: RunningLoad, call: Call): Promise<void> {
    if ((await load.waiters.wait('watcher', call.request.fetchTimeout)) !== 'overdue') return;
    call.waits++;
    if (this.look(call) === MISSING) this.loadFor(call, load);
  }
}
