// codecs.key.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'node:querystring';
import { runInNewContext } from 'node:vm';
import { ObjectId } from 'bson';
import { CuckooCache, CuckooMap, CuckooSet, codecs, ReadonlyCuckooMap } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import golden from '../golden/key.v1.json';
import { root } from '../support/child';
import { keySamples } from '../support/codec-samples.cjs';
import { errorOf, newOptions, open } from '../support/shared';
import { range, SEED } from '../support/values';
import { expectCopy, HARD_KEYS, hexOf, objectOf } from './values';

const { encode, decode } = codecs.key;
const keyCodec = codecs.key;

class Standing {
  #json;
  constructor(json) {
    this.#json = json;
  }
  toJSON() {
    return this.#json;
  }
}

/** The manual's rule, written without an encoding. */
function areEqual(a, b) {
  if (a instanceof Standing) return areEqual(a.toJSON(), b);
  if (b instanceof Standing) return areEqual(a, b.toJSON());
  if (Object(a) !== a || Object(b) !== b) return a === b || Object.is(a, b);
  const kindOf = (item) => [Array, Uint8Array, Date].find((Class) => item instanceof Class);
  if (kindOf(a) !== kindOf(b)) return false;
  if (a instanceof Date) return Object.is(a.getTime(), b.getTime());
  if (kindOf(a)) return a.length === b.length && range(a.length).every((i) => areEqual(a[i], b[i]));
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && areEqual(a[key], b[key]))
  );
}

// Few enough that two keys are often alike.
const LEAVES = [undefined, null, true, false, 0, 1, 0.5, Number.NaN, 0n, 1n, '', '0', '1', 'я'];
const { key: keys } = fc.letrec((tie) => {
  const small = { maxLength: 3, depthIdentifier: 'key' };
  const names = fc.oneof(fc.constantFrom('a', 'b', '9', '10'), fc.constantFrom(...HARD_KEYS));
  return {
    key: fc.oneof(
      { depthIdentifier: 'key', depthSize: 'medium' },
      fc.constantFrom(...LEAVES),
      fc.constantFrom(0, 1, Number.NaN).map((time) => new Date(time)),
      fc.uint8Array({ maxLength: 2, max: 1 }),
      fc.array(tie('key'), small),
      fc.array(fc.tuple(names, tie('key')), small).map((pairs) => objectOf(pairs)),
      fc
        .shuffledSubarray(HARD_KEYS, { minLength: 15 })
        .map((all) => objectOf(all.map((name) => [name, 1]))),
    ),
  };
});

/** The key in another of its forms. At one part in `slips`, if that is given, it changes a little. */
function varied(key, random, slips) {
  const again = (part) => varied(part, random, slips);
  if (slips && random(slips) === 0) return LEAVES[random(LEAVES.length)];
  if (random(8) === 0) return new Standing(again(key));
  if (key === 0) return random(2) ? -0 : 0;
  if (Object(key) !== key) return key;
  if (key instanceof Date) return new Date(key);
  if (key instanceof Uint8Array) return random(2) ? Buffer.from(key) : key;
  if (Array.isArray(key)) {
    const items = key.map(again);
    for (const i of key.keys()) if (items[i] === undefined && random(2)) delete items[i];
    return random(4) ? items : Object.assign(items, { note: 1 });
  }
  const pairs = Object.entries(key).map(([name, part]) => [name, again(part), random(99)]);
  if (slips && random(slips) === 0) pairs.push(['b', undefined, 0]);
  return objectOf(
    pairs.sort((x, y) => x[2] - y[2]),
    random(2) ? null : Object.prototype,
  );
}

test('two keys have one encoding exactly when the rule calls them equal', () => {
  const outcomes = { true: 0, false: 0 };
  fc.assert(
    fc.property(keys, keys, fc.infiniteStream(fc.nat(), { noBias: true }), (key, other, stream) => {
      const random = (bound) => stream.next().value % bound;
      const a = varied(key, random);
      for (const b of [varied(key, random), varied(key, random, 5), other]) {
        const equal = areEqual(a, b);
        expect(encode(a) === encode(b)).toBe(equal);
        outcomes[equal]++;
      }
      const map = new CuckooMap([[a, 'found']], { keyCodec });
      const [decoded] = map.keys();
      expect([map.get(decoded), areEqual(decoded, key)]).toEqual(['found', true]);
    }),
    { seed: SEED, numRuns: 5000 },
  );
  expect(Math.min(outcomes.true, outcomes.false)).toBeGreaterThan(5000);
});

test.each(Object.entries(golden))('the encoding of the sample "%s" is pinned', (name, hex) => {
  const [given, canonical] = keySamples[name];
  expect(hexOf(encode(given))).toBe(hex);
  expectCopy(decode(Buffer.from(hex, 'hex').toString('latin1')), canonical);
});

test("the specification's example is what is written", () => {
  const page = readFileSync(join(root, 'docs', 'internals', 'object-format.md'), 'utf8');
  const [, bytes] = /```\n(CC .*)\n```/.exec(page);
  expect(hexOf(encode({ b: -0, a: [undefined, 1n] }))).toBe(
    bytes.replaceAll(' ', '').toLowerCase(),
  );
});

const ID = '65a1f0c2e4b0a1b2c3d4e5f6';
function Empty() {}
Empty.prototype = Object.create(null);

