// Waiting for another process's load. Nothing wakes a waiter, so one timer for each load looks at its
// claim now and then, for as long as anyone waits.
import { clearTimeout, setTimeout } from 'node:timers';
import { inBackground } from '../util/background';
import type { Attachment } from './attachment';

// It looks again after a time that doubles up to this.
const LONGEST_POLL_MS = 16;

interface Poll {
  /** Each is told that the load has ended. */
  readonly waiters: Set<() => void>;
  timer: ReturnType<typeof setTimeout> | undefined;
}

export class Waits {
  private readonly byTicket = new Map<number, Poll>();

  constructor(private readonly cache: Attachment) {}

  /** True once the load has ended, and false if the signal aborts first. */
  until(rawKey: unknown, ticket: number, signal: AbortSignal | undefined): Promise<boolean> {
    if (signal?.aborted) return Promise.resolve(false);
    const poll = this.byTicket.get(ticket) ?? this.startPoll(rawKey, ticket);
    return new Promise((resolve) => {
      const leave = (ended: boolean): void => {
        signal?.removeEventListener('abort', onAbort);
        poll.waiters.delete(onEnd);
        resolve(ended);
        if (poll.waiters.size !== 0) return;
        clearTimeout(poll.timer);
        this.byTicket.delete(ticket);
      };
      const [onEnd, onAbort] = [(): void => leave(true), (): void => leave(false)];
      poll.waiters.add(onEnd);
      signal?.addEventListener('abort', onAbort);
    });
  }

  private startPoll(rawKey: unknown, ticket: number): Poll {
    const poll: Poll = { waiters: new Set(), timer: undefined };
    const owner = this.ownerOf(rawKey, ticket);
    const lookAfter = (ms: number): void => {
      poll.timer = setTimeout(() => {
        // A lapsed claim that is taken over keeps its ticket, but that is another load.
        if (owner !== undefined && this.ownerOf(rawKey, ticket) === owner)
          lookAfter(Math.min(2 * ms, LONGEST_POLL_MS));
        else for (const onEnd of poll.waiters) onEnd();
      }, ms);
    };
    inBackground(() => lookAfter(1));
    this.byTicket.set(ticket, poll);
    return poll;
  }

  private ownerOf(rawKey: unknown, ticket: number): number | undefined {
    try {
      const claim = this.cache.claimOn(rawKey);
      return claim?.ticket === ticket ? claim.owner : undefined;
    } catch {
      // The cache has been closed, or is damaged. The waiters meet the error when they look again.
      return undefined;
    }
  }
}
