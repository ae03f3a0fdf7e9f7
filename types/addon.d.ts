// The contract between lib/ and native/binding/. test/contract.test.ts proves that the numbers here
// are those of the C++ headers, and that the functions are those of the addon.
//
// A function takes arguments and returns a result, as any does, and those that are not called for
// every key take and return plain objects. But Node-API takes as long to convert a value as to make
// the call, so keys, values and scans go through the channel, a buffer that both sides see. Each
// function below names the parts of it that it reads and writes. No user code may run between
// filling the channel and reading the result.

/** The type of the key or value in a cell, and where the rest of it is. */
export const enum Kind {
  Undefined = 0,
  Null = 1,
  False = 2,
  True = 3,
  /** In `integers`. */
  Integer = 4,
  /** Any other number, in `floats`. */
  Float = 5,
  /** An argument or the return value, or part of a text. `integers` has the length. */
  String = 6,
  /** An argument or the return value. */
  BigInt = 8,
  /** A `Uint8Array` as an argument. Coming out, `integers` has its length; see `copyResult`. */
  Binary = 10,
  /** An object that JavaScript holds. `integers` has its id. */
  Reference = 11,
  /** There is no such entry. */
  Missing = 12,
  /** Left out of the text of a batch or scan, to be fetched by a call of its own. */
  Deferred = 13,
  /** A string too long for the JS heap, which comes out as bytes do. */
  LongLatin1 = 14,
  LongUtf16 = 15,
}

/** A cell holds one key or value. It is an index into `kinds`, `integers`, `floats` and `starts`. */
export const enum Cell {
  Key = 0,
  Value = 1,
  Result = 2,
  /** What a `Condition` compares with. */
  Expected = 3,
  // Each of these is the first of `Limit.Batch` cells.
  BatchKeys = 4,
  BatchValues = 68,
  BatchResults = 132,
  ScanKeys = 196,
  ScanValues = 260,
  End = 324,
}

/** Indexes into `registers`. */
export const enum Register {
  /** The collection that a call is about. */
  Handle = 0,
  BatchSize = 1,
  ScanSize = 2,
  /** The id of the value that a map no longer holds, or -1. */
  FreedId = 3,
  /** The index of a cache call's first report, or -1 if there is no need to call `dropReports`. */
  FirstReport = 4,
  /** How many reports it made. */
  Reports = 5,
  /** After a cache's miss: 1 if the key is there but has expired. */
  Expired = 6,
  /** 1 to start the TTL of the entry that is found again. */
  Renews = 7,
  /** 1 for a new value to keep the deadline of the old one. */
  KeepsDeadline = 8,
  Condition = 9,
  Outcome = 10,
  /**
   * The handles of a bulk operation's probe, in which it looks keys up, and of the store that they
   * come from.
   */
  Probe = 11,
  Source = 12,
  /** A bulk operation's `Action` for a key that the probe has, and for one that it lacks. */
  IfPresent = 13,
  IfAbsent = 14,
  /** `incrementBatch` writes how many keys it has counted after each, since the next may throw. */
  BatchDone = 15,
  // From `describeReport`: an `Event`, and 1 if only the value has gone.
  ReportEvent = 16,
  ReportKeyStays = 17,
  // The entry's ids, or -1 for what is not held by reference.
  ReportKeyId = 18,
  ReportValueId = 19,
  /** The queue that it has moved from. */
  ReportQueue = 20,
  // The two buckets of a table's item.
  FirstBucket = 21,
  SecondBucket = 22,
  End = 23,
}

/** Indexes into `inputs`, which only a cache reads. */
export const enum Input {
  Now = 0,
  /** 0 for none, and negative for one that has passed. */
  Ttl = 1,
  /** What the TTL counts from. */
  Start = 2,
  /** From `size` or `sizeCalculation`, or 0. */
  Weight = 3,
  End = 4,
}

export const enum Want {
  Keys = 1,
  Values = 2,
  Entries = 3,
}

/** What a bulk operation does with a key. It adds only one that the target lacks. */
export const enum Action {
  Skip = 0,
  Add = 1,
  Delete = 2,
  Stop = 3,
}

