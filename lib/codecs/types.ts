// The types that users of codecs see.
import type { OwnBytes } from '../util/own-bytes';

/** `Buffer`, if the consumer has Node's types. */
export type NodeBuffer = typeof globalThis extends {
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
export type CodecOfAnything<E> = {
  // Types are inferred from the last signature of each, which leaves them to the entries and callbacks.
  encode(value: unknown): E;
  encode(value: never): E;
  decode<T>(stored: E): T;
  decode(stored: E): never;
  '~widest'?: (value: unknown) => void;
};

/** How the instances of one class are stored. */
interface TypeDefinition<Instance, Stored, Decode> {
  /** Its instances go to this type, and so do those of its subclasses. */
  class: { readonly prototype: Instance };
  /** Gives whatever the codec takes, which may hold other types. */
  encode: (instance: Instance) => Stored;
  /** Makes an instance from a copy of what `encode` gave. */
  decode: Decode;
}

/** The short form of a type: its instances are stored as their own enumerable properties. */
interface ClassAlone {
  readonly prototype: object;
}

/** With no annotation, its parameter serves as a string, and can be taken apart as an array or an object. */
type LooseDecode<Instance> =
  | ((stored: readonly never[] & string & { readonly [key: string]: never }) => Instance)
  // Takes any annotation. Signatures with different type parameters give the parameter no type.
  | { (stored: never): Instance; <_>(stored: never): Instance };

/** `never` if there are several keys. */
type OneKey<Keys, All = Keys> = Keys extends All
  ? [All] extends [Keys]
    ? unknown
    : never
  : unknown;

/** What `codecs.object` has beyond other codecs. */
export interface Extensible {
  /**
   * A codec like this one, through which instances of your classes come back as themselves. Each key
   * of `types` is a name, which is stored. Each value is a class alone, as in `extend({ Album })`, whose
   * instances are stored as their own enumerable properties; or a class with an `encode` and a `decode`.
   * Other values keep their encoding, so an existing cache or table can take on types.
   * @throws TypeError if a type is no class, and lacks `class`, `encode` or `decode`.
   * @example
   * const link = { class: URL, encode: (url) => url.href, decode: (href) => new URL(href) };
   * const links = new CuckooMap(null, { valueCodec: codecs.object.extend({ link }) });
   * console.log(links.set(1, new URL('https://example.com')).get(1).host); // → example.com
   */
  extend<Name extends string, Instance, Stored>(
    this: OneKey<Name>,
    types: Record<Name, TypeDefinition<Instance, Stored, (stored: Stored) => Instance>>,
  ): CodecOfAnything<string>;
  /**
   * The same, for several types. TypeScript then cannot carry the result of each `encode` to its own
   * `decode`, whose parameter needs an annotation unless it is a string or is destructured.
   */
  extend<Instances>(
    types: {
      [Name in keyof Instances]:
        | ClassAlone
        | TypeDefinition<Instances[Name], unknown, LooseDecode<Instances[Name]>>;
    },
  ): CodecOfAnything<string>;
}
