import { BuiltInMap } from '../util/built-ins';
export const PAGE_BITS = 16;
const SLOTS = 1 << PAGE_BITS;
// A page turns sparse when it is down to SPARSE_AT objects, and dense again at DENSE_AT. An entry
// of a Map takes about five slots of an array, so both are well away from the break-even point and
// from each other.
const SPARSE_AT = SLOTS / 32;
const DENSE_AT = SLOTS / 8;

/**
 * One page of the slots of `References`. Each holds an object or, if it is free, the id of the next
 * free one. When few objects are left, they move to a Map and the array goes back to the JS heap.
 */
export class SlotPage {
  private count = 0;
  private slots: unknown[] = [];
  /** In place of `slots`. */
  private sparse: { objects: Map<number, unknown>; links: Int32Array } | undefined = undefined;

  at(slot: number): unknown {
    const { sparse } = this;
    return sparse === undefined
      ? this.slots[slot]
      : (sparse.objects.get(slot) ?? sparse.links[slot]);
  }

  fill(slot: number, object: unknown): void {
    if (++this.count === DENSE_AT && this.sparse !== undefined) {
      this.slots = Array.from({ length: SLOTS }, (_, each) => this.at(each));
      this.sparse = undefined;
    }
    if (this.sparse === undefined) this.slots[slot] = object;
    else this.sparse.objects.set(slot, object);
  }

  vacate(slot: number, link: number): void {
    if (this.sparse === undefined) {
      this.slots[slot] = link;
    } else {
      this.sparse.objects.delete(slot);
      this.sparse.links[slot] = link;
    }
    if (--this.count === SPARSE_AT && this.slots.length === SLOTS) this.makeSparse();
  }

  private makeSparse(): void {
    try {
      this.sparse = { objects: new BuiltInMap(), links: new Int32Array(SLOTS) };
    } catch {
      return; // Removing never fails.
    }
    const { objects, links } = this.sparse;
    this.slots.forEach((item, slot) => {
      if (typeof item === 'number') links[slot] = item;
      else objects.set(slot, item);
    });
    this.slots = [];
  }

  clone(): SlotPage {
    const { sparse } = this;
    return Object.assign(new SlotPage(), this, {
      slots: this.slots.slice(),
      sparse: sparse && { objects: new BuiltInMap(sparse.objects), links: sparse.links.slice() },
    });
  }
}
