import { Cell, type CollectionKind, Info, Kind, Register } from '../../types/addon';
import { type Codec, codecId } from '../codecs';
import * as native from '../native/channel';
import { DEFAULT_DEPTH, MAX_EVICTIONS, randomSeed, type Settings } from '../options';
import { type Encoding, encodingOf } from './encoding';
import { References } from './references';

// Local constants, which V8 folds into the hot paths, unlike properties of another module.
const { addon, figure, newHandle, put, takeBytes } = native;
const { kinds, numbers, registers, word } = native.channel;
const MISSING: symbol = native.MISSING;

export type Codecs = Pick<Settings, 'keyCodec' | 'valueCodec'>;

/**
 * The native store of a map, set or cache, with the objects that it holds by reference.
 *
 * Most methods take and return raw keys and values. Codecs can re-enter, so callers run them before
 * and after, never in between.
 */
export class Store {
  handle = 0;
  /** Changes whenever an entry that was read ahead may have changed. */
  version = 0;
  references: References | undefined = undefined;
  readonly keyCodec: Codec<unknown> | undefined;
  readonly valueCodec: Codec<unknown> | undefined;
  readonly keys: Encoding;
  readonly values: Encoding;

  /** `make` creates the native side, with the store as its owner. */
  constructor({ keyCodec, valueCodec }: Codecs, make: (owner: object) => void) {
    this.keyCodec = keyCodec;
    this.valueCodec = valueCodec;
    this.keys = encodingOf('keyCodec', keyCodec);
    this.values = encodingOf('valueCodec', valueCodec);
    make(this);
    this.handle = newHandle();
  }

  static create(kind: CollectionKind, settings: Settings): Store {
    const seed = settings.seed ?? randomSeed();
    const store = new Store(settings, (owner) => {
      word[0] = seed;
      addon.createStore(
        owner,
        kind,
        settings.bucketDepth ?? DEFAULT_DEPTH,
        settings.maxEvictions ?? MAX_EVICTIONS,
        settings.maxLoadFactor ?? 0,
        codecId(settings.keyCodec),
        codecId(settings.valueCodec),
      );
    });
    if (settings.capacity !== undefined) store.reserve(settings.capacity);
    return store;
  }

  /** Makes this the store that the next native call is about. */
  select(): void {
    registers[Register.Handle] = this.handle;
  }

  /** As `select`, for a call that may change entries. */
  selectToChange(): void {
    this.select();
    this.version++;
  }

  /** Loads the store's figures, for `figure` to read. */
  describe(): void {
    this.select();
    addon.describe();
  }

  get size(): number {
    this.describe();
    return figure(Info.Size);
  }

  get holdsReferences(): boolean {
    return this.references !== undefined && this.references.count !== 0;
  }

  /** The options that decide placement. */
  placement(): Required<Pick<Settings, 'seed' | 'bucketDepth' | 'maxEvictions' | 'maxLoadFactor'>> {
    this.describe();
    return {
      seed: word[0],
      bucketDepth: figure(Info.Depth),
      maxEvictions: figure(Info.MaxEvictions),
      maxLoadFactor: figure(Info.MaxLoad),
    };
  }

  /** The value of a lookup as the caller gets it: decoded, or `undefined` if missing. */
  decodeResult(raw: unknown): unknown {
    return raw === MISSING ? undefined : this.values.decode(raw);
  }

  /** Selects the store and fills the key cell. */
  putKey(key: unknown): void {
    this.select();
    if (put(Cell.Key, key, this.keyCodec !== undefined)) return;
    // An object that is not a key gets an id that no entry has.
    numbers[Cell.Key] = this.references?.idOfKey(key) ?? 0xffff_ffff;
  }

  /** The raw value of a kind, given its cell's number or its payload. */
  toRaw(kind: Kind, number: number, payload: unknown): unknown {
    if (kind === Kind.Number) return number;
    if (kind === Kind.String || kind === Kind.BigInt) return payload;
    if (kind === Kind.Missing) return MISSING;
    if (kind === Kind.Reference) return (this.references as References).at(number);
    if (kind >= Kind.Binary) return takeBytes(kind, number);
    if (kind === Kind.Undefined) return undefined;
    return kind === Kind.Null ? null : kind === Kind.True;
  }

  /** The raw value in the result cell, or MISSING. */
  takeResult(payload: unknown): unknown {
    return this.toRaw(kinds[Cell.Result], numbers[Cell.Result], payload);
  }

  get(key: unknown): unknown {
    this.putKey(key);
    return this.takeResult(addon.get(key));
  }

  has(key: unknown): boolean {
    this.putKey(key);
    addon.has(key);
    return registers[Register.Outcome] !== 0;
  }

  set(key: unknown, value: unknown): void {
    if (this.putEntry(key, value)) {
      addon.set(key, value);
    } else {
      this.setByReference(key, value, addon.set, false);
    }
    this.releaseOldValue();
  }

  /** Selects the store and fills the key and value cells. False if either needs an id. */
  putEntry(key: unknown, value: unknown): boolean {
    this.selectToChange();
    const keyIsCopied = put(Cell.Key, key, this.keyCodec !== undefined);
    return put(Cell.Value, value, this.valueCodec !== undefined) && keyIsCopied;
  }

  /**
   * Follows `putEntry`: gives ids to the objects and makes the call. Takes the ids back if it
   * throws, or if it `mayDecline` and does.
   */
  setByReference<R>(
    key: unknown,
    value: unknown,
    call: (key: unknown, value: unknown) => R,
    mayDecline: boolean,
  ): R {
    this.references ??= new References();
    const references = this.references;
    let newKeyId: number | undefined;
    if (kinds[Cell.Key] === Kind.Reference) {
      const known = references.idOfKey(key);
      if (known === undefined) newKeyId = references.addKey(key);
      numbers[Cell.Key] = known ?? (newKeyId as number);
    }
    const valueId = kinds[Cell.Value] === Kind.Reference ? references.add(value) : undefined;
    if (valueId !== undefined) numbers[Cell.Value] = valueId;

    let stored = false;
    try {
      const result = call(key, value);
      stored = !mayDecline || registers[Register.Outcome] !== 0;
      return result;
    } finally {
      if (!stored && valueId !== undefined) references.remove(valueId);
      if (!stored && newKeyId !== undefined) references.removeKey(newKeyId);
    }
  }

  private releaseOldValue(): void {
    if (kinds[Cell.Result] === Kind.Reference) this.references?.remove(numbers[Cell.Result]);
  }

  delete(key: unknown): boolean {
    this.putKey(key);
    addon.delete(key);
    if (registers[Register.Outcome] === 0) return false;
    this.version++;
    this.releaseOldValue();
    if (kinds[Cell.Key] === Kind.Reference) this.references?.removeKey(numbers[Cell.Key]);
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
    this.select();
    addon.shrinkToFit();
  }

  clone(): Store {
    const copy = new Store(this, (owner) => {
      this.select();
      addon.clone(owner);
    });
    copy.references = this.references?.clone();
    return copy;
  }

  /** Clears a cache by moving its entries to a new store, which takes no memory. */
  takeEntries(): Store {
    const heir = new Store(this, (owner) => {
      this.selectToChange();
      addon.cacheTake(owner);
    });
    heir.references = this.references;
    this.references = undefined;
    return heir;
  }

  /** Frees a private store now, rather than when it is collected. */
  release(): void {
    this.select();
    addon.release();
  }
}
