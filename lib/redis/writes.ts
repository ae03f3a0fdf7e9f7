// This process's own writes. The server announces a change only after it has answered the command,
// and perhaps on another connection, which is too late for a read that follows at once. So from when
// a command is sent until it is answered, no reply about its keys is held.
import { BuiltInMap } from '../util/built-ins';
import { isBytes } from '../util/checks';
import type { Arguments } from './internals';
import { nameOfKey } from './names';
import type { Argument } from './provider';
import type { TrackedReplies } from './tracked-replies';

// Which arguments are keys is not known for every command, so any may be. A long one is most likely a
// value, and is told from others by this many of its first bytes.
const LONGEST_COMPARED = 128;

function startOf(argument: Argument): string {
  // A string may be cut within a character, whose bytes lie past those that are compared.
  const start =
    typeof argument === 'string'
      ? argument.slice(0, LONGEST_COMPARED + 1)
      : argument.subarray(0, LONGEST_COMPARED);
  return nameOfKey(start).slice(0, LONGEST_COMPARED);
}

export class Writes {
  /** For each argument, how many unanswered commands have it. */
  private readonly unanswered = new BuiltInMap<string, number>();
  private flushes = 0;

  constructor(private readonly tracked: TrackedReplies) {}

  mayChange(key: Argument): boolean {
    return this.flushes !== 0 || (this.unanswered.size !== 0 && this.unanswered.has(startOf(key)));
  }

  /** For commands that may change their keys. Returns what to call once they have been answered. */
  begin(commands: readonly Arguments[]): () => void {
    const starts: string[] = [];
    for (const args of commands) {
      for (let i = 1; i < args.length; i++) {
        const argument = args[i];
        // node-redis refuses any other.
        if (typeof argument !== 'string' && !isBytes(argument)) continue;
        this.tracked.invalidate(argument);
        starts.push(startOf(argument));
      }
    }
    this.count(starts, 1);
    return () => this.count(starts, -1);
  }

  /** As `begin`, for a command that may change any key. */
  beginFlush(): () => void {
    this.tracked.clear();
    this.flushes++;
    return () => void this.flushes--;
  }

  private count(starts: readonly string[], change: number): void {
    for (const start of starts) {
      const count = (this.unanswered.get(start) ?? 0) + change;
      if (count === 0) this.unanswered.delete(start);
      else this.unanswered.set(start, count);
    }
  }
}
