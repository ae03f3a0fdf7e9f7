import { BuiltInMap } from '../util/built-ins';
import { isObject } from '../util/checks';
import { PAGE_BITS, SlotPage } from './slot-page';

const SLOT_MASK = (1 << PAGE_BITS) - 1;
// A Map stops at 2^24 slots, and deleted keys use some up. (A WeakMap turns quadratic far sooner.)
const KEYS_PER_MAP = 2 ** 23;
const NO_ID = -1;

/**
 * The objects, functions and symbols of one store, under the ids that native code knows them by.
 * They stay in JavaScript so that the garbage collector sees every cycle. A key's id is what gets
 * hashed, so the order in which ids are used again is part of placement.
 */
export class References {
  /** Keys and values held. */
  count = 0;
  /**
   * The objects by id, in pages. V8 refuses an array of about 2^27 elements, and copying a long one
   * to grow it would stall.
   */
  private pages: SlotPage[] = [];
  private keyIds: Map<unknown, number>[] = [];
  private firstFree = NO_ID;
  private limit = 0;

  get holdsKeys(): boolean {
    return this.keyIds.some((ids) => ids.size !== 0);
  }

  at(id: number): unknown {
    return this.pages[id >>> PAGE_BITS].at(id & SLOT_MASK);
  }

  idOfKey(key: unknown): number | undefined {
    for (const ids of this.keyIds) {
      const id = ids.get(key);
      if (id !== undefined) return id;
    }
    return undefined;
  }

  add(value: unknown): number {
    let id = this.firstFree;
    if (id === NO_ID) {
      id = this.limit++;
      if ((id & SLOT_MASK) === 0) this.pages.push(new SlotPage());
    } else {
      this.firstFree = this.at(id) as number;
    }
    this.pages[id >>> PAGE_BITS].fill(id & SLOT_MASK, value);
    this.count++;
    return id;
  }

  addKey(key: unknown): number {
    let ids = this.keyIds.find((candidate) => candidate.size < KEYS_PER_MAP);
    if (ids === undefined) {
      ids = new BuiltInMap();
      this.keyIds.push(ids);
    }
    const id = this.add(key);
    ids.set(key, id);
    return id;
  }

  remove(id: number): void {
    this.pages[id >>> PAGE_BITS].vacate(id & SLOT_MASK, this.firstFree);
    this.firstFree = id;
    if (--this.count !== 0) return;
    this.pages = [];
    this.keyIds = [];
    this.firstFree = NO_ID;
    this.limit = 0;
  }

  removeKey(id: number): void {
    for (const ids of this.keyIds) ids.delete(this.at(id));
    this.remove(id);
  }

  clone(): References {
    return Object.assign(new References(), this, {
      pages: this.pages.map((page) => page.clone()),
      keyIds: this.keyIds.map((ids) => new BuiltInMap(ids)),
    });
  }
}

/** Whether a raw key or value is held by reference. */
export function isReference(raw: unknown, codec: unknown): boolean {
  return codec === undefined && (isObject(raw) || typeof raw === 'symbol');
}
