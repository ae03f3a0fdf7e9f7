// A second reader, which shares no code with the product and follows docs/internals/snapshot-format.md.
import assert from 'node:assert';

export const GOLDEN = 0x9e3779b97f4a7c15n;
const wrap = (x) => BigInt.asUintN(64, x);
const rotate = (x, bits) => wrap((x << bits) | (x >> (64n - bits)));

function mix(x) {
  const a = wrap((x ^ (x >> 30n)) * 0xbf58476d1ce4e5b9n);
  const b = wrap((a ^ (a >> 27n)) * 0x94d049bb133111ebn);
  return b ^ (b >> 31n);
}

function sipHash13(k0, k1, bytes) {
  const v = [
    k0 ^ 0x736f6d6570736575n,
    k1 ^ 0x646f72616e646f6dn,
    k0 ^ 0x6c7967656e657261n,
    k1 ^ 0x7465646279746573n,
  ];
  const round = () => {
    for (const [a, b, bits, swap] of [
      [0, 1, 13n, true],
      [2, 3, 16n],
      [0, 3, 21n],
      [2, 1, 17n, true],
    ]) {
      v[a] = wrap(v[a] + v[b]);
      v[b] = rotate(v[b], bits) ^ v[a];
      if (swap) v[a] = rotate(v[a], 32n);
    }
  };
  const padded = Buffer.concat([bytes], (bytes.length & ~7) + 8);
  padded[padded.length - 1] = bytes.length;
  for (let at = 0; at < padded.length; at += 8) {
    v[3] ^= padded.readBigUInt64LE(at);
    round();
    v[0] ^= padded.readBigUInt64LE(at);
  }
  v[2] ^= 0xffn;
  for (let i = 0; i < 3; i++) round();
  return v[0] ^ v[1] ^ v[2] ^ v[3];
}

export function tagOf({ seed, keyed }, { type, bytes }) {
  const derive = (n) => mix(wrap(seed + GOLDEN * n));
  let [a, b] = [derive(1n), derive(2n)];
  for (const byte of bytes) {
    a = wrap((a ^ BigInt(byte)) * 0x100000001b3n);
    b = wrap(b * 0x100000001b3n) ^ BigInt(byte);
  }
  const raw = keyed ? sipHash13(derive(3n), derive(4n), bytes) : a ^ rotate(b, 32n);
  return Number(mix(wrap(raw + BigInt(bytes.length * 16 + type) * GOLDEN)) >> 32n) || 1;
}

export class Input {
  at = 0;
  constructor(public buffer) {}
  bytes = (count) => {
    this.at += count;
    return this.buffer.subarray(this.at - count, this.at);
  };
  u8 = () => this.bytes(1)[0];
  u32 = () => this.bytes(4).readUInt32LE();
  u64 = () => this.bytes(8).readBigUInt64LE();
  varint = () => {
    const byte = this.u8();
    return byte < 128 ? byte : byte - 128 + 128 * this.varint();
  };
  field = (type) => ({
    type,
    bytes: this.bytes(type >= 6 ? this.varint() : [0, 0, 0, 0, 4, 8][type]),
  });
  get done() {
    return this.at === this.buffer.length;
  }
}

export function show({ type, bytes }) {
  if (type < 4) return ['undefined', 'null', 'false', 'true'][type];
  if (type === 4) return String(bytes.readInt32LE());
  if (type === 5) return Object.is(bytes.readDoubleLE(), -0) ? '-0' : String(bytes.readDoubleLE());
  if (type < 8) return JSON.stringify(bytes.toString(type === 6 ? 'latin1' : 'utf16le'));
  if (type < 10)
    return `${type === 9 ? '-' : ''}${BigInt(`0x0${Buffer.from(bytes).reverse().toString('hex')}`)}n`;
  return `<${bytes.toString('hex')}>`;
}

