import { CollectionKind, Want } from '../../types/addon';
import { Cursor } from '../store/cursor';
import { Store } from '../store/store';
import type { BoundedStore } from './cache-store';
import { covers, type Stretch, type Trails } from './visit-tracker';

/** One walk's share of a stretch. */
interface Passage {
  readonly stretch: Stretch;
  /** Past the last position visited. */
  end: number;
  /** Notes already read. */
  read: number;
}

/** A cursor over a cache that visits no entry twice; see trails.ts. */
export class Walk extends Cursor {
  private readonly trails: Trails;
  private passages: Passage[] = [];
  private current: Passage | undefined = undefined;
  /** The keys that were visited and have moved since. */
  private visited: Store | undefined = undefined;
  private trailsVersion = 0;

  constructor(cache: BoundedStore, want: Want) {
    super(cache.store, want, cache);
    this.trails = cache.trails;
    this.reads = want | Want.Keys;
  }

  override advance(): boolean {
    while (super.advance()) {
      if (this.trailsVersion !== this.trails.version) this.readNotes();
      if (this.visited?.has(this.rawKey())) continue;
      this.mark(this.sequence - 1);
      return true;
    }
    for (const { stretch } of this.passages.splice(0)) this.trails.leave(stretch);
    this.visited?.release();
    this.visited = this.current = undefined;
    return false;
  }

  private readNotes(): void {
    for (const passage of this.passages) {
      for (const { notes } = passage.stretch; passage.read < notes.length; passage.read++) {
        const { sequence, key } = notes[passage.read];
        if (sequence >= passage.end) continue;
        this.visited ??= Store.create(CollectionKind.Set, { keyCodec: this.store.keyCodec });
        this.visited.set(key, undefined);
      }
    }
    this.passages = this.passages.filter(({ stretch }) => !stretch.closed);
    this.trailsVersion = this.trails.version;
  }

  private mark(sequence: number): void {
    let passage = this.current;
    if (passage === undefined || !covers(passage.stretch, this.queue, sequence))
      passage = this.enter(sequence);
    passage.end = sequence + 1;
    if (passage.stretch.end <= sequence) passage.stretch.end = sequence + 1;
  }

  private enter(sequence: number): Passage {
    // Its notes have been read. A loop that deletes as it goes can close one at every step.
    if (this.passages.at(-1)?.stretch.closed) this.passages.pop();
    const stretch = this.trails.enter(this.queue, sequence);
    this.current = { stretch, end: 0, read: stretch.notes.length };
    this.passages.push(this.current);
    return this.current;
  }
}
