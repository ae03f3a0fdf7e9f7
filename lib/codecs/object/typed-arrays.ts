// The kinds of memory that the encoding has besides Uint8Array.
import { types } from 'node:util';

/** The encoding has the index. */
export const TYPED_ARRAYS: readonly string[] = [
  'ArrayBuffer',
  'Int8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'BigUint64Array',
  'Float16Array',
];

interface TypedArrayClass {
  readonly BYTES_PER_ELEMENT: number;
  new (
    contents: ArrayBufferLike | unknown[],
    byteOffset?: number,
    length?: number,
  ): NodeJS.TypedArray;
}

const CLASSES = new Map<string, TypedArrayClass | undefined>(
  TYPED_ARRAYS.slice(1).map((name) => [name, Reflect.get(globalThis, name)]),
);
CLASSES.set('Uint8Array', Uint8Array as TypedArrayClass);

const TYPED_ARRAY_PROTOTYPE: object = Object.getPrototypeOf(Uint8Array.prototype);

/** The built-in class that it is or extends, if it is a typed array or an `ArrayBuffer`. */
export function typedArrayName(value: object): string | undefined {
  if (types.isArrayBuffer(value)) return 'ArrayBuffer';
  return Reflect.get(TYPED_ARRAY_PROTOTYPE, Symbol.toStringTag, value);
}

/** `undefined` where the runtime lacks it, as Node 22 lacks `Float16Array`. */
export function typedArrayClass(name: string): TypedArrayClass | undefined {
  return CLASSES.get(name);
}

/** A view of the memory of a typed array or an `ArrayBuffer`. Every supported system is little-endian. */
export function bytesOf(value: ArrayBuffer | NodeJS.TypedArray): Uint8Array {
  // Detached memory cannot be viewed.
  if (value.byteLength === 0) return new Uint8Array(0);
  return types.isArrayBuffer(value)
    ? new Uint8Array(value)
    : new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
}
