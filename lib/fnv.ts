import { Buffer } from 'node:buffer';
import { addon } from './native/channel';
import { checkInteger, checkUint64, isBytes, outOfRange, wrongType } from './util/checks';

/** The names that {@link createFnv} takes. Those ending in `a` are FNV-1a, the others FNV-1. */
export type FnvName = 'fnv32' | 'fnv32a' | 'fnv64' | 'fnv64a';

/** An FNV hash that takes its input in parts. */
export interface FnvHash<Digest extends number | bigint> {
  /** Adds bytes, or a string as `TextEncoder` encodes it. */
  update(input: string | Uint8Array): this;
  /** The hash of the input so far. More may be added afterwards. */
  digest(): Digest;
}

const NAMES: readonly string[] = ['fnv32', 'fnv32a', 'fnv64', 'fnv64a'];
const OFFSET_BASIS = { 32: 0x811c9dc5n, 64: 0xcbf29ce484222325n };

function hash(
  bits: 32 | 64,
  variantA: boolean,
  input: unknown,
  state = OFFSET_BASIS[bits],
): bigint {
  const bytes = typeof input === 'string' ? Buffer.from(input, 'utf8') : input;
  if (!isBytes(bytes)) throw wrongType('input', 'a string or a Uint8Array', input);
  return addon.fnv(bits, variantA, state, bytes);
}

/** The 64-bit FNV-1 hash of bytes, or of a string as `TextEncoder` encodes it. */
export function fnv64(input: string | Uint8Array): bigint {
  return hash(64, false, input);
}

/** The 64-bit FNV-1a hash of bytes, or of a string as `TextEncoder` encodes it. */
export function fnv64a(input: string | Uint8Array): bigint {
  return hash(64, true, input);
}

/** The unsigned 32-bit FNV-1 hash of bytes, or of a string as `TextEncoder` encodes it. */
export function fnv32(input: string | Uint8Array): number {
  return Number(hash(32, false, input));
}

/** The unsigned 32-bit FNV-1a hash of bytes, or of a string as `TextEncoder` encodes it. */
export function fnv32a(input: string | Uint8Array): number {
  return Number(hash(32, true, input));
}

/**
 * Starts a hash that takes its input in parts.
 * @throws RangeError for an unknown name.
 * @example
 * console.log(createFnv('fnv32a').update('Hello').update('World').digest()); // → 926844193
 */
export function createFnv(name: 'fnv32' | 'fnv32a'): FnvHash<number>;
export function createFnv(name: 'fnv64' | 'fnv64a'): FnvHash<bigint>;
export function createFnv(name: FnvName): FnvHash<number | bigint>;
export function createFnv(name: FnvName): FnvHash<number | bigint> {
  if (!NAMES.includes(name)) {
    throw (typeof name === 'string' ? outOfRange : wrongType)(
      'name',
      `one of ${NAMES.join(', ')}`,
      name,
    );
  }
  const bits = name.startsWith('fnv32') ? 32 : 64;
  let state = OFFSET_BASIS[bits];
  return {
    update(input: string | Uint8Array): FnvHash<number | bigint> {
      state = hash(bits, name.endsWith('a'), input, state);
      return this;
    },
    digest: (): number | bigint => (bits === 32 ? Number(state) : state),
  };
}

/**
 * Shortens a 64-bit hash to `bits` bits, as FNV's authors recommend.
 * @throws RangeError unless `bits` is from 1 to 63, and `hash` from 0 to 2^64-1.
 */
export function xorFold(hash: bigint, bits: number): bigint {
  if (typeof hash !== 'bigint') throw wrongType('hash', 'a bigint from 0 to 2^64-1', hash);
  checkUint64('hash', hash);
  checkInteger('bits', bits, 1, 63);
  return BigInt.asUintN(bits, (hash >> BigInt(bits)) ^ hash);
}
