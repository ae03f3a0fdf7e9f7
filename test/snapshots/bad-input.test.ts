import { serialize } from 'node:v8';
import * as library from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import xxhash from 'xxhash-wasm';
import { classOf } from '../support/class-of.cjs';
import { samples } from '../support/samples.cjs';

const { CuckooCache, CuckooMap, CuckooSet, CuckooTable, SnapshotError, codecs } = library;
const { h64Raw } = await xxhash();
const made = samples(library);

function codeOf(restore) {
  try {
    restore();
  } catch (error) {
    if (!(error instanceof SnapshotError)) throw error;
    return error.code;
  }
  return 'accepted';
}

/** Edits the preamble or a frame's payload, and repairs the checksums. */
function edited(snapshot, part, edit) {
  const bytes = Buffer.from(snapshot);
  let checksum = 0n;
  for (let index = 0, at = 0, size = 16; ; index++) {
    if (index === part) edit(bytes.subarray(at, at + size));
    checksum = h64Raw(bytes.subarray(at, at + size), checksum);
    at = bytes.writeBigUInt64LE(checksum, at + size) + 4;
    if (at > bytes.length) return bytes;
    size = bytes.readUInt32LE(at - 4);
  }
}

describe.each(['map', 'set', 'cache', 'table', 'adaptive', 'lru', 'sized'])(
  'a snapshot of a %s',
  (name) => {
    const { subject, options } = made[name];
    const bytes = subject.snapshot();
    const attempt = (input) => codeOf(() => classOf(subject).restore(input, options));

    test('is refused at every truncation, and with a byte too many', () => {
      for (let length = 0; length < bytes.length; length++)
        expect(attempt(bytes.subarray(0, length))).toBe('ERR_SNAPSHOT_DAMAGED');
      expect(attempt(Buffer.concat([bytes, Buffer.of(0)]))).toBe('ERR_SNAPSHOT_DAMAGED');
    });

    test('is refused with any one bit flipped', () => {
      for (let bit = 0; bit < bytes.length * 8; bit++) {
        const flipped = bytes.slice();
        flipped[bit >> 3] ^= 1 << (bit & 7);
        expect(attempt(flipped)).toBe(bit < 64 ? 'ERR_SNAPSHOT_FOREIGN' : 'ERR_SNAPSHOT_DAMAGED');
      }
    });

    test('is refused by the other classes', () => {
      for (const Class of [CuckooMap, CuckooSet, CuckooCache, CuckooTable].filter(
        (other) => other !== classOf(subject),
      )) {
        expect(codeOf(() => Class.restore(bytes))).toBe('ERR_SNAPSHOT_KIND');
        expect(() => Class.restore(bytes)).toThrow(
          `holds a ${classOf(subject).name}, not a ${Class.name}`,
        );
      }
    });

    test('is refused in a newer format', () => {
      expect(attempt(edited(bytes, 0, (preamble) => preamble.writeUInt32LE(3, 8)))).toBe(
        'ERR_SNAPSHOT_VERSION',
      );
    });
  },
);

test('foreign bytes are told from damage, and other types from both', () => {
  for (const bytes of [Buffer.from('{}'), serialize(new Map([[1, 2]])), new Uint8Array(100)]) {
    expect(codeOf(() => CuckooMap.restore(bytes))).toBe('ERR_SNAPSHOT_FOREIGN');
  }
  expect(() => CuckooMap.restore('file.snapshot')).toThrow(/^bytes must be a Uint8Array/);
});

const twoKeys = new CuckooSet(['a', 'b'], { seed: 1 }).snapshot();
test.each([
  ['a key occurs twice', 2, (entries) => entries.write('a', 7)],
  ['a length runs past', 2, (entries) => entries.writeUInt8(127, 2)],
  ['impossible place', 2, (entries) => entries.writeUInt8(17, 1)],
  ['map of slots in use', 2, (entries) => entries.writeUInt8(7, 1)],
  ['type that it cannot have', 2, (entries) => entries.writeUInt8(11, 0)],
  ['canonical form', 2, (entries) => entries.writeUInt8(7, 0)],
  ['an option is out of range', 1, (descriptor) => descriptor.writeUInt8(3, 20)],
  ['truncated', 1, (descriptor) => descriptor.writeUInt32LE(2 ** 30, 44)],
  ['a length runs past', 1, (descriptor) => descriptor.writeUInt8(18, 48)],
  ['impossible shape', 1, (descriptor) => descriptor.writeUInt8(31, 49)],
])('good checksums do not hide that %s (%#)', (message, part, edit) => {
  expect(() => CuckooSet.restore(edited(twoKeys, part, edit))).toThrow(message);
});

test('a table does not allocate on the word of its descriptor', () => {
  const huge = edited(made.table.subject.snapshot(), 1, (descriptor) =>
    descriptor.writeUInt32LE(2 ** 29, 8),
  );
  expect(() => CuckooTable.restore(huge)).toThrow('truncated');
});

test('codecs must match', () => {
  const bytes = new CuckooMap([[1, [2]]], { valueCodec: codecs.json }).snapshot();
  expect(() => CuckooMap.restore(bytes)).toThrow(
    'valueCodec is codecs.json, but the options give none',
  );
  for (const options of [
    {},
    { valueCodec: codecs.bytes },
    { valueCodec: codecs.json, keyCodec: codecs.json },
  ]) {
    expect(codeOf(() => CuckooMap.restore(bytes, options))).toBe('ERR_SNAPSHOT_CODEC');
  }
  expect(CuckooMap.restore(bytes, { valueCodec: { ...codecs.json } }).get(1)).toEqual([2]);
});

test('an entry held by reference is a TypeError that names its key and the remedy', async () => {
  const map = new CuckooMap([
    ['fine', 1],
    ['user:7', {}],
  ]);
  expect(() => map.snapshot()).toThrow(/"user:7".*valueCodec/);
  await expect(map.save('unused')).rejects.toThrow(TypeError);
  expect(() => new CuckooSet([Symbol('s')]).digest()).toThrow(/Symbol\(s\).*keyCodec/);
  expect(CuckooMap.restore(map.set('user:7', 2).snapshot()).size).toBe(2);
});
