// The wrong codec for a file, and the wrong file.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  CuckooCache,
  CuckooMap,
  CuckooSet,
  codecs,
  ReadonlyCuckooMap,
  SnapshotError,
} from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/child';
import { classOf } from '../support/class-of.cjs';
import { errorOf, fileOf, newOptions, open } from '../support/shared';

const NAMES = ['bytes', 'buffer', 'json', 'v8', 'object', 'key'];
const item = Buffer.from('item');

describe.each([
  ['keys of a set', (codec) => new CuckooSet([item], { keyCodec: codec }), 'keyCodec'],
  ['values of a map', (codec) => new CuckooMap([[1, item]], { valueCodec: codec }), 'valueCodec'],
  [
    'values of a cache',
    (codec) => new CuckooCache({ max: 9, valueCodec: codec }).set(1, item),
    'valueCodec',
  ],
  [
    'keys of a read-only table',
    (codec) => new ReadonlyCuckooMap([[item, 1]], { keyCodec: codec }),
    'keyCodec',
  ],
])('for the %s', (_, make, option) => {
  function isAccepted(stored, given) {
    const source = make(stored);
    try {
      return classOf(source).restore(source.snapshot(), { [option]: given }).size === 1;
    } catch ({ code, message }) {
      expect([code, message]).toEqual(['ERR_SNAPSHOT_CODEC', expect.stringContaining(option)]);
      return false;
    }
  }

  test('of the wrong built-in codecs, only those that the manual names get through', () => {
    const accepted = NAMES.flatMap((stored) =>
      NAMES.filter((given) => isAccepted(codecs[stored], codecs[given])).map(
        (given) => `${stored} as ${given}`,
      ),
    );
    const unproven =
      make(codecs.v8) instanceof ReadonlyCuckooMap ? [] : ['v8 as bytes', 'v8 as buffer'];
    const right = [
      ...NAMES.map((name) => `${name} as ${name}`),
      'bytes as buffer',
      'buffer as bytes',
    ];
    expect(accepted.sort()).toEqual([...right, ...unproven].sort());
  });

  test.each(NAMES)('a copy of codecs.%s and the original stand in for each other', (name) => {
    const copy = { ...codecs[name] };
    expect([isAccepted(copy, codecs[name]), isAccepted(codecs[name], copy)]).toEqual([true, true]);
  });

  test("the text of one's own codec is no built-in's", () => {
    const own = { encode: String, decode: Buffer.from };
    expect(NAMES.filter((name) => isAccepted(own, codecs[name]))).toEqual([]);
  });
});

function fileWith(bytes) {
  const path = join(temporaryFolder(), 'file');
  writeFileSync(path, bytes);
  return path;
}

const table = Buffer.from(new ReadonlyCuckooMap([['k', 'a value']]).snapshot());

test.each([
  ['compressed with gzip', 'FOREIGN', () => gzipSync(table)],
  [
    'a Git LFS pointer',
    'FOREIGN',
    () => 'version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n',
  ],
  ['It is empty', 'DAMAGED', () => ''],
  ['copied as text', 'FOREIGN', () => table.toString('latin1').replaceAll('\n', '\r\n')],
  ['a web page', 'FOREIGN', () => '<!DOCTYPE html><title>Not found</title>'],
  ['all zeroes', 'FOREIGN', () => Buffer.alloc(500)],
  ['to be text', 'FOREIGN', () => 'sku,price\r\ntea,350\r\n'],
  ['truncated', 'DAMAGED', () => table.subarray(0, 100)],
  ['holds a CuckooSet', 'KIND', () => new CuckooSet().snapshot()],
  [
    'a shared cache',
    'FOREIGN',
    (options = newOptions()) => open(options) && readFileSync(fileOf(options)),
  ],
])('an error names the file and says "%s"', async (words, code, contents) => {
  const path = fileWith(contents());
  const errors = [
    errorOf(() => ReadonlyCuckooMap.open(path)),
    await ReadonlyCuckooMap.load(path).catch((error) => error),
    errorOf(() => ReadonlyCuckooMap.restore(readFileSync(path))),
  ];
  for (const error of errors) {
    expect(error).toBeInstanceOf(SnapshotError);
    expect([error.code, error.message]).toEqual([
      `ERR_SNAPSHOT_${code}`,
      expect.stringContaining(words),
    ]);
  }
  expect(errors.map(({ message }) => message.includes(path))).toEqual([true, true, false]);
});

test('so does one about a folder, a codec, or damage that is found later', async () => {
  const folder = temporaryFolder();
  await expect(CuckooMap.load(folder)).rejects.toMatchObject({
    code: 'EISDIR',
    message: expect.stringContaining(folder),
  });
  const path = fileWith(
    Buffer.from(table.toString('latin1').replace('a value', 'A value'), 'latin1'),
  );
  expect(() => ReadonlyCuckooMap.open(path, { keyCodec: codecs.json })).toThrow(path);
  expect(() => ReadonlyCuckooMap.open(path)).toThrow(path);
  const damaged = ReadonlyCuckooMap.open(path, { verify: false });
  expect(() => damaged.verify()).toThrow(path);
});
