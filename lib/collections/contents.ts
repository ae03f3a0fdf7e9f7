// The entries of a map or set. They wait on the heap while they are few, and move to a native store
// when anything needs one. Until then there have been only inserts and overwrites, so replaying the
// entries in order gives the very store that the same calls would have made. Nothing moves back.
import { type CollectionKind, Want } from '../../types/addon';
import { Cursor, type ItemSource } from '../store/cursor';
import type { Settings } from '../store/options';
import * as references from '../store/references';
import { Store } from '../store/store';
import * as builtIns from '../util/built-ins';
import { keepHiddenClassOf } from '../util/hidden-classes';
import * as common from './common';

// Local constants, which V8 folds into the hot paths, unlike properties of another module.
const { BuiltInMap } = builtIns;
const { canonical } = common;
const { isReference } = references;

/** Stands for the key of an entry that is not there yet. */
const VACANT = Symbol('vacant');
/** These two stand for the first key, once the entries have left the fields. */
const IN_MAP = Symbol('in a map');
const IN_STORE = Symbol('in a store');

/** These are set twice if more follow. That slows the filling of a thousand by 3%, where 128 would by 5%. */
const MOST_ON_HEAP = 32;
/** A longer string goes off the heap, as users expect of what takes memory. */
const LONGEST_ON_HEAP = 1024;

/** Of the few collections that were given options, until they move. */
const settingsOf = new WeakMap<Contents, Settings>();

function isLong(item: unknown): boolean {
  return typeof item === 'string' && item.length > LONGEST_ON_HEAP;
}

/** Objects take and free ids, which decide where later object keys lie. A replay would lose that. */
function changesIds(oldValue: unknown, newValue: unknown): boolean {
  return isReference(oldValue, undefined) || isReference(newValue, undefined);
}

/**
 * Most collections never have more than three entries. Those lie in fields, which take under half the
 * memory of a built-in `Map`. More go to such a map, and still more to the store.
 */
export class Contents {
  private key0: unknown = VACANT;
  private value0: unknown = undefined;
  private key1: unknown = VACANT;
  private value1: unknown = undefined;
  private key2: unknown = VACANT;
  private value2: unknown = undefined;
  /** What holds the entries, if the fields do not. */
  holder: Map<unknown, unknown> | Store | undefined = undefined;

  static around(store: Store): Contents {
    return new Contents().leaveFields(IN_STORE, store);
  }

  static create(kind: CollectionKind, settings: Settings): Contents {
    if (settings.keyCodec || settings.valueCodec || settings.capacity !== undefined)
      return Contents.around(Store.create(kind, settings));
    const contents = new Contents();
    settingsOf.set(contents, settings);
    return contents;
  }

  /** `undefined` while the entries are on the heap. */
  get store(): Store | undefined {
    return this.key0 === IN_STORE ? (this.holder as Store) : undefined;
  }

  /** Moves the entries if need be. If that throws, they stay on the heap. */
  toStore(kind: CollectionKind): Store {
    return this.store ?? this.replay(kind);
  }

  /** False, with nothing changed, if the entry is one for the store. */
  trySet(key: unknown, value: unknown): boolean {
    return this.key0 !== IN_STORE && this.setOnHeap(key, value);
  }

  /** Open iterators go on from the sequence numbers of the entries, so those need a store first. */
  clear(kind: CollectionKind): void {
    if (this.key0 !== VACANT) this.toStore(kind).clear();
  }

  // The members from here on are only for entries that are on the heap.

  get size(): number {
    if (this.holder !== undefined) return this.map.size;
    if (this.key1 === VACANT) return this.key0 === VACANT ? 0 : 1;
    return this.key2 === VACANT ? 2 : 3;
  }

  has(key: unknown): boolean {
    if (this.holder !== undefined) return this.map.has(key);
    return this.key0 === key || this.key1 === key || this.key2 === key;
  }

  get(key: unknown): unknown {
    if (this.holder !== undefined) return this.map.get(key);
    if (this.key0 === key) return this.value0;
    if (this.key1 === key) return this.value1;
    return this.key2 === key ? this.value2 : undefined;
  }

  /** These two are for a position below `size`, while the entries are in the fields. */
  keyAt(position: number): unknown {
    if (position === 0) return this.key0;
    return position === 1 ? this.key1 : this.key2;
  }

  valueAt(position: number): unknown {
    if (position === 0) return this.value0;
    return position === 1 ? this.value1 : this.value2;
  }

