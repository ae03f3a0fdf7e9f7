import { checkBytes, wrongType } from './checks';

/**
 * Turns keys or values into text or bytes, which are stored off the JS heap. Two keys are equal
 * when their encodings are.
 */
export interface Codec<T, E extends string | Uint8Array = string | Uint8Array> {
  /** Must give the same encoding for a key every time. */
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
  decode(stored: string & Uint8Array): T;
}

/** The built-in codecs. */
export const codecs: {
  /** Any `Uint8Array`, compared by content and copied in and out. A `Buffer` comes back plain. */
  readonly bytes: Codec<Uint8Array, Uint8Array>;
  /** `JSON.stringify` and `JSON.parse`. As keys, objects differ if their property order does. */
  readonly json: { encode(value: unknown): string; decode<T>(stored: string): T };
} = Object.freeze({
  bytes: Object.freeze({
    encode: (value: Uint8Array): Uint8Array => checkBytes('The input of codecs.bytes', value),
    decode: (stored: Uint8Array): Uint8Array => stored,
  }),
  json: Object.freeze({
    encode(value: unknown): string {
      const text: string | undefined = JSON.stringify(value);
      if (text === undefined) throw wrongType('The input of codecs.json', 'a JSON value', value);
      return text;
    },
    decode: <T>(stored: string): T => JSON.parse(stored) as T,
  }),
});
