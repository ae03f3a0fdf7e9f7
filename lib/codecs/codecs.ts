import { Buffer } from 'node:buffer';
import { deserialize, serialize } from 'node:v8';
import { CodecId } from '../../types/addon';
import { checkBytes, isThenable, typeName, wrongType } from '../util/checks';
import { decodeObject } from './object/decode';
import { encodeObject } from './object/encode';
import { MAGIC } from './object/format';

/** `Uint8Array<ArrayBuffer>`, which is never shared memory, in words that TypeScript 5.6 knows too. */
export type OwnBytes = ReturnType<Uint8Array['slice']>;

/** `Buffer`, if the consumer has Node's types. */
type NodeBuffer = typeof globalThis extends {
  Buffer: { isBuffer(value: unknown): value is infer B };
}
  ? B
  : Uint8Array;

/**
 * Turns keys or values into text or bytes, which are stored off the JS heap. Two keys are equal
 * when their encodings are.
 */
export interface Codec<T, E extends string | Uint8Array = string | Uint8Array> {
  /** Must give the same encoding for a key every time. It may fill the same array every time. */
  encode(value: T): E;
  /** Receives what `encode` returned: a string, or a new `Uint8Array` that it may keep. */
  decode(stored: E): T;
}

/**
 * What the codec options accept: any {@link Codec}. The parameter of a `decode` written inline is
 * usable both as a string and as bytes, so it needs neither an annotation nor a cast.
 */
export interface CodecOption<T> {
  encode(value: T): string | Uint8Array;
  decode(stored: string & OwnBytes): T;
  /** Never present. It gives the type to infer when nothing else does, and constrains nothing. */
  '~widest'?: ((value: T) => void) | object;
}

/** A built-in codec that takes values of any type. */
type CodecOfAnything<E> = {
  // Types are inferred from the last signature of each, which leaves them to the entries and callbacks.
  encode(value: unknown): E;
  encode(value: never): E;
  decode<T>(stored: E): T;
  decode(stored: E): never;
  '~widest'?: (value: unknown) => void;
};

// A mark rather than a comparison, since a codec may come from another copy of the library. It is
// not enumerable, so that a codec spread from a built-in one is custom.
const BUILT_IN = Symbol.for('cuckoo-collections.codec');

function builtIn<C extends object>(name: keyof typeof codecs, codec: C): C {
  return Object.freeze(Object.defineProperty(codec, BUILT_IN, { value: name }));
}

export function builtInName(codec: object | undefined): keyof typeof codecs | undefined {
  return codec && Object.getOwnPropertyDescriptor(codec, BUILT_IN)?.value;
}

// Shared caches and read-only tables record a codec by its index here.
const KINDS = ['none', 'custom', 'bytes', 'json', 'buffer', 'v8', 'object'] as const;

export type CodecKind = (typeof KINDS)[number];

export function codecNumber(codec: object | undefined): number {
  return codec === undefined ? CodecId.None : KINDS.indexOf(builtInName(codec) ?? 'custom');
}

/** A number that a later release has added is of a codec that this one does not have. */
export function codecKind(number: number): CodecKind {
  return KINDS[number] ?? 'custom';
}

/** Snapshots have only the first four numbers, and record the other codecs as custom. */
export function codecId(codec: object | undefined): CodecId {
  const number = codecNumber(codec);
  return number <= CodecId.Json ? number : CodecId.Custom;
}

