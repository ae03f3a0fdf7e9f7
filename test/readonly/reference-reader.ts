// A second reader, which shares no code with the product and follows docs/internals/readonly-format.md.
import assert from 'node:assert';
import { GOLDEN, Input, show, tagOf } from '../snapshots/reference-reader';

export function readHeader(bytes) {
  const input = new Input(Buffer.from(bytes.subarray(24, 80)));
  const [seed, hashSeed, largeBytes] = [0, 1, 2, 3, 4].map(input.u64);
  const [entries, buckets] = [0, 1, 2].map(input.u32);
  const [bucketBits, keyed] = input.bytes(4);
  return { seed, hashSeed, largeBytes: Number(largeBytes), entries, buckets, bucketBits, keyed };
}

export function bucketsOf({ hashSeed, keyed, buckets }, key) {
  const tag = tagOf({ seed: hashSeed, keyed }, key);
  const mixed = BigInt.asUintN(64, BigInt(tag) * GOLDEN) >> 32n;
  const scale = (random) => Number((BigInt(random) * BigInt(buckets)) >> 32n);
  return { candidates: [scale(tag), scale(mixed)], fingerprint: tag & 255 };
}

/** The entries in order, as `show` gives keys and values, after checking that each can be found. */
export function readTable(bytes, xxhash) {
  const file = Buffer.from(bytes);
  const checksumAt = (at, from, seed) => {
    assert.equal(file.readBigUInt64LE(at), xxhash.h64Raw(file.subarray(from, at), seed));
    return file.readBigUInt64LE(at);
  };
  assert.equal(file.toString('latin1', 0, 12), '\x89CUCKOO\n\x03\0\0\0');
  checksumAt(80, 24, checksumAt(16, 0, 0n));
  const digest = checksumAt(file.length - 8, 0, 0n);
  const header = readHeader(file);
  const orderAt = 256 + header.buckets * 2 ** header.bucketBits;
  const largeAt = orderAt + 4 * header.entries;
  assert.equal(file.length, Math.ceil((largeAt + header.largeBytes) / 8) * 8 + 8);

  const entries = Array.from({ length: header.entries }, (_, i) => {
    const position = file.readUInt32LE(orderAt + 4 * i);
    const [number, slot] = [position >>> 4, position & 15];
    const bucket = file.subarray(256 + number * 2 ** header.bucketBits);
    assert(slot < bucket[0]);
    let record = bucket.subarray(bucket[1 + bucket[0] + slot]);
    if (record[0] === 255) record = file.subarray(largeAt + record.readUIntLE(1, 5));
    const input = new Input(record);
    const types = input.u8();
    const [key, value] = [input.field(types & 15), input.field(types >> 4)];
    const { candidates, fingerprint } = bucketsOf(header, key);
    assert(candidates.includes(number) && bucket[1 + slot] === fingerprint);
    return [show(key), show(value)];
  });
  return { ...header, kind: file[12], entries, digest: digest.toString(16).padStart(16, '0') };
}