test.each([
  [[Math.round(-0.2)], [0]],
  [parse('b=2&a=1'), { a: '1', b: '2' }],
  [Object.assign(new Empty(), { a: 1 }), { a: 1 }],
  [
    runInNewContext('({ b: [new Date(1)], a: Uint8Array.of(1), c: {} })'),
    { a: Buffer.of(1), b: [new Date(1)], c: {} },
  ],
  [new (class extends Array {})(1, 2), [1, 2]],
  [
    Object.assign(
      new (class extends Array {
        toJSON() {
          return 1;
        }
      })(),
      [5],
    ),
    1,
  ],
  [new Proxy({ b: 1, a: 2 }, {}), { a: 2, b: 1 }],
  [{ id: new ObjectId(ID) }, { id: new ObjectId(ID) }],
  [{ id: 1, [Symbol.for('nodejs.util.inspect.custom')]() {} }, { id: 1 }],
])('case %# is one key', (a, b) => {
  expect(encode(a)).toBe(encode(b));
});

class UserId {
  #id;
  constructor(id) {
    this.#id = id;
  }
  toString() {
    return String(this.#id);
  }
}
const cycle = [];
cycle.push({ cycle });

test.each([
  [{ user: new UserId(1) }, 'this UserId at value.user;'],
  [[1, new Map()], 'this Map at value[1];'],
  [[new Set()], 'this Set at value[0];'],
  [
    [
      new (class Point {
        x = 1;
      })(),
    ],
    'this Point at value[0];',
  ],
  [[Object.create({ inherited: 1 })], 'this Object at value[0];'],
  [[Object.create(objectOf([['inherited', 1]], null))], 'this Object at value[0];'],
  [{ a: Float32Array.of(1) }, 'this Float32Array at value.a;'],
  [Object(1), 'this Number at value;'],
  [new Standing([/a/]), 'this RegExp at value.toJSON()[0];'],
  [{ a: Promise.resolve() }, 'a promise at value.a;'],
  [{ b: Symbol(), a: 1 }, 'a symbol at value.b;'],
  [{ [Symbol('id')]: 1 }, 'a key that is a symbol at value[Symbol(id)];'],
  [{ toJSON: () => 1 }, 'a function at value.toJSON;'],
  [cycle, 'a cycle at value[0].cycle;'],
])('case %# is a TypeError with a path, and changes nothing', (key, words) => {
  const map = new CuckooMap([['a', 1]], { keyCodec });
  const error = errorOf(() => map.set(key, 2));
  expect(error).toBeInstanceOf(TypeError);
  expect(error.message).toContain(`codecs.key cannot store ${words}`);
  expect([...map]).toEqual([['a', 1]]);
});

test('a key too deep or too long is a RangeError', () => {
  expect(() => encode(range(501).reduce((inner) => [inner], 1))).toThrow(RangeError);
  expect(errorOf(() => encode(new Array(2 ** 32 - 1))).code).toBe('ERR_CUCKOO_LIMIT');
});

test('a getter or toJSON may use the codec, or change the key', () => {
  const list = [1, 2, 3];
  list[0] = {
    get a() {
      list.length = 1;
      return encode({ z: 1, y: [2] });
    },
  };
  expect(decode(encode(['first', list]))).toEqual([
    'first',
    [{ a: encode({ y: [2], z: 1 }) }, undefined, undefined],
  ]);
});

test('every class finds an equal key', async () => {
  const [stored, asked] = [
    { tenant: 'a', id: 0 },
    objectOf(
      [
        ['id', -0],
        ['tenant', 'a'],
      ],
      null,
    ),
  ];
  const map = new CuckooMap([[stored, 1]], { keyCodec });
  const holders = [
    map,
    CuckooMap.restore(map.snapshot(), { keyCodec }),
    ReadonlyCuckooMap.restore(new ReadonlyCuckooMap(map, { keyCodec }).snapshot(), { keyCodec }),
    new CuckooCache({ max: 5, keyCodec }).set(stored, 1),
    open(newOptions({ keyCodec })).set(stored, 1),
  ];
  for (const holder of holders) {
    expect(holder.get(asked)).toBe(1);
    expectCopy([...holder.keys()], [{ id: 0, tenant: 'a' }]);
  }
  expect([map.getBatch([asked]), map.increment(asked)]).toEqual([[1], 2]);
  expect(new CuckooSet([stored, asked], { keyCodec }).size).toBe(1);
  const cache = new CuckooCache({ max: 5, keyCodec, fetchMethod: async () => 'loaded' });
  await Promise.all([cache.fetch(stored), cache.fetch(asked)]);
  expect(cache.fetchStats().loads).toBe(1);
});

test('it and codecs.object refuse what the other has written', () => {
  expect(() => decode(codecs.object.encode(1))).toThrow(
    'codecs.key cannot read this value, which another',
  );
  expect(() => codecs.object.decode(encode(1))).toThrow('which another codec wrote');
  expect(() => decode(encode('abc').slice(0, -1))).toThrow(
    'codecs.key cannot read this value, which is damaged',
  );
  const options = newOptions({ keyCodec: codecs.object });
  open(options);
  expect(() => open({ ...options, keyCodec })).toThrow(
    'its keyCodec is codecs.object, not codecs.key',
  );
});

test('the errors for an object as a key recommend it', () => {
  expect(() => new CuckooSet([{ a: 1 }]).snapshot()).toThrow('keyCodec such as codecs.key');
  expect(() => new ReadonlyCuckooMap([[[1, 2], 3]])).toThrow('keyCodec such as codecs.key');
  expect(() => open().get([new URL('a:b')])).toThrow('keyCodec such as codecs.key');
});
