import {
  Cell,
  type CollectionKind,
  Kind,
  type Placement,
  Register,
  type Result,
} from '../../types/addon';
import { traitsOf } from '../codecs/codecs';
import { numberInSnapshots } from '../codecs/traits';
import type { Codec } from '../codecs/types';
import * as native from '../native/channel';
import { type CreateNative, NativeObject } from '../native/native-object';
import { type Encoding, encodingOf } from './encoding';
import { DEFAULT_DEPTH, MAX_EVICTIONS, randomSeed, type Settings } from './options';
import { References } from './references';
import * as results from './results';

// Local constants, which V8 folds into the hot paths, unlike properties of another module.
const { addon, put } = native;
const { floats, integers, kinds, registers } = native.channel;
const { takeResult } = results;

// No entry has this id.
const NOT_A_KEY = -1;

export type Codecs = Pick<Settings, 'keyCodec' | 'valueCodec'>;

/**
 * The native store of a map, set or cache, with the objects that it holds by reference. Most
 * methods take and return raw keys and values: what the codec made of them, or with no codec the
 * values themselves. A codec can call back into the store, so callers run codecs before and after
 * these methods, never in between.
 */
export class Store extends NativeObject {
  /** Changes whenever an entry that was read ahead may have changed. */
  version = 0;
  references: References | undefined = undefined;
  readonly keys: Encoding;
  readonly values: Encoding;
  /** It never changes, and to read it costs as much as a small set's algebra. */
  private knownPlacement: Placement | undefined = undefined;

  constructor({ keyCodec, valueCodec }: Codecs, make: CreateNative) {
    super(make);
    this.keys = encodingOf('keyCodec', keyCodec);
    this.values = encodingOf('valueCodec', valueCodec);
  }

  static create(kind: CollectionKind, settings: Settings): Store {
    const store = new Store(settings, (owner) =>
      addon.createStore(
        owner,
        kind,
        settings.seed ?? randomSeed(),
        settings.bucketDepth ?? DEFAULT_DEPTH,
        settings.maxEvictions ?? MAX_EVICTIONS,
        settings.maxLoadFactor ?? 0,
        numberInSnapshots(traitsOf(settings.keyCodec)),
        numberInSnapshots(traitsOf(settings.valueCodec)),
      ),
    );
    if (settings.capacity !== undefined) store.reserve(settings.capacity);
    return store;
  }

  get keyCodec(): Codec<unknown> | undefined {
    return this.keys.codec;
  }

  get valueCodec(): Codec<unknown> | undefined {
    return this.values.codec;
  }

  /** As `select`, for a call that may change entries. */
  selectToChange(): void {
    this.select();
    this.version++;
  }

  get holdsReferences(): boolean {
    return this.references !== undefined && this.references.count !== 0;
  }

  /** Whether its entries mean the same in `other`, byte for byte. */
  canCopyEntriesTo(other: Store): boolean {
    return (
      !this.holdsReferences &&
      this.keys.isInterchangeable(other.keys) &&
      this.values.isInterchangeable(other.values)
    );
  }

  get capacity(): number {
    this.select();
    return addon.capacity();
  }

  placement(): Placement {
    this.select();
    this.knownPlacement ??= addon.placement();
    return this.knownPlacement;
  }

  /** For the sets that its algebra makes. */
  placementOfResults(): Placement {
    return this.placement();
  }

  /** Selects the store and fills the key cell. */
  putKey(key: unknown): void {
    this.select();
    if (put(Cell.Key, key, this.keyCodec !== undefined)) return;
    integers[Cell.Key] = this.references?.idOfKey(key) ?? NOT_A_KEY;
  }

  /** The raw key that a call has found. */
  takeKey(result: Result): unknown {
    return takeResult(result, this, this.keys);
  }

  /** The raw value that a call has found, or MISSING. */
  takeValue(result: Result): unknown {
    return takeResult(result, this, this.values);
  }

  get(key: unknown): unknown {
    this.putKey(key);
    return this.takeValue(addon.get(key));
  }

  has(key: unknown): boolean {
    this.putKey(key);
    return addon.has(key);
  }

  set(key: unknown, value: unknown): void {
    const copied = this.putEntry(key, value);
    // A set can be buffered only if it cannot overwrite an object, whose id we would have to free
    // now.
    if (copied && !this.holdsReferences) {
      addon.setBuffered(key, value);
      return;
    }
    if (copied) addon.set(key, value);
    else this.setByReference(key, value, addon.set);
    this.releaseOldValue();
  }

  /** For a set. Returns whether the key was new. */
  insert(key: unknown): boolean {
    if (this.putEntry(key, undefined)) return addon.insert(key);
    return this.setByReference(key, undefined, addon.insert);
  }

  /**
   * For a map with no `valueCodec`. Returns the sum; or `undefined`, with nothing changed, if the
   * key's value is no number.
   */
  increment(key: unknown, by: number): number | undefined {
    floats[Cell.Value] = by;
    if (this.putEntry(key, undefined)) addon.increment(key);
    else this.setByReference(key, undefined, addon.increment);
    return kinds[Cell.Result] === Kind.Float ? floats[Cell.Result] : undefined;
  }

  /** Selects the store and fills the key and value cells. False if either needs an id. */
  putEntry(key: unknown, value: unknown): boolean {
    this.selectToChange();
    const keyIsCopied = put(Cell.Key, key, this.keyCodec !== undefined);
    return put(Cell.Value, value, this.valueCodec !== undefined) && keyIsCopied;
  }

  /**
   * Follows a `putEntry` that returned false: gives ids to the objects, and makes the native call.
   * If that throws or returns false, the ids are taken back. Returns whether the entry was stored.
   */
  setByReference(
    key: unknown,
    value: unknown,
    call: (key: unknown, value: unknown) => unknown,
  ): boolean {
    this.references ??= new References();
    const references = this.references;
    let newKeyId: number | undefined;
    if (kinds[Cell.Key] === Kind.Reference) {
      const known = references.idOfKey(key);
      if (known === undefined) newKeyId = references.addKey(key);
      integers[Cell.Key] = known ?? (newKeyId as number);
    }
    const valueId = kinds[Cell.Value] === Kind.Reference ? references.add(value) : undefined;
    if (valueId !== undefined) integers[Cell.Value] = valueId;

    let stored = false;
    try {
      stored = call(key, value) !== false;
    } finally {
      if (!stored && valueId !== undefined) references.remove(valueId);
      if (!stored && newKeyId !== undefined) references.removeKey(newKeyId);
    }
    return stored;
  }

  private releaseOldValue(): void {
    const id = registers[Register.FreedId];
    if (id >= 0) this.references?.remove(id);
  }

  delete(key: unknown): boolean {
    this.putKey(key);
    if (!addon.delete(key)) return false;
    this.version++;
    this.releaseOldValue();
    if (kinds[Cell.Key] === Kind.Reference) this.references?.removeKey(integers[Cell.Key]);
    return true;
  }

  clear(): void {
    this.selectToChange();
    addon.clear();
    this.references = undefined;
  }

  reserve(entries: number): void {
    this.select();
    addon.reserve(entries);
  }

  shrinkToFit(): void {
    this.selectToChange();
    addon.shrinkToFit();
  }

  clone(): Store {
    const copy = new Store(this, this.copier());
    copy.references = this.references?.clone();
    return copy;
  }

  /** Clears a cache by moving its entries to a new store, which takes no memory. */
  takeEntries(): Store {
    const taken = new Store(this, (owner) => {
      this.selectToChange();
      return addon.cacheTake(owner);
    });
    taken.references = this.references;
    this.references = undefined;
    return taken;
  }
}
