import { createHash } from 'node:crypto';
import fc from 'fast-check';

export const DEPTHS = [1, 2, 4, 8] as const;
/** Fixed, so that a failure can be reproduced. FC_SEED tries others. */
export const SEED = Number(process.env.FC_SEED ?? 20260101);

export const range = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);

/** Values that Map tells apart, though a careless encoding would not. */
export const ODD_PRIMITIVES = [
  ...[
    undefined,
    null,
    true,
    false,
    Number.NaN,
    0,
    1,
    -1,
    0.5,
    2 ** 31 - 1,
    2 ** 31,
    -(2 ** 31),
    -(2 ** 31) - 1,
  ],
  ...[2 ** 53, Number.MIN_VALUE, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY],
  ...[0n, 1n, -1n, 2n ** 63n, 2n ** 64n, -(2n ** 64n), 7n ** 4000n],
  ...[
    '',
    '0',
    '1',
    'true',
    'null',
    'undefined',
    '\0',
    '\0\0',
    '\x01\0\0\0',
    'é',
    'e\u0301',
    '\xff',
    '\u0100',
    '\0\x01',
  ],
  ...[
    '\ud800',
    '\ud801',
    '\ufffd',
    '😀',
    '__proto__',
    'x'.repeat(255),
    'x'.repeat(256),
    'я'.repeat(600),
  ],
];
export const OBJECTS = [
  {},
  {},
  [],
  () => 1,
  Symbol('s'),
  Symbol.for('s'),
  new Uint8Array(1),
  Object(1),
];

export const primitives = fc.oneof(
  fc.constantFrom(-0, ...ODD_PRIMITIVES),
  fc.integer({ min: 0, max: 60 }),
  fc.integer({ min: 0, max: 60 }).map((n) => `key${n}`),
  fc.string({ unit: 'binary', maxLength: 30 }),
  fc.double(),
  fc.bigInt(),
);
export const anything = fc.oneof({ arbitrary: primitives, weight: 6 }, fc.constantFrom(...OBJECTS));

/** Compares objects by identity, and tells -0 from 0. */
export function sameList(actual, expected) {
  return (
    actual.length === expected.length && actual.every((item, i) => Object.is(item, expected[i]))
  );
}

export const sha256 = (data) => createHash('sha256').update(data).digest('hex');
