// The built-in codecs, each with its traits. No other file lists them.
import { Buffer } from 'node:buffer';
import { CodecId, type CodecNumbers } from '../../types/addon';
import { checkBytes, isBytes } from '../util/checks';
import type { OwnBytes } from '../util/own-bytes';
import { encodeJson, isJson } from './json';
import { decodeAs } from './object/decode';
import { encodeObject } from './object/encode';
import { encodeKey } from './object/encode-key';
import { KEY, OBJECT } from './object/format';
import { readTypes, STAND_INS, type Types } from './object/user-types';
import { CUSTOM, NO_CODEC, type Traits } from './traits';
import type { Codec, CodecOfAnything, Extensible, NodeBuffer } from './types';
import { decodeV8, encodeV8, isSerialized } from './v8';

// A codec is marked with its name, since it may come from another copy of the library. The mark is
// not enumerable, so that a codec spread from a built-in one is custom.
const BUILT_IN = Symbol.for('cuckoo-collections.codec');

const known: Traits[] = [NO_CODEC, CUSTOM];
export const ALL_TRAITS: readonly Traits[] = known;

function markAs<C extends object>(name: string, codec: C): C {
  return Object.freeze(Object.defineProperty(codec, BUILT_IN, { value: name }));
}

function builtIn<C extends Codec<unknown>>(traits: Traits, codec: C): C {
  known.push({ standIn: codec, ...traits });
  return markAs(traits.name, codec);
}

export function traitsOf(codec: object | undefined): Traits {
  if (codec === undefined) return NO_CODEC;
  const name: unknown = Object.getOwnPropertyDescriptor(codec, BUILT_IN)?.value;
  return known.find((traits) => traits.name === name) ?? CUSTOM;
}

export function codecNumbers(given: { keyCodec?: object; valueCodec?: object }): CodecNumbers {
  return {
    keyCodec: traitsOf(given.keyCodec).number,
    valueCodec: traitsOf(given.valueCodec).number,
  };
}

/** A number that a later release has added is of a codec that this one does not have. */
export function traitsOfNumber(number: number): Traits {
  return known.find((traits) => traits.number === number) ?? CUSTOM;
}

function toBuffer(stored: Uint8Array): NodeBuffer {
  const bytes = checkBytes('What codecs.buffer decodes', stored);
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function startsWith(byte: number): Traits['mayHaveMade'] {
  return (stored) => typeof stored === 'string' && stored.charCodeAt(0) === byte;
}

function objectCodec(types: Types | undefined): CodecOfAnything<string> {
  return {
    encode: (value: unknown): string => encodeObject(value, types),
    decode: (stored: string): never => decodeAs(OBJECT, stored, types) as never,
  };
}

/**
 * The built-in codecs, for the options `keyCodec` and `valueCodec`.
 * @example
 * const users = new CuckooMap(null, { keyCodec: codecs.key, valueCodec: codecs.object });
 * console.log(users.set(['acme', 7], { plan: 'free' }).get(['acme', 7])); // → { plan: 'free' }
 */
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
   * For values, and the fastest to read: primitives, arrays, plain objects, dates, maps, sets, typed
   * arrays and bytes come back as equal copies. An instance whose class has methods or accessors needs
   * a type, which `extend` gives. Without one it is a `TypeError` with the path to it, as is a cycle,
   * function, symbol or promise. The encoding is the same in every process, runtime and release.
   */
  readonly object: CodecOfAnything<string> & Extensible;
  /**
   * For keys of several parts: primitives, arrays, plain objects, dates and bytes, compared by contents.
   * The order of properties, a null prototype, the sign of zero and the class of bytes make no
   * difference. An instance stands for what its `toJSON` gives. Anything else is a `TypeError`.
   * A key comes back with its properties sorted.
   */
  readonly key: CodecOfAnything<string>;
  /**
   * `JSON.stringify` and `JSON.parse`. As keys, objects differ if their property order does.
   * It refuses a promise, a `Map` and whatever else would come back as an empty object.
   */
  readonly json: CodecOfAnything<string>;
  /**
   * `v8.serialize` and `v8.deserialize`: dates, maps, sets, bigints, buffers and cycles. Instances of
   * a class come back plain, a `URL`, `Headers` or `Response` empty, and an `Error` without its `code`.
   * Equal values can have different bytes, so it suits neither keys nor pinned digests. Bun has a
   * format of its own, which Node and Deno cannot read, nor it theirs.
   */
  readonly v8: CodecOfAnything<Uint8Array>;
} = Object.freeze({
  bytes: builtIn(
    { name: 'bytes', number: CodecId.Binary, mayHaveMade: isBytes, verbatim: true },
    {
      encode: (value: Uint8Array): Uint8Array => checkBytes('The input of codecs.bytes', value),
      decode: <Stored extends Uint8Array>(stored: Stored): Stored => stored,
    },
  ),
  buffer: builtIn(
    { name: 'buffer', number: 4, mayHaveMade: isBytes, verbatim: true, pooled: true },
    {
      encode: (value: Uint8Array): Uint8Array => checkBytes('The input of codecs.buffer', value),
      decode: toBuffer,
    },
  ),
  object: builtIn(
    {
      name: 'object',
      number: 6,
      mayHaveMade: startsWith(OBJECT.mark),
      marked: true,
      standIn: markAs('object', objectCodec(STAND_INS)),
    },
    {
      ...objectCodec(undefined),
      extend: (types: unknown) => markAs('object', objectCodec(readTypes(types))),
    },
  ),
  key: builtIn(
    { name: 'key', number: 7, mayHaveMade: startsWith(KEY.mark), marked: true },
    {
      encode: encodeKey,
      decode: (stored: string): never => decodeAs(KEY, stored) as never,
    },
  ),
  json: builtIn(
    { name: 'json', number: CodecId.Json, mayHaveMade: isJson },
    { encode: encodeJson, decode: (stored: string): never => JSON.parse(stored) as never },
  ),
  v8: builtIn(
    { name: 'v8', number: 5, mayHaveMade: isSerialized, pooled: true, unstable: true },
    {
      encode: encodeV8,
      decode: (stored: Uint8Array): never => decodeV8(stored) as never,
    },
  ),
});
