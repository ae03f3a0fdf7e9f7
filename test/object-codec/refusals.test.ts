import { CuckooMap, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inChild } from '../support/child';
import { errorOf } from '../support/shared';
import { SEED } from '../support/values';
import { copyOf, expectCopy, mutations, values } from './values';

const { encode, decode } = codecs.object;
const DEEPEST = 500;
const HEAD = '\xcb\x01';

const cycle = { list: [] };
cycle.list.push({ owner: cycle });
class Wrapper {
  toJSON() {
    return [Symbol.iterator];
  }
}

test.each([
  [() => 1, 'a function at value;'],
  [{ a: [1, { 'b c': Symbol() }] }, 'a symbol at value.a[1]["b c"];'],
  [{ 5: { [Symbol('id')]: 1 } }, 'a key that is a symbol at value[5][Symbol(id)];'],
  [Object.assign([], { [Symbol('id')]: 1 }), 'a key that is a symbol at value[Symbol(id)];'],
  [{ toJSON: () => 1 }, 'a function at value.toJSON;'],
  [cycle, 'a cycle at value.list[0].owner;'],
  [{ user: Promise.resolve() }, 'a promise at value.user; await it first'],
  [
    new Map([
      [1, 2],
      [3, new Set([0, Math.max])],
    ]),
    'a function at value.values()[1].values()[1];',
  ],
  [new Map([[Symbol(), 2]]), 'a symbol at value.keys()[0];'],
  [[new Wrapper()], 'the contents of this Wrapper at value[0];'],
  [[Object.assign(new Map(), { name: 'a' })], 'the properties added to this Map at value[0];'],
  ...[1, 99].map((length) => [
    Object.assign(new Float32Array(length), { model: 'a' }),
    'the properties added to this Float32Array at value;',
  ]),
  [Object.assign(new Date(), { zone: 'a' }), 'the properties added to this Date at value;'],
  [Object.assign(Buffer.of(1), { type: 'a' }), 'the properties added to this Uint8Array at value;'],
  [
    Object.assign(Buffer.alloc(99), { type: 'a' }),
    'the properties added to this Uint8Array at value;',
  ],
])('case %# is a TypeError with a path, and changes nothing', (value, words) => {
  const map = new CuckooMap([['a', 1]], { valueCodec: codecs.object });
  const error = errorOf(() => map.set('a', value));
  expect(error).toBeInstanceOf(TypeError);
  expect(error.message).toContain(`codecs.object cannot store ${words}`);
  expect([...map]).toEqual([['a', 1]]);
});

test('so is a built-in that would lose its contents', () => {
  const lossy = [
    ...[
      /a/,
      new Error('a'),
      Object.assign(new Error('a'), { code: 1 }),
      new WeakMap(),
      new WeakSet(),
    ],
    ...[new WeakRef({}), new SharedArrayBuffer(1)],
    ...[
      new DataView(new ArrayBuffer(1)),
      Object(1),
      Object('a'),
      Object(1n),
      [].keys(),
      new Blob([]),
    ],
    ...[new URLSearchParams('a=1'), new Headers({ a: '1' }), new Response(''), new Intl.Collator()],
    new Proxy(new Map([[1, 2]]), {}),
  ];
  for (const value of lossy)
    expect(() => encode({ a: value })).toThrow(/the contents of this [\w .]+ at value\.a;/);
});

test('what a getter throws passes through, and the codec goes on', () => {
  const thrown = { not: 'an Error' };
  const throwing = () => {
    throw thrown;
  };
  const getter = (get) => Object.defineProperty({}, 'a', { get, enumerable: true });
  expect(errorOf(() => encode([new Map([[1, getter(throwing)]])]))).toBe(thrown);
  expect(() => encode({ outer: getter(() => encode({ inner: throwing })) })).toThrow(
    'at value.inner;',
  );
  expectCopy(copyOf({ a: [1] }), { a: [1] });
});

const WRAPPERS = [
  (a) => [a],
  (a) => ({ a }),
  (a) => new Set([a]),
  (a) => new Map([[1, a]]),
  (a) => Object.assign([], { a }),
];

test.each(WRAPPERS)('nesting stops at its limit, both ways (%#)', (wrap) => {
  const nest = (depth) => Array.from({ length: depth }).reduce(wrap, 1);
  const deepest = encode(nest(DEEPEST));
  expect(encode(decode(deepest))).toBe(deepest);
  for (const depth of [DEEPEST + 1, 100_000]) {
    const error = errorOf(() => encode(nest(depth)));
    expect(error).toBeInstanceOf(RangeError);
    expect(error.message).toMatch(
      /^codecs.object cannot store objects nested more than 500 deep at .{9,250}$/,
    );
  }
  expect(() => decode(`${HEAD}\xf2\x01${deepest.slice(2)}`)).toThrow('damaged');
});

test("a key's toJSON that never ends is stopped by that limit", () => {
  class Endless {
    toJSON() {
      return new Endless();
    }
  }
  expect(() => codecs.key.encode(new Endless())).toThrow('nested more than 500 deep');
});

test('the deepest value needs less than half the stack', () => {
  const program = ({ codecs }, wrappers) =>
    wrappers.map((source) => {
      const value = Array.from({ length: 500 }).reduce(new Function(`return ${source}`)(), 1);
      return typeof codecs.object.decode(codecs.object.encode(value));
    });
  const types = inChild(program, { flags: ['--stack-size=490'], input: WRAPPERS.map(String) });
  expect(types).toEqual(WRAPPERS.map(() => 'object'));
});

test("another codec's encoding, or a later version, is named as such", () => {
  for (const stored of [
    codecs.json.encode({ a: 1 }),
    codecs.v8.encode({ a: 1 }),
    '',
    '\xcb',
    undefined,
  ])
    expect(() => decode(stored)).toThrow('which another codec wrote');
  expect(() => decode('\xcb\x02\xe9')).toThrow(
    'version 2 of its encoding; this release reads version 1',
  );
});

test('an encoding that is cut short or goes on is refused', () => {
  fc.assert(
    fc.property(values, fc.nat(), (value, cut) => {
      const encoding = encode(value);
      expect(() => decode(encoding.slice(0, 2 + (cut % (encoding.length - 2))))).toThrow('damaged');
      expect(() => decode(`${encoding}\xe9`)).toThrow('damaged');
    }),
    { seed: SEED, numRuns: 2000 },
  );
});

test('a mutated encoding gives our error or plain data, and does not affect the next', () => {
  const outcomes = { value: 0, error: 0 };
  fc.assert(
    fc.property(values, mutations, (value, mutators) => {
      const encoding = encode(value);
      for (const mutate of mutators) {
        const damaged = mutate(encoding);
        let decoded: unknown;
        try {
          decoded = decode(damaged);
        } catch (error) {
          expect(error.message).toMatch(
            /^codecs.object cannot read (this value, which|the unknown type)/,
          );
          outcomes.error++;
          continue;
        }
        // It throws at anything but plain data.
        encode(decoded);
        outcomes.value++;
      }
      expectCopy(decode(encoding), value);
    }),
    { seed: SEED, numRuns: 3000 },
  );
  expect(Math.min(outcomes.value, outcomes.error)).toBeGreaterThan(1000);
});
