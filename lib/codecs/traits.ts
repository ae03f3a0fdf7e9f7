// What the rest of the library needs to know of a codec. Each built-in one states its own.
import { CodecId } from '../../types/addon';
import type { Codec } from './types';

export interface Traits {
  /** Its name in `codecs`, or `none` or `custom`. */
  readonly name: string;
  /** What shared caches and read-only tables record. Part of their formats. */
  readonly number: number;
  /** False if it is certain that the codec has not made this text or these bytes. */
  mayHaveMade(stored: unknown): boolean;
  /** It stores bytes as they are given. */
  readonly verbatim?: true;
  /** The bytes that it decodes may be a slice of a pool. */
  readonly pooled?: true;
  /** Equal values can have different encodings. */
  readonly unstable?: true;
  /** Its encodings start with a mark, which tells them from those of any other codec. */
  readonly marked?: true;
  /** Reads and writes its encodings for a program that has none of the user's types. */
  readonly standIn?: Codec<unknown>;
}

export const NO_CODEC: Traits = { name: 'none', number: CodecId.None, mayHaveMade: () => true };
export const CUSTOM: Traits = { name: 'custom', number: CodecId.Custom, mayHaveMade: () => true };

/** Snapshots have only the first four numbers, and record the other codecs as custom. */
export function numberInSnapshots({ number }: Traits): CodecId {
  return number <= CodecId.Json ? number : CodecId.Custom;
}

/** As an error message names it. */
export function titleOf(traits: Traits): string {
  return traits === NO_CODEC || traits === CUSTOM ? traits.name : `codecs.${traits.name}`;
}
