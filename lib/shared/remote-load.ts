// The load of another process or instance. Nothing wakes those who wait for it, so one timer looks at
// its claim now and then, for as long as anyone waits.
import { clearTimeout, setTimeout } from 'node:timers';
import type { RunningLoad } from '../loading/loader';
import { Waiters } from '../loading/waiting';
import { inBackground } from '../util/background';
import type { Attachment } from './attachment';

// It looks again after a time that doubles up to this.
const LONGEST_POLL_MS = 16;

export class RemoteLoad implements RunningLoad {
  readonly timeout = Number.POSITIVE_INFINITY;
  readonly waiters = new Waiters(() => this.followWaiters());
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;

  /** It is in `awaited`, under its ticket, while it has waiters. */
  constructor(
    private readonly cache: Attachment,
    private readonly rawKey: unknown,
    readonly ticket: number,
    private readonly awaited: Map<number, RemoteLoad>,
  ) {}

  private followWaiters(): void {
    const { waiters } = this;
    if (!waiters.hasCaller && !waiters.hasWatcher) {
      clearTimeout(this.timer);
      this.timer = undefined;
      this.awaited.delete(this.ticket);
    } else if (this.timer === undefined) {
      this.awaited.set(this.ticket, this);
      inBackground(() => this.lookAfter(1, this.owner()));
    } else if (waiters.hasCaller) {
      this.timer.ref();
    } else {
      this.timer.unref();
    }
  }

  private lookAfter(ms: number, owner: number | undefined): void {
    this.timer = setTimeout(() => {
      // A lapsed claim that is taken over keeps its ticket, but that is another load.
      if (owner !== undefined && this.owner() === owner)
        this.lookAfter(Math.min(2 * ms, LONGEST_POLL_MS), owner);
      else this.waiters.endAll();
    }, ms);
    if (!this.waiters.hasCaller) this.timer.unref();
  }

  /** Who holds the claim with this ticket, if anyone still does. */
  private owner(): number | undefined {
    try {
      const claim = this.cache.claimOn(this.rawKey);
      return claim?.ticket === this.ticket ? claim.owner : undefined;
    } catch {
      // The cache is damaged, or was closed before the wait. The waiters meet the error when they look again.
      return undefined;
    }
  }
}
