// An object is written again wherever it occurs, so a few that refer to each other can stand for
// gigabytes. This finds that out in time that is in proportion to the objects.

import { Limit } from '../../../types/addon';
import { BuiltInMap } from '../../util/built-ins';
import { tooLong } from '../../util/checks';
import { Refusal } from './refusal';

/** An encoding of fewer bytes is not watched, so ordinary values pay nothing. */
export const WATCH_FROM = 2 ** 20;
// A smaller object costs little more to write again than to remember.
const SMALLEST_REMEMBERED = 1024;
// Far below what a Map can hold.
const MOST_REMEMBERED = 2 ** 20;
// Repeats are written until they are this many bytes, and this many times the rest. From then on
// they are only counted, and a value that turns out to fit is encoded a second time.
const WRITTEN_BYTES = 2 ** 21;
const WRITTEN_RATIO = 8;

interface Walk {
  /** The bytes so far, less those that the same objects might not take at another place. */
  leastSize(): number;
  contents(value: object): void;
  /** Numbers the result of a type's `encode`, or of a `toJSON`, that is being written. 0 outside any. */
  readonly conversion: number;
  /** The instance whose result was the last to be finished. */
  readonly lastConverted: object | undefined;
}

interface Measured {
  readonly size: number;
  /**
   * The user's code may fill one object again for each instance. So the size of an object in its
   * result holds only within that conversion. With 0 it holds everywhere.
   */
  readonly conversion: number;
}

export class Repeats {
  /** The bytes that the encoding lacks, at least. */
  leftOut = 0;
  /** False while objects are simply written. */
  watching = true;
  private readonly sizes = new BuiltInMap<object, Measured>();
  private readonly start: number;
  /** The bytes of all repeats, written or left out. */
  private repeated = 0;

  constructor(private readonly walk: Walk) {
    this.start = walk.leastSize();
  }

  private total(): number {
    return this.walk.leastSize() + this.leftOut;
  }

  /** Has the walk write the object, or counts it as left out. */
  visit(value: object): void {
    const before = this.total();
    const { conversion } = this.walk;
    const measured = this.sizes.get(value);
    if (
      measured === undefined ||
      (measured.conversion !== 0 && measured.conversion !== conversion)
    ) {
      this.walk.contents(value);
      const size = this.total() - before;
      if (size >= SMALLEST_REMEMBERED && this.sizes.size < MOST_REMEMBERED)
        this.sizes.set(value, {
          size,
          conversion: this.walk.lastConverted === value ? 0 : conversion,
        });
      return;
    }
    const known = measured.size;
    const rest = before - this.start - this.repeated;
    this.repeated += known;
    if (this.leftOut === 0 && this.repeated < Math.max(WRITTEN_BYTES, WRITTEN_RATIO * rest)) {
      this.watching = false;
      this.walk.contents(value);
      this.watching = true;
      return;
    }
    this.leftOut += known;
    if (this.total() <= Limit.FieldUnits) return;
    throw new Refusal(
      'so many repeats of the same objects',
      'each is written again wherever it occurs, and they pass 536,870,888 bytes. ' +
        'List each object once, and refer to it by an id',
      tooLong,
    );
  }
}