  private get map(): Map<unknown, unknown> {
    return this.holder as Map<unknown, unknown>;
  }

  private setOnHeap(key: unknown, value: unknown): boolean {
    if (isLong(key) || isLong(value)) return false;
    if (this.holder === undefined) return this.setInFields(canonical(key), value);
    const { map } = this;
    if (map.has(key) ? changesIds(map.get(key), value) : map.size === MOST_ON_HEAP) return false;
    map.set(key, value);
    return true;
  }

  private setInFields(key: unknown, value: unknown): boolean {
    if (this.has(key)) {
      if (changesIds(this.get(key), value)) return false;
      if (this.key0 === key) this.value0 = value;
      else if (this.key1 === key) this.value1 = value;
      else this.value2 = value;
    } else if (this.key2 !== VACANT || Number.isNaN(key)) {
      // In a field, `===` would never find NaN.
      this.fillMap().set(key, value);
    } else if (this.key0 === VACANT) {
      this.key0 = key;
      this.value0 = value;
    } else if (this.key1 === VACANT) {
      this.key1 = key;
      this.value1 = value;
    } else {
      this.key2 = key;
      this.value2 = value;
    }
    return true;
  }

  private fillMap(): Map<unknown, unknown> {
    const map = new BuiltInMap<unknown, unknown>();
    if (this.key0 !== VACANT) map.set(this.key0, this.value0);
    if (this.key1 !== VACANT) map.set(this.key1, this.value1);
    if (this.key2 !== VACANT) map.set(this.key2, this.value2);
    this.leaveFields(IN_MAP, map);
    return map;
  }

  private replay(kind: CollectionKind): Store {
    const store = Store.create(kind, settingsOf.get(this) ?? {});
    try {
      for (const cursor = new HeapCursor(this, Want.Entries); cursor.advance(); ) {
        const entry = cursor.take() as [unknown, unknown];
        store.set(entry[0], entry[1]);
      }
    } catch (error) {
      store.release();
      throw error;
    }
    settingsOf.delete(this);
    this.leaveFields(IN_STORE, store);
    return store;
  }

  private leaveFields(mark: symbol, holder: Map<unknown, unknown> | Store): this {
    this.key0 = mark;
    this.value0 = this.key1 = this.value1 = this.key2 = this.value2 = undefined;
    this.holder = holder;
    return this;
  }
}

/** A live position in contents that were on the heap when it was made. It follows them as they move. */
class HeapCursor implements ItemSource {
  /** The entries visited. That is also the next one's sequence number in the store. */
  private count = 0;
  /** That of the contents, when it last looked. */
  private holder: unknown = undefined;
  private inMap: Iterator<unknown> | undefined = undefined;
  private inStore: Cursor | undefined = undefined;
  private itemOfMap: unknown = undefined;

  constructor(
    private readonly contents: Contents,
    private readonly want: Want,
  ) {}

  advance(): boolean {
    if (this.contents.holder !== this.holder) this.follow();
    if (this.inMap === undefined)
      return this.inStore?.advance() ?? this.count++ < this.contents.size;
    const step = this.inMap.next();
    this.itemOfMap = step.value;
    this.count++;
    return !step.done;
  }

  take(): unknown {
    if (this.inMap !== undefined) return this.itemOfMap;
    return this.inStore === undefined ? this.takeFromFields() : this.inStore.take();
  }

  private takeFromFields(): unknown {
    const { contents, want, count } = this;
    if (want === Want.Keys) return contents.keyAt(count - 1);
    const value = contents.valueAt(count - 1);
    return want === Want.Values ? value : [contents.keyAt(count - 1), value];
  }

  private follow(): void {
    const { want, count } = this;
    const { holder, store } = this.contents;
    this.holder = holder;
    this.inMap = undefined;
    if (store !== undefined) {
      this.inStore = new Cursor(store, want).startingAt(count);
      return;
    }
    const map = holder as Map<unknown, unknown>;
    if (want === Want.Entries) this.inMap = map.entries();
    else this.inMap = want === Want.Keys ? map.keys() : map.values();
    for (let i = 0; i < count; i++) this.inMap.next();
  }
}

keepHiddenClassOf(new HeapCursor(new Contents(), Want.Keys));

/** It must not be advanced again once it has come to the end. */
export function cursorOver(contents: Contents, want: Want): ItemSource {
  const { store } = contents;
  return store === undefined ? new HeapCursor(contents, want) : new Cursor(store, want);
}
