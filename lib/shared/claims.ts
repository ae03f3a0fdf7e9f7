// One load of a key among all processes. The loader leaves a claim with a ticket in the cache, and
// its result is stored only if that is still there. So a `set`, `delete` or `clear` meanwhile wins.

import { Condition } from '../../types/addon';
import { LOAD_OPTIONS, parseWriteOptions } from '../loading/call-options';
import type { Call, Claim, Load } from '../loading/load';
import { type Claims, MOST_WAITS, type RunningLoad } from '../loading/loader';
import { wantsStale } from '../loading/options';
import { inBackground, warn } from '../util/background';
import { BuiltInMap, BuiltInSet } from '../util/built-ins';
import { type Attachment, closedError } from './attachment';
import { RemoteLoad } from './remote-load';

// Claims are renewed this often, which is a tenth of the time after which one lapses.
const RENEWAL_MS = 1000;
// Renewing finds the claims that writes have taken away. So that those cannot pile up between two
// renewals, there is also one whenever the claims have doubled, from this many on.
const FEW_CLAIMS = 256;
const RETRY_MS = 5;

interface SharedClaim extends Claim {
  readonly rawKey: unknown;
}

export class SharedClaims implements Claims {
  /** By ticket. A claim with none is its own key. */
  private readonly held = new BuiltInMap<unknown, SharedClaim>();
  private readonly awaited = new BuiltInMap<number, RemoteLoad>();
  /**
   * Writes that end a claim, and found their shard busy. They are retried, since other processes
   * wait until they are made.
   */
  private readonly unwritten = new BuiltInSet<() => void>();
  private renewsAtSize = FEW_CLAIMS;
  private renewal: ReturnType<typeof setInterval> | undefined = undefined;
  private retry: ReturnType<typeof setTimeout> | undefined = undefined;

  constructor(private readonly cache: Attachment) {}

  loadOf(rawKey: unknown): Load | undefined {
    if (this.held.size === 0) return undefined;
    return this.held.get(this.cache.claimOn(rawKey)?.ticket)?.load;
  }

  // The cache is asked every time, since a load that began before a `delete` must not be joined.
  take(call: Call, takesOver?: number): RunningLoad | Claim | undefined {
    const { cache } = this;
    const { rawKey, request, forced, waits } = call;
    if (this.unwritten.size !== 0) this.writeAgain();
    if (this.held.size >= this.renewsAtSize) this.renew();
    const found = cache.claim(rawKey, forced, wantsStale(request), takesOver);
    if (found === 0) return undefined;
    if (found === undefined) return this.add(rawKey, undefined);
    const ticket = Math.abs(found);
    const ours = this.held.get(ticket);
    if (ours !== undefined) return ours.load;
    // After MOST_WAITS the load runs beside another process's, under its ticket. Whichever result
    // then comes first is stored.
    if (found > 0 || waits >= MOST_WAITS) return this.add(rawKey, ticket);
    return this.awaited.get(ticket) ?? new RemoteLoad(cache, rawKey, ticket, this.awaited);
  }

  /** Follows the closing of the attachment, which has ended its claims. */
  close(): void {
    clearTimeout(this.retry);
    this.unwritten.clear();
    // They meet the error when they look again.
    for (const { waiters } of this.awaited.values()) waiters.endAll();
    for (const claim of this.held.values()) {
      this.forget(claim);
      claim.load?.cancel(closedError());
    }
  }

  /** With no ticket the load runs, but nothing is stored. */
  private add(rawKey: unknown, ticket: number | undefined): Claim {
    const { cache } = this;
    const end = (write: (ticket: number) => void): void => {
      if (this.forget(claim) && ticket !== undefined) this.write(() => write(ticket));
    };
    const claim: SharedClaim = {
      rawKey,
      ticket,
      load: undefined,
      writeOptionsFor(value, options) {
        const writeOptions = parseWriteOptions(options, cache.defaults.writeOptions, LOAD_OPTIONS);
        if (ticket !== undefined) cache.checkValue(value);
        return { ...writeOptions, start: writeOptions.start ?? Date.now() };
      },
      store: (raw, writeOptions) =>
        end((ticket) => cache.set(rawKey, raw, writeOptions, Condition.Claimed, ticket)),
      release: (removesOld) => end((ticket) => cache.releaseClaim(rawKey, ticket, removesOld)),
    };
    if (this.held.size === 0) this.startRenewing();
    this.held.set(ticket ?? claim, claim);
    return claim;
  }

  /** False if the claim was no longer held. */
  private forget(claim: SharedClaim): boolean {
    const wasHeld = this.held.delete(claim.ticket ?? claim);
    if (this.held.size === 0) clearInterval(this.renewal);
    return wasHeld;
  }

  /** This is not part of `add`, so that the timer's closure does not keep the first load alive. */
  private startRenewing(): void {
    this.renewal = inBackground(() => setInterval(() => this.renew(), RENEWAL_MS).unref());
  }

  private renew(): void {
    try {
      for (const claim of this.held.values()) {
        const { rawKey, ticket } = claim;
        if (ticket !== undefined && !this.cache.renewClaim(rawKey, ticket)) this.forget(claim);
      }
    } catch (error) {
      warn(error);
    }
    this.renewsAtSize = Math.max(2 * this.held.size, FEW_CLAIMS);
  }

  private write(step: () => void): void {
    try {
      step();
    } catch (error) {
      if ((error as { code?: string }).code !== 'ERR_SHARED_CACHE_BUSY') throw error;
      this.unwritten.add(step);
      this.retry ??= inBackground(() => setTimeout(() => this.writeAgain(), RETRY_MS).unref());
    }
  }

  private writeAgain(): void {
    clearTimeout(this.retry);
    this.retry = undefined;
    for (const step of [...this.unwritten]) {
      this.unwritten.delete(step);
      try {
        this.write(step);
      } catch (error) {
        warn(error);
      }
    }
  }
}
