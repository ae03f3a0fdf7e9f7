// The contract between lib/ and native/binding/. The numbers here mirror native/binding/channel.h.
//
// A crossing costs about 20 ns, and as much again for each value that Node-API converts. So only
// strings, bigints and byte arrays are arguments. Everything else goes through the channel, one
// shared buffer for each thread. No user code may run between filling it and reading the result.

/** The type of the value in a cell. */
export const enum Kind {
  Undefined = 0,
  Null = 1,
  False = 2,
  True = 3,
  /** Any number, in the cell's number. */
  Number = 5,
  /** Any string. Going in, the cell's number is its length. */
  String = 6,
  BigInt = 8,
  /** A `Uint8Array`. Coming out, the cell's number is its size; see `copyResult`. */
  Binary = 10,
  /** The cell's number is the id of an object that JavaScript holds. */
  Reference = 11,
  /** There is no such entry. */
  Missing = 12,
  /** Left out of a batch's text, to be fetched alone. */
  Deferred = 13,
  /** A string too long for the JS heap, which comes out as bytes do. */
  LongLatin1 = 14,
  LongUtf16 = 15,
}

/** A cell is an index into both `kinds` and `numbers`. */
export const enum Cell {
  Key = 0,
  Value = 1,
  Result = 2,
  /** The cache's clock, in every cache call and scan. */
  Now = 3,
  Ttl = 4,
  Weight = 5,
  /** Counts scans, so that a cursor can tell whether the channel still holds its own. */
  Scans = 6,
  /** The keys of a batch, then as many values. Results replace the keys. */
  Batch = 8,
  /** A key and a value for each entry of a scan. Only the next scan overwrites them. */
  Scan = 136,
}

export const enum Limit {
  /** Entries in one batch or scan. */
  Batch = 64,
  /** Up to this length V8 keeps a typed array on the heap, where native code cannot fill it cheaply. */
  SmallBytes = 64,
}

/** Indexes into `registers`. */
export const enum Register {
  /** The collection that a call is about. */
  Handle = 0,
  /** Whether the key was found or the entry stored; or how many were. */
  Outcome = 1,
  /** `Notify` flags, in cache calls. */
  Notify = 2,
  /** How many reports a cache call that can remove entries has made. */
  Reports = 3,
  /** The index of the first, or -1 if there is no need to call `dropReports`. */
  FirstReport = 4,
}

/** What a cache call reports. */
export const enum Notify {
  /** Of each removed entry, only the ids. */
  References = 1,
  /** Each removed entry. */
  Entries = 2,
  /** The key of each entry that goes to the back of the main queue. */
  Moves = 4,
}

/** What happened to a reported entry. */
export const enum Event {
  Evict = 0,
  Expire = 1,
  Set = 2,
  Delete = 3,
  Move = 4,
}

/** Where `describeReport` leaves each figure, counted from `Cell.Batch`. */
export const enum Report {
  Event = 0,
  /** 1 if only the value has gone. */
  KeyStays = 1,
  /** -1 unless it is held by reference. */
  KeyId = 2,
  ValueId = 3,
  /** Where it moved from: twice the sequence number, plus the queue. */
  Position = 4,
}

export const enum Want {
  Nothing = 0,
  Keys = 1,
  Values = 2,
  Entries = 3,
}

export const enum BatchOp {
  Get = 0,
  Has = 1,
  Set = 2,
  Delete = 3,
}

export const enum CollectionKind {
  Map = 1,
  Set = 2,
  Cache = 3,
  Table = 4,
}

export const enum CodecId {
  None = 0,
  Custom = 1,
  Binary = 2,
  Json = 3,
}

/** Where `describe` leaves each figure, counted from `Cell.Batch`. The seed is in `word`. */
export const enum Info {
  Size = 0,
  Capacity,
  Bytes,
  Displacements,
  LongestChain,
  Depth,
  MaxEvictions,
  MaxLoad,
  KeyCodec,
  ValueCodec,
  Stashed,
  Keyed,
  Max,
  MaxBytes,
  Ttl,
  UpdateAgeOnGet,
  Hits,
  Misses,
  Evictions,
  Expirations,
  Charged,
  Timed,
  /** A table's figures end with this, in place of a load. */
  ItemSize = MaxLoad,
}

/** What a call returns for a cell of kind String or BigInt. */
export type Payload = string | bigint | undefined;

export interface Channel {
  readonly numbers: Float64Array;
  readonly kinds: Int32Array;
  /** For each cell, where its string starts and ends in the text of a batch or scan. */
  readonly spans: Uint16Array;
  /** The sequence number of each entry of a scan. */
  readonly sequences: Float64Array;
  readonly registers: Int32Array;
  /** One element: a seed, an item's id or a hash. */
  readonly word: BigUint64Array;
  /** A result of up to `Limit.SmallBytes` bytes. */
  readonly smallBytes: Uint8Array;
}

