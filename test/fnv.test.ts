import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { createFnv, fnv32, fnv32a, fnv64, fnv64a, xorFold } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEED } from './support/values';

const FUNCTIONS = { fnv32, fnv32a, fnv64, fnv64a };
const vectors = join(process.env.CUCKOO_DATA ?? '', 'fnv-vectors.tsv');

function reference(name, bytes) {
  const [bits, offset, prime] = name.includes('32')
    ? [32, 0x811c9dc5n, 0x01000193n]
    : [64, 0xcbf29ce484222325n, 0x100000001b3n];
  let hash = offset;
  for (const byte of bytes) {
    hash = BigInt.asUintN(
      bits,
      name.endsWith('a') ? (hash ^ BigInt(byte)) * prime : (hash * prime) ^ BigInt(byte),
    );
  }
  return bits === 32 ? Number(hash) : hash;
}

test('gives known digests', () => {
  expect(fnv32a('HelloWorld')).toBe(926844193);
  expect(fnv64('a')).toBe(0xaf63bd4c8601b7ben);
  expect(fnv64a('')).toBe(0xcbf29ce484222325n);
});

test("matches the authors' vectors", ({ skip }) => {
  skip(!existsSync(vectors), 'CUCKOO_DATA does not name a folder with fnv-vectors.tsv');
  const rows = readFileSync(vectors, 'utf8').trimEnd().split('\n').slice(1);
  expect(rows).toHaveLength(203);
  for (const [input, ...digests] of rows.map((row) => row.split('\t'))) {
    const actual = Object.values(FUNCTIONS).map((fnv) => BigInt(fnv(Buffer.from(input, 'hex'))));
    expect(actual).toEqual(digests.map((digest) => BigInt(`0x${digest}`)));
  }
});

test.each(Object.keys(FUNCTIONS))(
  '%s takes strings as TextEncoder encodes them, whole or in parts',
  (name) => {
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('привет', '😀', 'a\ud800b'),
    );
    const property = fc.property(text, fc.uint8Array(), (string, bytes) => {
      const encoded = new TextEncoder().encode(string);
      expect(FUNCTIONS[name](string)).toBe(reference(name, encoded));
      const hash = createFnv(name).update(string);
      expect(hash.digest()).toBe(reference(name, encoded));
      expect(hash.update(bytes).digest()).toBe(reference(name, [...encoded, ...bytes]));
    });
    fc.assert(property, { seed: SEED });
  },
);

test('takes views and arrays of another realm', () => {
  expect(fnv32(Uint8Array.of(0, 97, 0).subarray(1, 2))).toBe(fnv32('a'));
  expect(fnv32(runInNewContext('Uint8Array.of(97)'))).toBe(fnv32('a'));
});

test('folds', () => {
  expect(xorFold(0x1234_5678_9abc_def0n, 32)).toBe(0x1234_5678n ^ 0x9abc_def0n);
  expect(xorFold(0x1234_5678_9abc_def0n, 8)).toBe(0xden ^ 0xf0n);
  expect(xorFold(2n ** 63n, 63)).toBe(1n);
});

test('refuses bad arguments', () => {
  for (const input of [1, null, [1], new Uint16Array(1)])
    expect(() => fnv64(input)).toThrow(/^input must be a string or/);
  expect(() => createFnv('md5')).toThrow(/fnv32, fnv32a, fnv64, fnv64a; got "md5"/);
  for (const bits of [0, 64, 1.5]) expect(() => xorFold(1n, bits)).toThrow(RangeError);
  expect(() => xorFold(-1n, 8)).toThrow(RangeError);
  expect(() => xorFold(1, 8)).toThrow(TypeError);
});