function readTable(head, body) {
  head.u64();
  const [buckets, depth, itemSize] = [head.u32(), head.u32(), head.u32()];
  head.bytes(4 + 20);
  head.bytes(2 * head.varint());
  const layout = [];
  for (let slot = 0; slot < buckets * depth; slot++) {
    const [used, id, first, second, data] = [
      body.u8(),
      body.u64(),
      body.u32(),
      body.u32(),
      body.bytes(itemSize),
    ];
    if (used)
      layout.push(
        `${Math.floor(slot / depth)}.${slot % depth}: ${id} (${first}, ${second}) <${data.toString('hex')}>`,
      );
  }
  return { layout };
}

/** Returns the policy. */
function readCache(format, head) {
  head.bytes(4 + 8 + 8 + 1);
  const policy = ['s3-fifo', 'adaptive', 'lru'][format === 2 ? head.bytes(1 + 8 + 8)[0] : 0];
  head.bytes(32 + 1);
  if (policy === 's3-fifo') {
    head.u32();
    for (let filter = 0; filter < 2; filter++) head.bytes(8 * head.varint());
  } else if (policy === 'adaptive') {
    head.bytes(8 + 8 + 4);
    head.bytes(64 * head.varint());
  }
  return policy;
}

function readStore(format, kind, head, body) {
  const seed = head.u64();
  head.bytes(8 + 4);
  const [depth, , , keyed] = head.bytes(4);
  head.bytes(20);
  const count = head.u32();
  const [slotBits] = head.bytes(2);
  const prefixBits = head.bytes(head.varint());
  const occupancy = head.bytes((prefixBits.length * 2 ** slotBits) / 8);
  const policy = kind === 3 ? readCache(format, head) : undefined;
  const buckets = 2 ** slotBits / depth;
  const placeOf = (tag, placement) => {
    let segment = 0;
    for (let end = 2 ** (32 - prefixBits[0]); end <= tag; end += 2 ** (32 - prefixBits[segment]))
      segment++;
    const mixed = wrap(BigInt(tag) * GOLDEN);
    const reach = depth === 1 || mixed >> 62n === 0n ? buckets : Math.min(buckets, 512 / depth);
    const offset = placement & 8 ? (Number(mixed >> 32n) | 1) & (reach - 1) : 0;
    const bucket = segment * buckets + ((tag & (buckets - 1)) ^ offset);
    const bit = bucket * depth + (placement & 7);
    assert(occupancy[bit >> 3] & (1 << (bit & 7)));
    return `${bucket}.${placement & 7}`;
  };
  const layout = Array.from({ length: count }, () => {
    const [types, placement] = body.bytes(2);
    const [key, value] = [body.field(types & 15), body.field(types >> 4)];
    const flags = kind === 3 ? body.u8() : 0;
    body.bytes((flags & 8 ? 16 : 0) + (flags & 16 ? 8 : 0));
    const place = placement & 16 ? 'stash' : placeOf(tagOf({ seed, keyed }, key), placement);
    return `${place}: ${show(key)}${kind === 2 ? '' : ` => ${show(value)}`}`;
  });
  return { layout, policy, segments: prefixBits.length };
}

/** Returns the lines that `layout()` should give, in the order of the entries. */
export function readSnapshot(bytes, xxhash) {
  const file = new Input(Buffer.from(bytes));
  let checksum = 0n;
  const checked = (payload) => {
    checksum = xxhash.h64Raw(payload, checksum);
    assert.equal(file.u64(), checksum);
    return payload;
  };
  const preamble = new Input(checked(file.bytes(16)));
  assert.equal(preamble.bytes(8).toString('latin1'), '\x89CUCKOO\n');
  const [format, kind] = [preamble.u32(), preamble.u32()];
  assert(format === 1 || (format === 2 && kind === 3));
  const frames = [];
  while (!file.done) frames.push(checked(file.bytes(file.u32())));
  const [head, body] = [new Input(frames[0]), new Input(Buffer.concat(frames.slice(1)))];
  const contents = kind === 4 ? readTable(head, body) : readStore(format, kind, head, body);
  assert(head.done && body.done);
  return {
    ...contents,
    format,
    frames: frames.length,
    digest: checksum.toString(16).padStart(16, '0'),
  };
}