/** What happened to a reported entry. A move is to the back of the main queue. */
export const enum Event {
  Evict = 0,
  Expire = 1,
  Set = 2,
  Delete = 3,
  Move = 4,
}

/** When a write to a shared cache takes place. */
export const enum Condition {
  Always = 0,
  Absent = 1,
  /** The key's value is that of `Cell.Expected`. */
  Holds = 2,
  /** The key has the claim whose ticket is in `Cell.Expected`. */
  Claimed = 3,
}

/** What the opener of a shared cache may do to it. */
export const enum Access {
  /** Create it if it is absent. One that exists is opened whatever was asked for. */
  Create = 0,
  /** As `Create`, but first rebuild one of other sizes that nobody has open. */
  Resize = 1,
  Existing = 2,
  /** As `Existing`, but change nothing: neither empty a cache of another boot nor set its grace. */
  Inspect = 3,
}

export const enum Outcome {
  Stored = 0,
  /** The condition did not hold. */
  Refused = 1,
  /**
   * The entry is too large or already expired. The key is now absent, unless it was too large and
   * the condition was `Holds`.
   */
  Dropped = 2,
}

export const enum CollectionKind {
  Map = 1,
  Set = 2,
  Cache = 3,
  Table = 4,
  ReadonlyMap = 5,
  ReadonlySet = 6,
}

export const enum CodecId {
  None = 0,
  Custom = 1,
  Binary = 2,
  Json = 3,
}

export const enum Limit {
  /** Entries in one batch or scan. */
  Batch = 64,
  /** Up to this length V8 keeps a typed array on the heap, where native code cannot fill it cheaply. */
  SmallBytes = 64,
  /** Bytes in the text of one batch or scan. */
  Text = 4096,
  /**
   * Bytes in a string that users' strings are sliced from. A slice keeps that string alive, which
   * with both their headers is under 1 KiB.
   */
  Window = 960,
  /** Entries in a collection. */
  Entries = 1073741824,
  /** Characters or bytes in a key or value. */
  FieldUnits = 536870888,
  /** The largest `maxEvictions`. */
  EvictionCap = 1000000,
}

export interface Channel {
  readonly registers: Int32Array;
  readonly inputs: Float64Array;
  readonly kinds: Int32Array;
  readonly integers: Int32Array;
  readonly floats: Float64Array;
  /** Where a cell's string or bytes start in their text. */
  readonly starts: Int32Array;
  /** Its one item counts scans, so that a cursor can tell whether the channel still holds its own. */
  readonly scans: Float64Array;
  /** The sequence number of each entry of a scan. */
  readonly sequences: Float64Array;
  /** The bytes of `Cell.Result`, if there are at most `Limit.SmallBytes`. */
  readonly resultBytes: Uint8Array;
  /** The text of the last `getBatch`, and of the last `scan`. */
  readonly batchBytes: Uint8Array;
  readonly scanBytes: Uint8Array;
}

/**
 * An argument that `Cell.Key` describes. Only a string, a bigint or bytes is read from the argument
 * itself.
 */
type Key = unknown;
/** An argument that `Cell.Value` describes, in the same way. */
type Value = unknown;
/** The return value of a function that writes `Cell.Result`, if that is a string or a bigint. */
export type Result = string | bigint | undefined;
/** The first `Limit.Window` bytes of the function's text, if any cell has a string in it. */
type Text = string | undefined;
/**
 * The number of a new collection, which lives until the function's `owner` is garbage-collected.
 */
type Handle = number;

/** The object that a collection belongs to. */
export interface Owner {
  /** Makes what a call about the collection throws, if the code is one of `SnapshotError`'s. */
  readonly snapshotError: (code: string, message: string) => Error;
}

/** The options that decide where entries lie. A read-only table has only a seed. */
export interface Placement {
  seed: bigint;
  bucketDepth?: number;
  maxEvictions?: number;
  maxLoadFactor?: number;
}

/** The codecs, by the numbers that a file records for them. */
export interface CodecNumbers {
  keyCodec: number;
  valueCodec: number;
}

