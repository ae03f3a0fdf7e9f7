// Random values of every kind that codecs.object copies.
import { deepStrictEqual } from 'node:assert';
import { inspect } from 'node:util';
import { codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { primitives } from '../support/values';

/** Enough decodings for the codec to remember an object's keys, and to compile them. */
export const WARM = 300;

export const HARD_KEYS = [
  ...['__proto__', 'constructor', 'prototype', 'toString', 'toJSON', 'then', 'length', 'values'],
  ...['', '"', "'", '`', '\\', '\\u0041', '\n', '\r', '\u2028', '\u2029', '\0', '*/', '//'],
  ...[
    '\ud800',
    '\udc00',
    '\udc00\ud800',
    '😀',
    'é',
    '0',
    '-0',
    '01',
    '1e3',
    '4294967294',
    '4294967295',
  ],
  ...[
    '__proto\\u005f_',
    '": globalThis.ran = 1, "',
    '\\": globalThis.ran = 1, //',
    'k'.repeat(300),
  ],
];

export function objectOf(entries, prototype = Object.prototype) {
  return Object.setPrototypeOf(Object.fromEntries(entries), prototype);
}

const keys = fc.oneof(
  fc.constantFrom('id', 'name', 'a', 'b'),
  fc.constantFrom(...HARD_KEYS),
  fc.nat(3000).map(String),
  fc.string({ unit: 'binary', maxLength: 8 }),
);
const texts = fc
  .array(fc.oneof(fc.nat(0xff), fc.nat(0xff), fc.nat(0xffff)), { maxLength: 150, size: 'max' })
  .map((units) => String.fromCharCode(...units));
const decimals = fc.tuple(fc.integer(), fc.nat(8)).map(([digits, places]) => digits / 10 ** places);

export const { value: values } = fc.letrec((tie) => {
  const list = (item) => fc.array(item, { maxLength: 6, depthIdentifier: 'value' });
  const entries = list(fc.tuple(keys, tie('value')));
  return {
    value: fc.oneof(
      { depthIdentifier: 'value', depthSize: 'medium' },
      fc.oneof(primitives, texts, decimals, fc.string({ maxLength: 200, size: 'max' })),
      fc.oneof(fc.date({ noInvalidDate: true }), fc.uint8Array(), fc.uint8Array().map(Buffer.from)),
      list(tie('value')),
      entries.map((pairs) => objectOf(pairs)),
      entries.map((pairs) => objectOf(pairs, null)),
      fc.oneof(
        fc.sparseArray(tie('value'), { maxNumElements: 3, depthIdentifier: 'value' }),
        list(fc.tuple(tie('value'), tie('value'))).map((pairs) => new Map(pairs)),
        list(tie('value')).map((items) => new Set(items)),
      ),
    ),
  };
});

const inFull = (value) =>
  inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });

/** `deepStrictEqual` minds neither the order of keys nor that of a map or set. */
export function expectCopy(copy, value) {
  deepStrictEqual(copy, value);
  deepStrictEqual(inFull(copy), inFull(value));
}

export const copyOf = (value) => codecs.object.decode(codecs.object.encode(value));

export const hexOf = (encoding) => Buffer.from(encoding, 'latin1').toString('hex');

const units = fc.oneof(fc.nat(0xff), fc.integer({ min: 0xc0, max: 0xff }), fc.nat(0xffff));
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(units, { maxLength: 2 })), {
  minLength: 1,
  maxLength: 3,
});

/** Ten functions, each of which damages an encoding in a few places. */
export const mutations = fc.array(
  edits.map(
    (list) => (encoding) =>
      list.reduce((text, [where, removed, added]) => {
        const at = 2 + (where % (text.length - 1));
        return text.slice(0, at) + String.fromCharCode(...added) + text.slice(at + removed);
      }, encoding),
  ),
  { minLength: 10, maxLength: 10 },
);

export const typedArrays = fc.oneof(
  ...[fc.int8Array(), fc.uint8ClampedArray(), fc.int16Array(), fc.uint16Array(), fc.int32Array()],
  ...[fc.uint32Array(), fc.float32Array(), fc.float64Array({ maxLength: 40, size: 'max' })],
  ...[fc.bigInt64Array(), fc.bigUint64Array(), fc.uint8Array().map(({ buffer }) => buffer)],
);
