// One load of a key among all processes. The loader leaves a claim in the key's place, and its
// result is stored only if that is still there. So a `set`, `delete` or `clear` meanwhile wins.
import { setTimeout as sleep } from 'node:timers/promises';
import { Condition } from '../../types/addon';
import { inBackground } from '../background';
import { type CacheSetOptions, readTerms, type Terms } from '../cache/call-options';
import { isThenable } from '../checks';
import { MISSING } from '../native/channel';
import { type Attachment, closedError } from './attachment';
import type { FetchMethod } from './options';

// A tenth of the time after which a claim lapses, as when its process is stopped.
const RENEWAL_MS = 1000;
// A waiter looks again after a time that doubles up to this.
const LONGEST_POLL_MS = 16;
const STALE_TOO = { allowStale: true, updateAgeOnGet: false };
const REMOVAL: Terms = { ttl: -1, start: undefined, size: 0, noUpdateTTL: false };

interface Miss {
  readonly key: unknown;
  readonly rawKey: unknown;
  /** The raw value that had expired, or MISSING. */
  readonly stale: unknown;
}

interface Load {
  readonly rawKey: unknown;
  /** Of its claim. Without one it is not stored. */
  readonly ticket: number | undefined;
  readonly controller: AbortController;
}

export class SharedLoads {
  private readonly running = new Set<Load>();
  /** By ticket: the raw result of each of our claims, and the end of each of the others'. */
  private readonly results = new Map<number, Promise<unknown>>();
  private readonly waits = new Map<number, Promise<void>>();
  private renewal: ReturnType<typeof setInterval> | undefined = undefined;

  constructor(
    private readonly cache: Attachment,
    private readonly fetchMethod: FetchMethod,
  ) {}

  async fetch(givenKey: unknown): Promise<unknown> {
    const { cache } = this;
    const key = cache.keys.detach(givenKey);
    const rawKey = cache.keys.keep(key);
    let found = cache.get(rawKey, STALE_TOO);
    // The claim is looked at every time: a load that began before a `delete` must not be joined.
    for (; found === MISSING || cache.foundExpired; found = cache.peek(rawKey, STALE_TOO)) {
      const ticket = cache.claim(rawKey);
      if (ticket === 0) continue;
      const result =
        ticket === undefined || ticket > 0
          ? this.start({ key, rawKey, stale: found }, ticket)
          : this.results.get(-ticket);
      if (result === undefined) {
        await this.endOf(rawKey, -(ticket as number));
        continue;
      }
      const raw = await result;
      // Each caller gets what a hit would give.
      return raw === MISSING ? undefined : cache.values.decodeCopy(raw);
    }
    return cache.values.decode(found);
  }

  /** Follows the closing of the attachment, which has ended its claims. */
  close(): void {
    clearInterval(this.renewal);
    for (const { controller } of this.running) controller.abort(closedError());
  }

  private endOf(rawKey: unknown, ticket: number): Promise<void> {
    const poll = async (): Promise<void> => {
      for (let ms = 1; ; ms = Math.min(2 * ms, LONGEST_POLL_MS)) {
        await sleep(ms);
        if (!this.cache.isClaimed(rawKey, ticket)) return;
      }
    };
    const wait =
      this.waits.get(ticket) ?? inBackground(() => poll().finally(() => this.waits.delete(ticket)));
    this.waits.set(ticket, wait);
    return wait;
  }

  private start(miss: Miss, ticket: number | undefined): Promise<unknown> {
    const load: Load = { rawKey: miss.rawKey, ticket, controller: new AbortController() };
    if (this.running.size === 0)
      this.renewal = inBackground(() => setInterval(() => this.renew(), RENEWAL_MS).unref());
    this.running.add(load);
    const result = this.run(miss, load).finally(() => {
      this.running.delete(load);
      if (this.running.size === 0) clearInterval(this.renewal);
      if (ticket !== undefined) this.results.delete(ticket);
    });
    if (ticket !== undefined) this.results.set(ticket, result);
    return result;
  }

  private renew(): void {
    for (const { rawKey, ticket } of this.running)
      if (ticket !== undefined) this.cache.renewClaim(rawKey, ticket);
  }

  private async run({ key, stale }: Miss, load: Load): Promise<unknown> {
    const { cache, fetchMethod } = this;
    const { values } = cache;
    const options: CacheSetOptions = { ...cache.terms };
    try {
      const result = fetchMethod(key, stale === MISSING ? undefined : values.decode(stale), {
        get signal(): AbortSignal {
          return load.controller.signal;
        },
        context: undefined,
        options,
      });
      // Without waiting, if it can: the next call may fill the same array.
      const value = isThenable(result) ? await result : result;
      const raw = value === undefined ? MISSING : values.keep(value);
      if (raw === MISSING) this.settle(load, undefined, REMOVAL);
      else this.settle(load, raw, readTerms(options, cache.terms));
      return raw;
    } catch (error) {
      this.settle(load, undefined, REMOVAL);
      throw error;
    }
  }

  /** Puts the value in the place of the claim. If that cannot be reached, it is left to lapse. */
  private settle({ rawKey, ticket }: Load, raw: unknown, terms: Terms): void {
    if (ticket === undefined || this.cache.closed) return;
    try {
      this.cache.set(rawKey, raw, terms, Condition.Claimed, ticket);
    } catch (error) {
      if ((error as { code?: string }).code !== 'ERR_SHARED_CACHE_BUSY') throw error;
    }
  }
}