/** The options that a native cache and its snapshots keep. 0 stands for no limit. */
export interface CacheConfig {
  max: number;
  maxBytes: number;
  maxSize: number;
  maxEntrySize: number;
  ttl: number;
  policy: 'adaptive' | 'lru' | 's3-fifo';
  updateAgeOnGet: boolean;
  updateAgeOnHas: boolean;
  allowStale: boolean;
  noUpdateTTL: boolean;
  ttlAutopurge: boolean;
}

export interface TableSettings {
  numBuckets: number;
  bucketDepth: number;
  itemSize: number;
  seed: bigint;
  name: string;
  maxEvictions: number;
}

export type SharedSizes = Record<'maxBytes' | 'max' | 'maxEntrySize', number>;
export type SharedPlace = Record<'directory' | 'name', string>;

interface SharedOpening extends SharedPlace, SharedSizes, CodecNumbers {
  access: Access;
  /** Whether `max` is only a default, and so no reason to resize. */
  anyMax: boolean;
  /** Both must be random: one seeds a new cache's hash, and the other this attachment's id. */
  seed: bigint;
  entropy: bigint;
  /** See `Staleness`. */
  grace: number;
  now: number;
}

interface BuildOptions extends CodecNumbers {
  seed: bigint;
}

interface FileBuildOptions extends BuildOptions {
  kind: CollectionKind;
  /** The path of an empty file. */
  scratch: string;
  /** Seeds the search for repeated keys. */
  secret: bigint;
}

/** These are about the collection in `Register.Handle`. */
interface CollectionCalls {
  clone(owner: Owner): Handle;
  /** Frees the contents now. The handle is then of no further use. */
  release(): void;
  size(): number;
  capacity(): number;
  /** What the class's `stats()` returns. A table has none. */
  stats(): object;
  placement(): Placement;
  codecs(): CodecNumbers;

  /** Captures the state, which the next two functions then give under the new handle. */
  snapshotStart(owner: Owner): Handle;
  snapshotSize(): number;
  /** The next piece's size, 0 after the last. Writes it if it fits. `data` is a table's. */
  snapshotNext(target: Uint8Array, offset: number, data: Uint8Array | undefined): number;
  /** The size of the next piece to feed, 0 after the last; and that of a table's data, 0 until it is known. */
  restoreNeeds(): { wanted: number; dataSize: number };
  restoreFeed(source: Uint8Array, offset: number, data: Uint8Array | undefined): void;
  /** As `restoreFeed`, but a cache's entries go to the new cache in `Probe`. Reads `Input.Now`. */
  restoreFeedToHeir(source: Uint8Array, offset: number): void;
  /** Gets memory for the coming pieces on another thread, if that pays. One call at a time. */
  restorePrepare(): Promise<number> | undefined;
  restoreFinish(): void;
}

/** Of a map, a set or a cache. A read-only table has `scan`, `field` and `sort`. */
interface StoreCalls {
  clear(): void;
  reserve(entries: number): void;
  /** `first` and `second` are the key's two buckets. `bucket` is one of them, or -1 for the stash. */
  locate(key: Key): Record<'bucket' | 'slot' | 'first' | 'second', number> | undefined;
  /**
   * Reads up to `limit` entries from a sequence number on, but for those expired at `Input.Now`.
   * Writes `ScanSize`, `ScanKeys`, `ScanValues`, `sequences`, `scanBytes` and `scans`. With
   * `sorted`, sequence numbers are positions in the order in `Source`, and it throws if the
   * collection has changed since `sort`.
   */
  scan(queue: number, sequence: number, limit: number, want: Want, sorted: boolean): Text;
  /** The key or the value of a scanned entry. */
  field(queue: number, sequence: number, want: Want, sorted: boolean): Result;
  /**
   * Makes `Source` the sorted order of a map or set, read-only or not. Gives the sequence number of
   * the first entry that cannot be sorted, if there is one.
   */
  sort(byValue: boolean, descending: boolean, limit: number): number | undefined;
  /** The sequence number of the first entry at or after `from`, expired or not; or `Infinity`. */
  firstSequence(queue: number, from: number): number;
}

