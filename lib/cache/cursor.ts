import { CollectionKind, Want } from '../../types/addon';
import { Cursor } from '../store/cursor';
import { Store } from '../store/store';
import type { CacheStore } from './cache-store';
import { covers, type VisitedRange, type VisitTracker } from './visit-tracker';

/** How far one cursor has come in a range. */
interface RangeProgress {
  readonly range: VisitedRange;
  /** Past the last position visited. */
  end: number;
  /** How many of the range's moves it has read. */
  read: number;
}

/** A cursor over a cache that visits no entry twice; see visit-tracker.ts. */
export class CacheCursor extends Cursor {
  private readonly visits: VisitTracker;
  private ranges: RangeProgress[] = [];
  private current: RangeProgress | undefined = undefined;
  /** The keys that were visited and have moved since. */
  private visited: Store | undefined = undefined;
  private visitsVersion = 0;

  constructor(cache: CacheStore, want: Want) {
    super(cache.store, want, cache);
    this.visits = cache.visits;
    this.reads = want | Want.Keys;
  }

  override advance(): boolean {
    while (super.advance()) {
      if (this.visitsVersion !== this.visits.version) this.readMoves();
      if (this.visited?.has(this.rawKey())) continue;
      this.mark(this.sequence - 1);
      return true;
    }
    for (const { range } of this.ranges.splice(0)) this.visits.leave(range);
    this.visited?.release();
    this.visited = this.current = undefined;
    return false;
  }

  private readMoves(): void {
    for (const progress of this.ranges) {
      for (const { moved } = progress.range; progress.read < moved.length; progress.read++) {
        const { sequence, key } = moved[progress.read];
        if (sequence >= progress.end) continue;
        this.visited ??= Store.create(CollectionKind.Set, { keyCodec: this.store.keyCodec });
        this.visited.set(key, undefined);
      }
    }
    this.ranges = this.ranges.filter(({ range }) => !range.closed);
    this.visitsVersion = this.visits.version;
  }

  private mark(sequence: number): void {
    let progress = this.current;
    if (progress === undefined || !covers(progress.range, this.queue, sequence))
      progress = this.enter(sequence);
    progress.end = sequence + 1;
    if (progress.range.end <= sequence) progress.range.end = sequence + 1;
  }

  private enter(sequence: number): RangeProgress {
    // Forget the last range if it has closed, since its moves have been read. A loop that deletes
    // as it goes can close one at every step.
    if (this.ranges.at(-1)?.range.closed) this.ranges.pop();
    const range = this.visits.enter(this.queue, sequence);
    this.current = { range, end: 0, read: range.moved.length };
    this.ranges.push(this.current);
    return this.current;
  }
}
