// How long a reply holds. Redis announces a key's expiry only when it gets round to removing the key,
// which can be long after. So each miss first asks for the time that its keys have left.
import type { Connection } from './connection';
import { copyOf } from './names';
import { type Argument, isServerError } from './provider';

// The client's own options would give the number another type, or end the wait apart from the read's.
const PLAINLY = { typeMapping: undefined, abortSignal: undefined, timeout: undefined, asap: false };

export class Lifetime {
  readonly start = Date.now();
  private least = Number.POSITIVE_INFINITY;
  private unanswered = 0;
  private refused = false;

  /** Sends its commands. The read must be sent next, so that their answers come before its own. */
  constructor(
    private readonly connection: Connection,
    keys: readonly Argument[],
  ) {
    if (connection.refusesPttl) return;
    const onAnswer = (left: unknown): void => {
      this.unanswered--;
      // -1 is for a key that does not expire, and -2 for one that is absent.
      if ((left as number) >= 0) this.least = Math.min(this.least, left as number);
    };
    const onError = (error: unknown): void => {
      if (!isServerError(error) || !/^(NOPERM|ERR) /.test(error.message)) return;
      this.unanswered--;
      this.refused = true;
    };
    for (const key of keys) {
      this.unanswered++;
      connection.client.sendCommand(['PTTL', copyOf(key)], PLAINLY).then(onAnswer, onError);
    }
  }

  /** Once the read has succeeded: the milliseconds from `start` for which it holds. 0 if not known. */
  settle(): number {
    // Since the read was allowed, it is the command that was refused, and not the key.
    if (this.refused) this.connection.refusesPttl = true;
    return this.unanswered === 0 ? this.least : 0;
  }
}