/**
 * Calls about a map or a set. Batches read `BatchSize` and `BatchKeys`, which the arguments go
 * with. A read-only table has `getBatch` and `hasBatch`, and can be the source or the probe of a
 * bulk operation.
 */
interface MapCalls {
  get(key: Key): Result;
  has(key: Key): boolean;
  /** Writes `FreedId`. */
  set(key: Key, value: Value): void;
  /** As `set`, for a map that holds no references. The work may be left to its next call. */
  setBuffered(key: Key, value: Value): void;
  /** Adds the key to a set, and returns whether it was new. */
  insert(key: Key): boolean;
  /**
   * Adds the float of `Cell.Value` to the key's number. `Cell.Result` gets the sum as a `Float`, or
   * is `Missing` if the key's value is no number.
   */
  increment(key: Key): void;
  /** Writes `FreedId`. */
  delete(key: Key): boolean;
  shrinkToFit(): void;
  /** Writes `BatchResults` and `batchBytes`. */
  getBatch(...keys: unknown[]): Text;
  /** Writes `True` or `False` to `BatchResults`. */
  hasBatch(...keys: unknown[]): void;
  /** Reads `BatchValues` too. Like `bulkBatch`, it is not for a map that holds references. */
  setBatch(...keysThenValues: unknown[]): void;
  /** Reads the floats of `BatchValues`. Stops at a value that is no number, and writes `BatchDone`. */
  incrementBatch(...keys: unknown[]): void;
  /**
   * Looks each key up in `Probe`, and then does `IfPresent` or `IfAbsent` with it to this store.
   * False if it stopped. Writes to `BatchResults` whether it has added each key.
   */
  bulkBatch(...keys: unknown[]): boolean;
  /**
   * As `bulkBatch`, for all keys of `Source`, none of which may be a reference. If that is a map
   * its values count too; see BulkOperation::runAll.
   */
  bulkStore(): boolean;
}

/** Of a read-only table. Any call that reads its entries can find it damaged. */
interface ReadonlyCalls {
  /** Makes this the table of the map or set in `Source`. */
  readonlyBuild(options: BuildOptions): void;
  /** Makes this the table in that file. */
  readonlyOpen(path: string, kind: CollectionKind, readAhead: boolean): void;
  readonlyGet(key: Key): Result;
  readonlyHas(key: Key): boolean;
  readonlyVerify(): void;

  // Below, a call that gives a promise works on another thread. Until it settles, `buildAdd` is the
  // only other call for that handle. After a rejection, `buildEnd` is.

  /** Starts checking the selected table, whose bytes it shares. */
  verifyStart(owner: Owner): Handle;
  /** 0 once all is checked. */
  verifyStep(): Promise<number>;
  buildStart(owner: Owner, options: FileBuildOptions): Handle;
  /** True if it is time to flush. */
  buildAdd(key: Key, value: Value): boolean;
  /** Takes the rows that were added to disk. Gives the number of distinct keys so far. */
  buildFlush(): Promise<number>;
  /** Follows the last flush. Gives the size of the file's next piece: 0 if none is ready, and -1 after the last. */
  buildStep(): Promise<number>;
  /** Copies that piece. */
  buildTake(target: Uint8Array): void;
  /** Frees its memory, and closes the scratch file. */
  buildEnd(): Promise<number>;
}

/**
 * Of a cache. Those with a key, and `cachePurge`, read `Input.Now`. Those that report
 * write `FirstReport` and `Reports`.
 */
