// Waiting for another process's load. Nothing wakes a waiter, so one timer for each load looks at its
// claim now and then, for as long as anyone waits.
import { clearTimeout, setTimeout } from 'node:timers';
import { Listeners } from '../loading/waiting';
import { inBackground } from '../util/background';
import type { Attachment } from './attachment';

// It looks again after a time that doubles up to this.
const LONGEST_POLL_MS = 16;

interface Poll {
  readonly waiters: Listeners;
  timer: ReturnType<typeof setTimeout> | undefined;
}

export class Waits {
  private readonly byTicket = new Map<number, Poll>();

  constructor(private readonly cache: Attachment) {}

  /** As `Awaitable.subscribe`, for the end of the load with this ticket. */
  subscribe(rawKey: unknown, ticket: number, listener: () => void): () => void {
    const poll = this.byTicket.get(ticket) ?? this.startPoll(rawKey, ticket);
    const unsubscribe = poll.waiters.subscribe(listener);
    return () => {
      unsubscribe();
      if (!poll.waiters.isEmpty) return;
      clearTimeout(poll.timer);
      this.byTicket.delete(ticket);
    };
  }

  /** For a cache that has been closed. The waiters meet that error when they look again. */
  endAll(): void {
    for (const { waiters } of this.byTicket.values()) waiters.notify();
  }

  private startPoll(rawKey: unknown, ticket: number): Poll {
    const poll: Poll = { waiters: new Listeners(), timer: undefined };
    const owner = this.ownerOf(rawKey, ticket);
    const lookAfter = (ms: number): void => {
      poll.timer = setTimeout(() => {
        // A lapsed claim that is taken over keeps its ticket, but that is another load.
        if (owner !== undefined && this.ownerOf(rawKey, ticket) === owner)
          lookAfter(Math.min(2 * ms, LONGEST_POLL_MS));
        else poll.waiters.notify();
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
      // The cache is damaged, or was closed before the wait. The waiters meet the error when they look again.
      return undefined;
    }
  }
}