/** Whether the text is JSON. */
function parses(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** V8's format starts with 0xff, and Bun's with a small version number in four bytes. */
function isSerialized(bytes: Uint8Array): boolean {
  return (
    bytes[0] === 0xff || (bytes[0] !== 0 && bytes[1] === 0 && bytes[2] === 0 && bytes[3] === 0)
  );
}

/** False if it is certain that a codec of this kind has not made the stored text or bytes. */
export function mayHaveMade(kind: CodecKind, stored: unknown): boolean {
  if (kind === 'none' || kind === 'custom') return true;
  if (typeof stored !== 'string')
    return kind === 'v8'
      ? isSerialized(stored as Uint8Array)
      : kind === 'bytes' || kind === 'buffer';
  return kind === 'json' ? parses(stored) : kind === 'object' && stored.charCodeAt(0) === MAGIC;
}

function toJson(value: unknown): string {
  if (isThenable(value)) {
    throw new TypeError(
      'codecs.json cannot store a promise, since JSON keeps nothing of one; ' +
        'await it first, or leave out the codec to hold it by reference',
    );
  }
  const text: string | undefined = JSON.stringify(value);
  if (text === undefined) throw wrongType('The input of codecs.json', 'a JSON value', value);
  if (text !== '{}' || typeof Reflect.get(value as object, 'toJSON') === 'function') return text;
  const tag = typeName(value as object);
  if (tag === 'Object') return text;
  throw new TypeError(
    `codecs.json cannot store this ${tag}, since JSON keeps nothing of it; ` +
      'convert it to plain data first, or give a codec that knows it, as codecs.object or codecs.v8 may',
  );
}

function toBuffer(stored: Uint8Array): NodeBuffer {
  const bytes = checkBytes('What codecs.buffer decodes', stored);
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function fromV8(stored: Uint8Array): unknown {
  const bytes = checkBytes('What codecs.v8 decodes', stored);
  try {
    return deserialize(bytes);
  } catch (cause) {
    // Memory or the stack has run out.
    if (cause instanceof RangeError) throw cause;
    throw new Error(
      "codecs.v8 cannot read this value. Its format is the runtime's own, so Bun cannot read what " +
        'Node or Deno wrote, nor they what Bun wrote, nor an older version what a newer one did. ' +
        'Use codecs.object, or give each runtime a cache or snapshot of its own',
      { cause },
    );
  }
}

/** The built-in codecs. */
export const codecs: {
  /** Any `Uint8Array`, compared by content and copied in and out. A `Buffer` comes back plain. */
  readonly bytes: {
    encode(value: Uint8Array): Uint8Array;
    decode(stored: OwnBytes): OwnBytes;
    decode(stored: Uint8Array): Uint8Array;
  };
  /**
   * As `bytes`, but gives back a `Buffer`, and is the faster of the two. Up to 32 KiB it is a
   * slice of a pool, so its `buffer` holds other data too, and cannot be transferred.
   */
  readonly buffer: {
    encode(value: Uint8Array): Uint8Array;
    decode(stored: Uint8Array): NodeBuffer;
  };
  /**
   * For plain data, and the fastest to read: primitives, arrays, plain objects, dates, maps, sets and
   * bytes come back as equal copies. An instance of a class becomes what its `toJSON` gives, or else
   * a plain object. A cycle, function, symbol or promise is a `TypeError` with the path to it.
   * Equal values with keys in one order have one encoding, in every process, runtime and release.
   * A string that is kept from a copy keeps that whole value's encoding alive.
   */
  readonly object: CodecOfAnything<string>;
  /**
   * `JSON.stringify` and `JSON.parse`. As keys, objects differ if their property order does.
   * It refuses a promise, a `Map` and whatever else would come back as an empty object.
   */
  readonly json: CodecOfAnything<string>;
  /**
   * `v8.serialize` and `v8.deserialize`: dates, maps, sets, bigints, buffers and cycles. Instances of
   * a class come back plain. Equal values can have different bytes, so it suits neither keys nor
   * pinned digests. Bun has a format of its own, which Node and Deno cannot read, nor it theirs.
   */
  readonly v8: CodecOfAnything<Uint8Array>;
} = Object.freeze({
  bytes: builtIn('bytes', {
    encode: (value: Uint8Array): Uint8Array => checkBytes('The input of codecs.bytes', value),
    decode: <Stored extends Uint8Array>(stored: Stored): Stored => stored,
  }),
  buffer: builtIn('buffer', {
    encode: (value: Uint8Array): Uint8Array => checkBytes('The input of codecs.buffer', value),
    decode: toBuffer,
  }),
  object: builtIn('object', {
    encode: encodeObject,
    decode: decodeObject as (stored: string) => never,
  }),
  json: builtIn('json', {
    encode: toJson,
    decode: (stored: string): never => JSON.parse(stored) as never,
  }),
  v8: builtIn('v8', {
    encode: (value: unknown): Uint8Array => serialize(value),
    decode: (stored: Uint8Array): never => fromV8(stored) as never,
  }),
});