interface CacheCalls {
  /** Evicts what no longer fits, and reports none of it. For `grace`, see `Staleness`. */
  cacheConfigure(config: CacheConfig, grace: number, now: number): void;
  /** That of a new cache has no limits, and every switch off. */
  cacheConfig(): CacheConfig;
  /** The sum of the entries' sizes. */
  cacheTotalSize(): number;
  cacheHasDeadlines(): boolean;
  /** Removes nothing. Reads `Renews`, writes `Expired` if it misses, and reports under `Policy.Lru`. */
  cacheGet(key: Key): Result;
  cachePeek(key: Key): Result;
  /** Reads `Renews`. */
  cacheHas(key: Key): boolean;
  /** That of an expired entry too. `Infinity` if it has none, and `undefined` if the key is absent. */
  cacheDeadline(key: Key): number | undefined;
  /** Corrects the counts after a `cacheGet` whose value has proved to be of no use. */
  cacheRecountHitAsMiss(): void;
  /** Whether it was stored. Reads `Ttl`, `Start`, `Weight` and `KeepsDeadline`, and reports. */
  cacheSet(key: Key, value: Value): boolean;
  /** Whether it was there and unexpired. Reports. */
  cacheDelete(key: Key): boolean;
  /**
   * A short step of removing expired entries, which it reports. `next` is where to go on from, or -1.
   * `earliest` is the earliest deadline that it has passed over, or `Infinity`.
   */
  cachePurge(queue: number, sequence: number): { next: number; earliest: number };
  /** Clears the cache by giving its entries to a new collection. */
  cacheTake(owner: Owner): Handle;
  /** Whether to report every removed entry whole. Otherwise only ids are. */
  reportEntries(wanted: boolean): void;
  /** Whether to report the key of each entry that moves. */
  reportMoves(wanted: boolean): void;
}

/** Of a shared cache. Those with a key read `Input.Now`. */
interface SharedCalls {
  /** Removes nothing. Reads `Renews`, and writes `Expired` if it misses. */
  sharedGet(key: Key): Result;
  /** It counts as no use. */
  sharedPeek(key: Key): Result;
  /** Reads `Renews`. */
  sharedHas(key: Key): boolean;
  /** These two are as `cacheDeadline` and `cacheRecountHitAsMiss`. */
  sharedDeadline(key: Key): number | undefined;
  sharedRecountHitAsMiss(key: Key): void;
  /** Reads `Ttl`, `Start`, `KeepsDeadline`, `Condition` and its cell. Writes `Outcome`. */
  sharedSet(key: Key, value: Value, expected: unknown): void;
  /** Reads `Ttl`. */
  sharedTouch(key: Key): boolean;
  sharedDelete(key: Key): boolean;
  /** Does nothing if the entry is fresh or being refreshed, or its shard is busy. */
  sharedDeleteExpired(key: Key): void;
  /**
   * The ticket of a claim that is now ours; or minus that of a live one that the key has; or, unless
   * `forced`, 0 if it has a fresh entry. `undefined` if it cannot be claimed. A claim with the
   * ticket `takesOver` is replaced, even if it is live.
   */
  sharedClaim(
    key: Key,
    forced: boolean,
    keepsExpired: boolean,
    takesOver: number,
  ): number | undefined;
  /** The key's claim, unless it has lapsed or its owner has died. */
  sharedClaimOn(key: Key): { ticket: number; owner: number } | undefined;
  /** Does nothing unless the claim is ours. False if the key no longer has one with this ticket. */
  sharedRenewClaim(key: Key, ticket: number): boolean;
  /** Does nothing unless the claim is ours. */
  sharedReleaseClaim(key: Key, ticket: number, removesEntry: boolean): void;
  sharedClear(): void;
  /** Its sizes, which may not be those asked for; and whether resizing it has cost the entries. */
  sharedOpened(): SharedSizes & { lostEntries: boolean };
  /** How often this attachment has met a shard that was damaged or stuck, and taken it for empty. */
  sharedSetbacks(): { damaged: number; stuck: number };
  /** The part in which `sharedScan` would give the key. */
  sharedPartOf(key: Key): number;
  /** Copies the keys of one part of the cache, and counts them. `undefined` after the last part. */
  sharedScan(part: number): number | undefined;
  sharedScannedKey(index: number): Result;
}

