// One load of a key among all processes. The loader leaves a claim with a ticket in the cache, and
// its result is stored only if that is still there. So a `set`, `delete` or `clear` meanwhile wins.
import { Condition, Outcome } from '../../types/addon';
import { parseResultOptions } from '../loading/call-options';
import {
  type Claim,
  type Claims,
  type Miss,
  MOST_WAITS,
  type RemoteLoad,
} from '../loading/entries';
import type { Load } from '../loading/load';
import { wantsStale } from '../loading/options';
import { inBackground, warn } from '../util/background';
import { type Attachment, closedError } from './attachment';
import { Waits } from './waits';

// Claims are renewed this often, which is a tenth of the time after which one lapses.
const RENEWAL_MS = 1000;
const RETRY_MS = 5;

export class SharedClaims implements Claims<Load> {
  readonly storesAtOnce = true;
  /** With their raw keys. */
  private readonly running = new Map<Claim<Load>, unknown>();
  private readonly byTicket = new Map<number | undefined, Claim<Load>>();
  /**
   * Writes that end a claim, and found their shard busy. They are retried, since other processes
   * wait until they are made.
   */
  private readonly unwritten = new Set<() => void>();
  private readonly waits: Waits;
  private renewal: ReturnType<typeof setInterval> | undefined = undefined;
  private retry: ReturnType<typeof setTimeout> | undefined = undefined;

  constructor(private readonly cache: Attachment) {
    this.waits = new Waits(cache);
  }

  find(rawKey: unknown): Claim<Load> | undefined {
    if (this.byTicket.size === 0) return undefined;
    return this.byTicket.get(this.cache.claimOn(rawKey)?.ticket);
  }

  // The cache is asked every time, since a load that began before a `delete` must not be joined.
  take(miss: Miss, takesOver?: number): Claim<Load> | RemoteLoad | undefined {
    const { cache } = this;
    const { rawKey, request, forced, waits } = miss;
    if (this.unwritten.size !== 0) this.writeAgain();
    const found = cache.claim(rawKey, forced, wantsStale(request), takesOver);
    if (found === 0) return undefined;
    if (found === undefined) return this.add(rawKey, undefined);
    const ticket = Math.abs(found);
    const ours = this.byTicket.get(ticket);
    if (ours !== undefined) return ours;
    // After MOST_WAITS the load runs beside another process's, under its ticket. Whichever result
    // then comes first is stored.
    if (found > 0 || waits >= MOST_WAITS) return this.add(rawKey, ticket);
    return {
      ticket,
      ended: { subscribe: (listener) => this.waits.subscribe(rawKey, ticket, listener) },
      hasWritten: () => cache.hasSignedReceipt(rawKey, ticket),
    };
  }

  /** Follows the closing of the attachment, which has ended its claims. */
  close(): void {
    clearInterval(this.renewal);
    clearTimeout(this.retry);
    this.unwritten.clear();
    this.waits.endAll();
    for (const { load } of this.running.keys()) load?.cancel(closedError());
  }

  /** With no ticket the load runs, but nothing is stored. */
  private add(rawKey: unknown, ticket: number | undefined): Claim<Load> {
    const { cache } = this;
    const end = (write: (ticket: number) => void): void => {
      this.running.delete(claim);
      this.byTicket.delete(ticket);
      if (this.running.size === 0) clearInterval(this.renewal);
      if (ticket !== undefined && !cache.closed) this.write(() => write(ticket));
    };
    const claim: Claim<Load> = {
      ticket,
      load: undefined,
      writeOptionsFor(value, options) {
        const writeOptions = parseResultOptions(options, cache.defaults.writeOptions);
        if (ticket !== undefined) cache.checkValue(value);
        return { ...writeOptions, start: writeOptions.start ?? Date.now() };
      },
      store: (raw, writeOptions) =>
        end((ticket) => {
          const outcome = cache.set(rawKey, raw, writeOptions, Condition.Claimed, ticket);
          if (outcome === Outcome.Refused) cache.releaseClaim(rawKey, ticket, false);
        }),
      release: () => end((ticket) => cache.releaseClaim(rawKey, ticket, false)),
      remove: () => end((ticket) => cache.releaseClaim(rawKey, ticket, true)),
    };
    if (this.running.size === 0) this.startRenewing();
    this.running.set(claim, rawKey);
    if (ticket !== undefined) this.byTicket.set(ticket, claim);
    return claim;
  }

  /** This is not part of `add`, so that the timer's closure does not keep the first load alive. */
  private startRenewing(): void {
    this.renewal = inBackground(() => setInterval(() => this.renew(), RENEWAL_MS).unref());
  }

  private renew(): void {
    try {
      // A load that this instance would no longer join must not hold up the others either.
      for (const [{ ticket, load }, rawKey] of this.running)
        if (ticket !== undefined && !load?.hasOutlivedItsAnswer)
          this.cache.renewClaim(rawKey, ticket);
    } catch (error) {
      warn(error);
    }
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