/**
 * A collection lives until its `owner` is collected. Calls that make one leave its handle in
 * `Register.Outcome`. A failed allocation or a limit is a `RangeError`.
 */
export interface Addon {
  /** Names this addon and the native sources that it was built from. */
  readonly build: string;
  readonly channel: Channel;

  /** Takes the seed from `word`. A `maxLoad` of 0 is the default for the depth. */
  createStore(
    owner: object,
    kind: CollectionKind,
    depth: number,
    maxEvictions: number,
    maxLoad: number,
    keyCodec: CodecId,
    valueCodec: CodecId,
  ): void;
  clone(owner: object): void;
  /** Frees the contents now. The handle is then of no further use. */
  release(): void;
  /** Frees the collections whose owners have been collected, and counts the rest in Outcome. */
  sweep(): void;
  /** Returns a table's name. */
  describe(): string | undefined;

  get(key: unknown): Payload;
  /** Copies out the bytes of the last call's result, if there are more than `Limit.SmallBytes`. */
  copyResult(target: Uint8Array): void;
  has(key: unknown): void;
  /** Like `delete`, leaves the id of a value that is no longer held in Result. */
  set(key: unknown, value: unknown): void;
  delete(key: unknown): void;
  clear(): void;
  reserve(entries: number): void;
  shrinkToFit(): void;
  /** Leaves the bucket (-1 for the stash), the slot and both candidates from `Cell.Batch` on. */
  locate(key: unknown): void;

  /** Takes the operation from Result's kind and the count from Outcome; then keys and values. */
  batch(...keysThenValues: unknown[]): string | undefined;
  /** Reads up to `limit` unexpired entries from a sequence number on, and returns their text. */
  scan(queue: number, sequence: number, limit: number, want: Want): string | undefined;
  /** The key or the value of a scanned entry, in Result. */
  field(queue: number, sequence: number, want: Want): Payload;

  /** Turns a new store into a cache, or changes a cache's limits. */
  cacheConfigure(max: number, maxBytes: number, ttl: number, updateAgeOnGet: number): void;
  /** Counts its reports only on a miss. */
  cacheGet(key: unknown): Payload;
  cachePeek(key: unknown): Payload;
  /** Leaves the time that an unexpired entry has left in Result's number. */
  cacheHas(key: unknown): void;
  cacheSet(key: unknown, value: unknown): void;
  cacheDelete(key: unknown): void;
  /** Counts removals in Outcome, and leaves where to go on in Result's number, or -1. */
  cachePurge(queue: number, sequence: number): void;
  /** Clears the cache by giving its entries to a new collection. */
  cacheTake(owner: object): void;
  describeReport(index: number): void;
  /** The key or the value of a report, in Result. */
  reportField(index: number, want: Want): Payload;
  /** Forgets the reports from `first` on. Throws if any could not be made, for lack of memory. */
  dropReports(first: number): void;

  createTable(
    owner: object,
    buckets: number,
    depth: number,
    itemSize: number,
    maxEvictions: number,
    name: string,
  ): void;
  /** Items have their id in `word`. */
  tableInsert(bucket1: number, bucket2: number, bytes: Uint8Array, data: Uint8Array): void;
  /** Leaves the slot in Outcome, or -1. */
  tableFind(bucket1: number, bucket2: number): void;
  tableRemove(slot: number, data: Uint8Array): void;
  /** Finds the first item at or after `slot`, as `tableFind` does; its buckets go in Key and Value. */
  tableNext(slot: number): void;
  tableBucketsFor(): void;

  /** Starts a snapshot. If `measure` is 1, leaves its size in Result's number. */
  snapshotStart(measure: number): void;
  /** Leaves the next piece's size in Result's number, 0 after the last, and writes it if it fits. */
  snapshotNext(target: Uint8Array, offset: number, data: Uint8Array | undefined): void;
  /** Like `restoreFeed`, leaves the size of the piece that it wants in Result's number. */
  restoreStart(owner: object, kind: CollectionKind, totalSize: number): void;
  /** Leaves the size of a table's data in Value's number. Errors have a `SnapshotError` code. */
  restoreFeed(source: Uint8Array, offset: number, data: Uint8Array | undefined): void;
  restoreFinish(): void;

  /** Continues the hash in `word`. `variant` is 1 for FNV-1a and 0 for FNV-1. */
  fnv(bits: number, variant: number, input: Uint8Array): void;

  /** Copies a file's access list and extended attributes, as far as it may. Paths are UTF-8. */
  copyFileAttributes(from: Uint8Array, to: Uint8Array): void;
  /** Until it is forgotten, the file is removed if the thread ends, or by `removeTemporaries`. */
  addTemporary(path: Uint8Array): void;
  forgetTemporary(path: Uint8Array): void;
  removeTemporaries(): void;
}
