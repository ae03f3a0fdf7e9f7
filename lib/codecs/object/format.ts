// The encoding of codecs.object and codecs.key, which docs/internals/object-format.md specifies. It is a
// string whose characters are bytes, so that a hit makes one string and the texts in the value are
// cut from it.

/** A codec that has this encoding. */
export interface Dialect {
  /** As messages give it. */
  readonly name: string;
  /** The first byte. No JSON text starts with it. */
  readonly mark: number;
}

export const OBJECT: Dialect = { name: 'codecs.object', mark: 0xcb };
export const KEY: Dialect = { name: 'codecs.key', mark: 0xcc };
export const VERSION = 1;

/** The first byte of a value. Some begin a range, and the offset within it is a number. */
export const enum Tag {
  /** Plus its length. */
  ShortText = 0x00,
  /** Plus its value. */
  SmallInteger = 0x80,
  /** Plus how many key lists have come since its own. */
  ObjectAgain = 0xc0,
  /** Plus its decimal places. */
  Decimal = 0xe0,
  Float = 0xe7,
  Undefined = 0xe8,
  Null = 0xe9,
  False = 0xea,
  True = 0xeb,
  BigInt = 0xec,
  Text = 0xed,
  WideText = 0xee,
  /** Its code units start a byte later, at an even offset. */
  PaddedWideText = 0xef,
  Object = 0xf0,
  NullPrototypeObject = 0xf1,
  Array = 0xf2,
  /** An array with holes, or with properties besides its items. */
  IrregularArray = 0xf3,
  Date = 0xf4,
  Map = 0xf5,
  Set = 0xf6,
  Buffer = 0xf7,
  Uint8Array = 0xf8,
  /** Any other typed array, or an `ArrayBuffer`. */
  TypedArray = 0xf9,
  /** An instance of one of the user's types. */
  UserType = 0xfa,
}

export const enum Limit {
  /** These three are the sizes of the ranges of tags. */
  ShortText = 128,
  SmallInteger = 64,
  RecentKeyLists = 32,
  /** A decimal's digits are below this, so that with its sign they are a small integer to V8. */
  Digits = 1 << 29,
  /** The size that a key list states if it is this long or longer. */
  KeyListSize = 0xffff,
  /** Objects within objects. Both directions recurse, and this takes under half of Node's stack. */
  Depth = 500,
}

/**
 * The scale for each number of decimal places. A number with more is written as a float, which is
 * then no longer than its JSON.
 */
export const SCALES: readonly number[] = [1, 10, 100, 1e3, 1e4, 1e5, 1e6];
