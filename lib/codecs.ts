import { CodecId } from '../types/addon';
import { checkBytes, isThenable, wrongType } from './checks';

/** `Uint8Array<ArrayBuffer>`, which is never shared memory, in words that TypeScript 5.6 knows too. */
export type OwnBytes = ReturnType<Uint8Array['slice']>;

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

// A mark rather than a comparison, since a codec may come from another copy of the library. It is
// not enumerable, so that a codec spread from a built-in one is custom.
const BUILT_IN = Symbol.for('cuckoo-collections.codec');

function builtIn<C extends object>(id: CodecId, codec: C): C {
  return Object.freeze(Object.defineProperty(codec, BUILT_IN, { value: id }));
}

export function codecId(codec: object | undefined): CodecId {
  if (codec === undefined) return CodecId.None;
  return Object.getOwnPropertyDescriptor(codec, BUILT_IN)?.value ?? CodecId.Custom;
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
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  if (tag === 'Object') return text;
  throw new TypeError(
    `codecs.json cannot store this ${tag}, since JSON keeps nothing of it; ` +
      'convert it to plain data first, or give a codec that knows it',
  );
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
   * `JSON.stringify` and `JSON.parse`. As keys, objects differ if their property order does.
   * It refuses a promise, a `Map` and whatever else would come back as an empty object.
   */
  readonly json: {
    encode(value: unknown): string;
    decode<T>(stored: string): T;
    // Types are inferred from the last signatures, which leave them to the entries and callbacks.
    encode(value: never): string;
    decode(stored: string): never;
    '~widest'?: (value: unknown) => void;
  };
} = Object.freeze({
  bytes: builtIn(CodecId.Binary, {
    encode: (value: Uint8Array): Uint8Array => checkBytes('The input of codecs.bytes', value),
    decode: <Stored extends Uint8Array>(stored: Stored): Stored => stored,
  }),
  json: builtIn(CodecId.Json, {
    encode: toJson,
    decode: (stored: string): never => JSON.parse(stored) as never,
  }),
});