/** Of a table. `data` is the array that its items' bytes lie in. */
interface TableCalls {
  tableSettings(): TableSettings;
  tableInsert(
    id: bigint,
    bucket1: number,
    bucket2: number,
    bytes: Uint8Array,
    data: Uint8Array,
  ): boolean;
  /** The item's slot. */
  tableFind(id: bigint, bucket1: number, bucket2: number): number | undefined;
  tableRemove(slot: number, data: Uint8Array): void;
  /** The first slot in use at or after this one. */
  tableNext(slot: number): number | undefined;
  /** The id of the slot's item. Writes `FirstBucket` and `SecondBucket`. */
  tableItem(slot: number): bigint;
  /** Writes `FirstBucket` and `SecondBucket`. */
  tableBucketsFor(id: bigint): void;
}

/** These need no handle. */
interface FreeCalls {
  /**
   * Each small result of set algebra calls it, so it takes no object, which would be slower to read.
   * A `maxLoadFactor` of 0 is the default for the depth.
   */
  createStore(
    owner: Owner,
    kind: CollectionKind,
    seed: bigint,
    bucketDepth: number,
    maxEvictions: number,
    maxLoadFactor: number,
    keyCodec: CodecId,
    valueCodec: CodecId,
  ): Handle;
  createTable(owner: Owner, settings: TableSettings): Handle;
  /** A handle that stands for nothing, until `readonlyBuild` or `readonlyOpen` gives it a table. */
  createEmpty(owner: Owner): Handle;
  restoreStart(owner: Owner, kind: CollectionKind, totalSize: number): Handle;
  sharedOpen(owner: Owner, options: SharedOpening): Handle;
  /** The largest entry of a new cache of these sizes, or 0 if there can be no such cache. */
  sharedLargestEntry(sizes: SharedSizes): number;
  sharedUnlink(place: SharedPlace): boolean;
  /** The effective user id, or `undefined` on Windows. */
  userId(): number | undefined;
  /** False if the folder is absent or read-only, and on Windows. True if in doubt. */
  mayWriteIn(directory: string): boolean;
  /** Frees the thread's collections whose owners have been collected, and counts the rest. */
  sweep(): number;

  /** Copies out the bytes of the last call's `Result`, if there are more than `Limit.SmallBytes`. */
  copyResult(target: Uint8Array): void;

  /** Writes the registers from `ReportEvent` to `ReportQueue`. For a move, gives the old sequence number. */
  describeReport(index: number): number | undefined;
  /** The key or the value of a report. */
  reportField(index: number, want: Want): Result;
  /** Forgets the reports from `first` on. Throws if any could not be made, for lack of memory. */
  dropReports(first: number): void;

  /** Continues the hash `state`. */
  fnv(bits: number, variantA: boolean, state: bigint, input: Uint8Array): bigint;

  /** Copies a file's access list and extended attributes, as far as it may. */
  copyFileAttributes(from: string, to: string): void;
  /** Renames a file over one that is open or mapped, as Node cannot on Windows. False if that fails. */
  replaceOpenFile(from: string, to: string): boolean;
  /** Until it is forgotten, the file is removed if the thread ends, or by `removeTemporaries`. */
  addTemporary(path: string): void;
  /**
   * Takes a lock on the file, which shows that it is in use under whatever name it is given. The
   * lock is kept until `path` is forgotten. False if it cannot be had.
   */
  lockTemporary(path: string): boolean;
  /** Whether nobody holds such a lock on the file. False if in doubt. */
  isAbandoned(path: string): boolean;
  /** 32 bits that are the same for processes that are sure to see each other's locks. */
  hostId(): number;
  /** Fills up to 256 bytes from the system's secure source. `node:crypto` is slow to load. */
  fillRandom(bytes: Uint8Array): void;
  forgetTemporary(path: string): void;
  removeTemporaries(): void;
}

/** A failed allocation or a limit is a `RangeError`. Paths are as `toNamespacedPath` gives them. */
export interface Addon
  extends CollectionCalls,
    StoreCalls,
    MapCalls,
    ReadonlyCalls,
    CacheCalls,
    SharedCalls,
    TableCalls,
    FreeCalls {
  /** Names this addon and the native sources that it was built from. */
  readonly build: string;
  readonly channel: Channel;
}
