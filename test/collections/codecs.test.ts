import { runInNewContext } from 'node:vm';
import { CuckooCache, CuckooMap, CuckooSet, codecs } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { range } from '../support/values';

test.each([0, 1, 64, 65, 300, 200_000])(
  '%i bytes are compared by content, and copied in and out',
  (length) => {
    const make = () => Uint8Array.from(range(length), (i) => i * 7);
    const given = make();
    const map = new CuckooMap([[given, given]], {
      keyCodec: codecs.bytes,
      valueCodec: codecs.bytes,
    });
    given.fill(1);
    map.get(Buffer.from(make())).fill(2);
    for (const bytes of [...map][0]) expect(Buffer.compare(bytes, make())).toBe(0);
  },
);

test('accepts a Uint8Array of another realm, of shared memory, or detached', () => {
  const set = new CuckooSet(
    [runInNewContext('Uint8Array.of(0)'), new Uint8Array(new SharedArrayBuffer(1))],
    { keyCodec: codecs.bytes },
  );
  const detached = new Uint8Array(100);
  structuredClone(detached.buffer, { transfer: [detached.buffer] });
  expect([...set.add(detached)]).toEqual([Uint8Array.of(0), new Uint8Array(0)]);
});

test('json keys are equal when their text is', () => {
  const map = new CuckooMap([[{ a: 1 }, { b: ['€'] }]], {
    keyCodec: codecs.json,
    valueCodec: codecs.json,
  });
  expect(map.get({ a: 1 })).toEqual({ b: ['€'] });
  expect(() => map.set(undefined, 1)).toThrow(/codecs.json must be a JSON value/);
});

test('a codec may reuse one buffer', () => {
  const scratch = new Uint8Array(1);
  const codec = { encode: (n) => scratch.fill(n), decode: (bytes) => bytes[0] };
  const map = new CuckooMap([[1, 2]], { keyCodec: codec, valueCodec: codec }).setBatch(
    [3, 5],
    [4, 6],
  );
  expect([...map]).toEqual([
    [1, 2],
    [3, 4],
    [5, 6],
  ]);
});

test('a codec that throws or returns the wrong type changes nothing', () => {
  const map = new CuckooMap([['a', '1']], {
    valueCodec: { encode: (value) => value ?? JSON.parse('{'), decode: String },
  });
  const digest = map.digest();
  expect(() => map.set('a', null)).toThrow(SyntaxError);
  expect(() => map.set({}, 5)).toThrow(/valueCodec.encode must be a string or a Uint8Array; got 5/);
  expect(map.digest()).toBe(digest);
});

test.each([
  (options) => new CuckooMap(null, options),
  (options) => new CuckooCache({ max: 1000, ...options }),
])('codecs may use this and other collections (%#)', (make) => {
  const other = new CuckooMap(range(100).map((i) => [`o${i}`, `${i}`]));
  let depth = 0;
  const meddle = (value) => {
    if (depth++ === 0) {
      subject.set('scratch', 'x'.repeat(500)).delete('scratch');
      expect(other.getBatch([...other.keys()])).toHaveLength(100);
    }
    depth--;
    return value;
  };
  const codec = { encode: meddle, decode: meddle };
  const subject = make({ keyCodec: codec, valueCodec: codec });
  const pairs = range(80).map((i) => [`k${i}`, `v${i}`]);
  for (const [key, value] of pairs) subject.set(key, value);
  expect([...subject]).toEqual(pairs);
  const keys = pairs.map(([key]) => key);
  expect(subject.getBatch?.(keys) ?? keys.map((key) => subject.get(key))).toEqual(
    pairs.map(([, value]) => value),
  );
});

test('a getter in a batch may clear the map', () => {
  const map = new CuckooMap(range(100).entries());
  const keys = Object.defineProperty(range(100), 50, { get: () => map.clear() ?? 50 });
  expect(map.hasBatch(keys)).toEqual(new Uint8Array(100));
});
