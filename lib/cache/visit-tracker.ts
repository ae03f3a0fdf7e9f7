// Lets an iterator visit each key once, though the policy moves entries from behind it to ahead.
//
// The queues are divided into ranges of positions, and an iterator marks how far it has come in
// each. When an entry moves out of the marked part of a range, its key is added to the range's
// list. An iterator that had passed that position skips the key when it meets it again. The cache
// knows only the ranges, never the iterators, and closes a range once all its entries have left. So
// an abandoned iterator costs at most one listed key for each entry that it visited.

import { addon } from '../native/channel';
import type { Store } from '../store/store';
import { BuiltInMap } from '../util/built-ins';

// The positions in a range. Shorter ranges close sooner after an iterator is abandoned, but an
// iterator has to look at each of its ranges after a move.
const RANGE_LENGTH = 2 ** 14;

export interface VisitedRange {
  readonly id: number;
  readonly queue: number;
  readonly start: number;
  /** Past the furthest position that any iterator has visited. */
  end: number;
  /** Iterators that have entered it and not finished. */
  iterators: number;
  /** Whether moves are no longer recorded in it. */
  closed: boolean;
  readonly moved: { sequence: number; key: unknown }[];
}

/**
 * Whether the range is open and has this position. The position must not be before the range's
 * start.
 */
export function covers(range: VisitedRange, queue: number, sequence: number): boolean {
  return !range.closed && range.queue === queue && sequence < range.start + RANGE_LENGTH;
}

function rangeId(queue: number, sequence: number): number {
  return Math.floor(sequence / RANGE_LENGTH) * 2 + queue;
}

export class VisitTracker {
  /** Changes whenever a move is recorded. */
  version = 0;
  private readonly open = new BuiltInMap<number, VisitedRange>();

  constructor(private readonly store: Store) {}

  get wantsMoves(): boolean {
    return this.open.size !== 0;
  }

  /** An iterator has reached the range with this position. */
  enter(queue: number, sequence: number): VisitedRange {
    const id = rangeId(queue, sequence);
    let range = this.open.get(id);
    if (range === undefined) {
      // Two ranges are checked for each that opens, so that abandoned ones cannot pile up.
      this.closeNextIfEmpty();
      this.closeNextIfEmpty();
      range = {
        id,
        queue,
        start: sequence - (sequence % RANGE_LENGTH),
        end: 0,
        iterators: 0,
        closed: false,
        moved: [],
      };
      this.open.set(id, range);
      this.askForMoves();
    }
    range.iterators++;
    return range;
  }

  leave(range: VisitedRange): void {
    if (--range.iterators === 0) this.close(range);
  }

  /** Records that an entry has moved from this position, if an iterator has visited it there. */
  noteMove(queue: number, sequence: number, readKey: () => unknown): void {
    const range = this.open.get(rangeId(queue, sequence));
    if (range === undefined || sequence >= range.end) return;
    range.moved.push({ sequence, key: readKey() });
    this.version++;
  }

  /**
   * Looks at the next open range in turn, and closes it if no entry that was visited is left there.
   */
  closeNextIfEmpty(): void {
    const [range] = this.open.values();
    if (range === undefined) return;
    this.store.select();
    const first = addon.firstSequence(range.queue, range.start);
    if (first >= range.end) {
      this.close(range);
    } else {
      this.open.delete(range.id);
      this.open.set(range.id, range);
    }
  }

  clear(): void {
    for (const range of this.open.values()) this.close(range);
  }

  private close(range: VisitedRange): void {
    if (range.closed) return;
    range.closed = true;
    this.open.delete(range.id);
    this.askForMoves();
  }

  private askForMoves(): void {
    this.store.select();
    addon.reportMoves(this.wantsMoves);
  }
}
