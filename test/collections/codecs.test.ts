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

test('a memo table may use one scratch array for every key', () => {
  const memo = new CuckooMap(null, { keyCodec: codecs.bytes });
  const scratch = new Uint8Array(1);
  const fib = (n) =>
    memo.getOrInsertComputed(scratch.fill(n), () => (n < 2 ? n : fib(n - 1) + fib(n - 2)));
  expect([fib(10), memo.size]).toEqual([55, 11]);
});

test('getOrInsert gives a decoded copy, on a miss as on a hit', () => {
  const map = new CuckooMap(null, { valueCodec: codecs.json });
  const text = '1970-01-01T00:00:00.000Z';
  expect([map.getOrInsert(1, new Date(0)), map.getOrInsertComputed(2, () => new Date(0))]).toEqual([
    text,
    text,
  ]);
});

test('json refuses what it would keep nothing of', () => {
  const map = new CuckooMap([['a', 1]], { keyCodec: codecs.json, valueCodec: codecs.json });
  expect(() => map.set('a', Promise.resolve(1))).toThrow(
    new TypeError(
      'codecs.json cannot store a promise, since JSON keeps nothing of one; await it first, or leave out the codec to hold it by reference',
    ),
  );
  for (const lost of [
    new Map([[1, 2]]),
    new Set([1]),
    /a/,
    new Error('a'),
    new ArrayBuffer(1),
    map,
  ]) {
    expect(() => map.set('a', lost)).toThrow(/^codecs.json cannot store this \w+, since/);
    expect(() => map.set(lost, 2)).toThrow(TypeError);
  }
  expect([...map]).toEqual([['a', 1]]);
  const ownJson = Object.assign(new Map(), { toJSON: () => ({}) });
  for (const empty of [{}, Object.create(null), new (class {})(), { a: undefined }, ownJson])
    expect(map.set('a', empty).get('a')).toEqual({});
});

test('a batch with bytes beyond the limit changes nothing', () => {
  const map = new CuckooMap(null, { valueCodec: codecs.bytes });
  expect(() => map.setBatch([1, 2], [new Uint8Array(1), new Uint8Array(2 ** 29)])).toThrow(
    RangeError,
  );
  expect(map.size).toBe(0);
});

test('getBatch may write into the memory of its keys', () => {
  const memory = Float64Array.from(range(201));
  new CuckooMap(range(200).map((i) => [i, -i - 1])).getBatch(
    memory.subarray(0, 200),
    memory.subarray(1),
  );
  expect([...memory.subarray(1)]).toEqual(range(200).map((i) => -i - 1));
});

test('codecs.buffer gives Buffers that share no bytes, by every way and at every size', async () => {
  const lengths = [0, 1, 64, 65, 256, 257, 512, 513, 515, 2001, 20_000, 32_768, 32_769, 200_000];
  const make = (i) => Buffer.from(range(lengths[i % lengths.length], i));
  const expected = range(3 * lengths.length).map(make);
  const options = { keyCodec: codecs.buffer, valueCodec: codecs.buffer };
  const keys = expected.map((_, i) => Uint8Array.of(i));
  const map = new CuckooMap(
    keys.map((key, i) => [key, new Uint8Array(make(i))]),
    options,
  );
  const disposed = [];
  const cache = new CuckooCache({
    max: 99,
    ...options,
    fetchMethod: ([i]) => make(i),
    dispose: (value) => disposed.push(value),
  });
  const lists = [
    keys.map((key) => map.get(key)),
    map.getBatch(keys),
    [...CuckooMap.restore(map.snapshot(), options).values()],
    await Promise.all(keys.map((key) => cache.fetch(key))),
    keys.map((key) => cache.delete(key)) && disposed,
  ];
  for (const list of lists) {
    expect(list).toHaveLength(expected.length);
    for (const [i, got] of list.entries()) {
      expect([Buffer.isBuffer(got), got.byteOffset % 8, expected[i].equals(got)]).toEqual([
        true,
        0,
        true,
      ]);
      got.fill(0);
    }
  }
  expect([...map.keys()]).toEqual(keys.map((key) => Buffer.from(key)));
  expect(() => map.set('text', keys[0])).toThrow('codecs.buffer must be a Uint8Array');
});

test('transferring the memory of one Buffer leaves the others whole', () => {
  const map = new CuckooMap([[1, Buffer.alloc(1000, 7)]], { valueCodec: codecs.buffer });
  const values = range(40).map(() => map.get(1));
  for (const { buffer } of values) {
    try {
      new MessageChannel().port1.postMessage(buffer, [buffer]);
    } catch (error) {
      // Node 20 copies it, and later versions refuse.
      expect(error.name).toBe('DataCloneError');
    }
  }
  expect(values).toEqual(new Array(40).fill(Buffer.alloc(1000, 7)));
});

test('codecs.bytes gives plain arrays that own their memory, and snapshots record codecs.buffer as custom', () => {
  const digestWith = (valueCodec) =>
    new CuckooMap([[1, Buffer.alloc(900)]], { seed: 1, valueCodec }).digest();
  expect(digestWith(codecs.buffer)).toBe(digestWith({ ...codecs.bytes }));
  const stored = new CuckooMap([[1, Buffer.alloc(900)]], { valueCodec: codecs.buffer }).snapshot();
  const got = CuckooMap.restore(stored, { valueCodec: codecs.bytes }).get(1);
  expect([got.constructor, got.buffer.byteLength]).toEqual([Uint8Array, 900]);
});

test('codecs.v8 gives back a copy that shares nothing, and is custom to a snapshot', () => {
  const value = { at: new Date(5), tags: new Set([1n]), body: Buffer.from('abc'), none: undefined };
  value.index = new Map([[/a/g, value]]);
  const map = new CuckooMap([[1, value]], { valueCodec: codecs.v8 });
  const [first, second] = [map.get(1), map.get(1)];
  first.body.fill(0);
  expect(second).toStrictEqual(value);
  expect([...second.index.values()][0]).toBe(second);
  expect(() => map.set(1, { method() {} })).toThrow('could not be cloned');
  const bytes = map.snapshot();
  expect(CuckooMap.restore(bytes, { valueCodec: codecs.v8 }).get(1)).toStrictEqual(value);
  expect(bytes[8]).toBe(1);
  expect(() => CuckooMap.restore(bytes)).toThrow('a custom codec');
});
