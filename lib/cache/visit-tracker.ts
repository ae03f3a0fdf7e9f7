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
const STRETCH_LENGTH = 2 ** 14;

export interface Stretch {
  readonly id: number;
  readonly queue: number;
  readonly start: number;
  /** Past the furthest position that any iterator has visited. */
  end: number;
  /** Iterators that have entered it and not finished. */
  walkers: number;
  /** Whether it takes no more notes. */
  closed: boolean;
  readonly notes: { sequence: number; key: unknown }[];
}

/** Whether the stretch is open and has this position, which is not before its start. */
export function covers(stretch: Stretch, queue: number, sequence: number): boolean {
  return !stretch.closed && stretch.queue === queue && sequence < stretch.start + STRETCH_LENGTH;
}

function stretchId(queue: number, sequence: number): number {
  return Math.floor(sequence / STRETCH_LENGTH) * 2 + queue;
}

export class Trails {
  /** Changes whenever a note is made. */
  version = 0;
  private readonly open = new Map<number, Stretch>();

  constructor(private readonly store: Store) {}

  get wantsMoves(): boolean {
    return this.open.size !== 0;
  }

  enter(queue: number, sequence: number): Stretch {
    const id = stretchId(queue, sequence);
    let stretch = this.open.get(id);
    if (stretch === undefined) {
      // Two for each that opens, so that they cannot pile up.
      this.tidy();
      this.tidy();
      stretch = {
        id,
        queue,
        start: sequence - (sequence % STRETCH_LENGTH),
        end: 0,
        walkers: 0,
        closed: false,
        notes: [],
      };
      this.open.set(id, stretch);
      this.askForMoves();
    }
    stretch.walkers++;
    return stretch;
  }

  leave(stretch: Stretch): void {
    if (--stretch.walkers === 0) this.close(stretch);
  }

  /** An entry has moved from this position. */
  note(queue: number, sequence: number, readKey: () => unknown): void {
    const stretch = this.open.get(stretchId(queue, sequence));
    if (stretch === undefined || sequence >= stretch.end) return;
    stretch.notes.push({ sequence, key: readKey() });
    this.version++;
  }

  /** Looks at the next stretch in turn, and closes it if no entry that was visited is left there. */
  tidy(): void {
    const [stretch] = this.open.values();
    if (stretch === undefined) return;
    this.store.select();
    const first = addon.firstSequence(stretch.queue, stretch.start);
    if (first >= stretch.end) {
      this.close(stretch);
    } else {
      this.open.delete(stretch.id);
      this.open.set(stretch.id, stretch);
    }
  }

  clear(): void {
    for (const stretch of this.open.values()) this.close(stretch);
  }

  private close(stretch: Stretch): void {
    if (stretch.closed) return;
    stretch.closed = true;
    this.open.delete(stretch.id);
    this.askForMoves();
  }

  private askForMoves(): void {
    this.store.select();
    addon.reportMoves(this.wantsMoves);
  }
}
