// Lets an iterator visit each key once, though the policy moves entries from behind it to ahead.
//
// An iterator marks the stretches of the queues that it has passed. When an entry moves out of a
// marked stretch its key is noted there, and whoever passed it will skip that key. The cache knows
// only the stretches, never the iterators, and lets go of a stretch once its entries have all left.
// So an abandoned iterator costs at most one note for each entry that it visited, whatever follows.
import { addon } from '../native/channel';
import type { Store } from '../store/store';

// Positions in a stretch. It bounds the notes that outlive an abandoned iterator, and an iterator
// looks at each of its stretches after a move.
const RANGE_LENGTH = 2 ** 14;

export interface VisitedRange {
  readonly id: number;
  readonly queue: number;
  readonly start: number;
  /** Past the furthest position that any iterator has visited. */
  end: number;
  /** Iterators that have entered it and not finished. */
  iterators: number;
  /** Whether it takes no more notes. */
  closed: boolean;
  readonly moved: { sequence: number; key: unknown }[];
}

/** Whether the stretch is open and has this position, which is not before its start. */
export function covers(range: VisitedRange, queue: number, sequence: number): boolean {
  return !range.closed && range.queue === queue && sequence < range.start + RANGE_LENGTH;
}

function rangeId(queue: number, sequence: number): number {
  return Math.floor(sequence / RANGE_LENGTH) * 2 + queue;
}

export class VisitTracker {
  /** Changes whenever a note is made. */
  version = 0;
  private readonly open = new Map<number, VisitedRange>();

  constructor(private readonly store: Store) {}

  get wantsMoves(): boolean {
    return this.open.size !== 0;
  }

  enter(queue: number, sequence: number): VisitedRange {
    const id = rangeId(queue, sequence);
    let range = this.open.get(id);
    if (range === undefined) {
      // Two for each that opens, so that they cannot pile up.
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

  /** An entry has moved from this position. */
  noteMove(queue: number, sequence: number, readKey: () => unknown): void {
    const range = this.open.get(rangeId(queue, sequence));
    if (range === undefined || sequence >= range.end) return;
    range.moved.push({ sequence, key: readKey() });
    this.version++;
  }

  /** Looks at the next stretch in turn, and closes it if no entry that was visited is left there. */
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
