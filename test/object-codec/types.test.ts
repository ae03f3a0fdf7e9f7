// codecs.object.extend, and what codecs.object takes besides plain data.
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { CuckooCache, CuckooMap, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import golden from '../golden/types.v1.json';
import { sampleTypes, typeSamples } from '../support/codec-samples.cjs';
import { errorOf, newOptions, open } from '../support/shared';
import { SEED } from '../support/values';
import { copyOf, expectCopy, hexOf, mutations, typedArrays, values } from './values';

const { extend } = codecs.object;

class Box {
  constructor(content) {
    this.content = content;
  }
}
class Crate extends Box {}
class Secret {
  #value = 1;
  reveal() {
    return this.#value;
  }
}
const typeOf = (Class) => ({
  class: Class,
  encode: (box) => box.content,
  decode: (content) => new Class(content),
});
const boxes = extend({ Crate: typeOf(Crate), Box: typeOf(Box) });
const through = (codec, value) => codec.decode(codec.encode(value));

test.each(Object.entries(golden))('the encoding of the sample "%s" is pinned', (name, hex) => {
  const codec = extend(sampleTypes);
  expect(hexOf(codec.encode(typeSamples[name]))).toBe(hex);
  expectCopy(codec.decode(Buffer.from(hex, 'hex').toString('latin1')), typeSamples[name]);
});

describe('codecs.object', () => {
  test('copies every typed array and ArrayBuffer', () => {
    fc.assert(
      fc.property(fc.string(), typedArrays, (text, array) =>
        expectCopy(copyOf([text, array]), [text, array]),
      ),
      { seed: SEED, numRuns: 2000 },
    );
  });

  test('takes one that is shared, detached, foreign or of a subclass', () => {
    const detached = new Float32Array(20);
    structuredClone(detached.buffer, { transfer: [detached.buffer] });
    const foreign = runInNewContext('[new Int16Array(20), new ArrayBuffer(1)]');
    const others = [new Int32Array(new SharedArrayBuffer(4)), new (class extends Int8Array {})(20)];
    expectCopy(copyOf([detached, detached.buffer, ...foreign, ...others]), [
      ...[new Float32Array(0), new ArrayBuffer(0), new Int16Array(20), new ArrayBuffer(1)],
      ...[new Int32Array(1), new Int8Array(20)],
    ]);
  });

  test('refuses a typed array whose class has methods of its own', () => {
    class Vector extends Float32Array {
      toJSON() {
        return [...this];
      }
    }
    expect(() => copyOf(Vector.of(1))).toThrow('it would lose its methods');
  });

  test('reads a Float16Array, or says that the runtime has none', () => {
    const read = () => codecs.object.decode('\xcb\x01\xf9\x0b\x02\x00\x3c');
    if (globalThis.Float16Array) expectCopy(copyOf(read()), Float16Array.of(1));
    else expect(read).toThrow('has a Float16Array, in a runtime that has none');
  });

  test('leaves out a symbol key whose value is a function', () => {
    const make = () => [{ id: 1 }, [1], new Date(0), Buffer.alloc(99), new Float32Array(99)];
    const withMethods = make().map((each) => Object.assign(each, { [inspect.custom]() {} }));
    expect(codecs.object.encode(withMethods)).toBe(codecs.object.encode(make()));
    expectCopy(copyOf(new Proxy(withMethods[0], {})), { id: 1 });
  });

  test('refuses an instance with only private fields, and no empty plain object', () => {
    class UserId {}
    expect(() => codecs.object.encode([new UserId()])).toThrow(TypeError);
    expect(() => codecs.object.encode([new UserId()])).toThrow('the contents of this UserId');
    const plain = [{}, Object.create(null), runInNewContext('({})')];
    expect(through(codecs.object, plain)).toEqual([{}, {}, {}]);
  });
});

describe('an extended codec', () => {
  test("gives a value without its types codecs.object's bytes, and copies one with them", () => {
    fc.assert(
      fc.property(values, values, (a, b) => {
        expect(boxes.encode(a)).toBe(codecs.object.encode(a));
        const value = [a, new Box(new Crate(b)), new Map([[new Box(a), { b }]])];
        expectCopy(through(boxes, value), value);
      }),
      { seed: SEED, numRuns: 1000 },
    );
  });

  test('gives an instance to the first type that has its class, before any other rule', () => {
    expectCopy(
      through(extend({ Box: typeOf(Box), Crate: typeOf(Crate) }), new Crate(1)),
      new Box(1),
    );
    const tagged = { [Symbol.hasInstance]: (value) => value.kind === 'tagged' };
    const byHasInstance = Object.defineProperties(
      class {},
      Object.getOwnPropertyDescriptors(tagged),
    );
    for (const [Class, value] of [
      [Date, new Date(0)],
      [URL, new URL('a:b')],
      [Promise, Promise.resolve()],
      [Function, Math.max],
      [Array, [1]],
      [Object, {}],
      [byHasInstance, { kind: 'tagged' }],
    ]) {
      const codec = extend({ T: { class: Class, encode: () => 5, decode: (n) => new Box(n) } });
      expectCopy(through(codec, value), new Box(5));
    }
  });

  test('reads by name, whatever the order and the other types', () => {
    const value = [new Box(1)];
    expectCopy(
      extend({ Other: typeOf(Crate), Box: typeOf(Box) }).decode(boxes.encode(value)),
      value,
    );
  });

  test.each([
    [{ a: [1, new Crate(2)] }, 'value.a[1]'],
    [new Box({ 'b c': new Set([new Box(0), new Crate(2)]) }), 'value<Box>["b c"].values()[1]'],
    [new Map([[[1], new Box(new Crate(2))]]), 'value.values()[0]<Box>'],
  ])('names an unknown type, and where it is (%#)', (value, path) => {
    expect(() => extend({ Box: typeOf(Box) }).decode(boxes.encode(value))).toThrow(
      `codecs.object cannot read the unknown type "Crate" at ${path};`,
    );
    expect(() => codecs.object.decode(boxes.encode(value))).toThrow('the unknown type');
  });

  test('takes over a cache or a snapshot of codecs.object', () => {
    const [before, after] = [{ valueCodec: codecs.object }, { valueCodec: boxes }];
    const map = new CuckooMap([[1, { a: 1 }]], before);
    expect(CuckooMap.restore(map.snapshot(), after).digest()).toBe(map.digest());
    const options = newOptions(before);
    open(options).set(1, { a: 1 });
    expectCopy([...open({ ...options, ...after }).set(2, new Box(2))].sort(), [
      [1, { a: 1 }],
      [2, new Box(2)],
    ]);
  });

  test('refuses an instance that would lose all its contents', () => {
    expect(() => boxes.encode({ a: new Secret() })).toThrow(
      new TypeError(
        'codecs.object cannot store the contents of this Secret at value.a; use the long form, ' +
          'codecs.object.extend({ Secret: { class: Secret, encode, decode } })',
      ),
    );
    expect(through(boxes, runInNewContext('({ a: {} })'))).toStrictEqual({ a: {} });
  });

  test('keeps the definitions as they were given', () => {
    const types = { Box: typeOf(Box) };
    const codec = extend(types);
    Object.assign(types.Box, { class: Crate, encode: null, decode: null });
    expectCopy(through(codec, new Box(1)), new Box(1));
  });

  test.each([
    [undefined, 'types must be a plain object'],
    [[typeOf(Box)], 'types must be a plain object'],
    [new Map([['Box', typeOf(Box)]]), 'types must be a plain object'],
    [{ [Symbol('Box')]: typeOf(Box) }, 'The name of a type must be a string'],
    [{ Box: () => 1 }, 'types["Box"] must be a class, or an object with class, encode and decode'],
    [typeOf(Box), 'types["encode"] must be a class'],
    [{ Box: { ...typeOf(Box), class: undefined } }, 'types["Box"].class must be a class'],
    [{ Box: { ...typeOf(Box), class: () => 1 } }, 'types["Box"].class must be a class'],
    [{ Box: { ...typeOf(Box), encode: 'content' } }, 'types["Box"].encode must be a function'],
    [{ Box: { ...typeOf(Box), decode: undefined } }, 'types["Box"].decode must be a function'],
  ])('a bad definition is a TypeError (%#)', (types, words) => {
    const error = errorOf(() => extend(types));
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message).toContain(words);
  });
});

describe("a type's functions", () => {
  const failure = new SyntaxError('Not today');
  const fail = () => {
    throw failure;
  };
  let codec: ReturnType<typeof extend>;
  const holders = (more) => {
    codec = extend({ Box: { ...typeOf(Box), ...more } });
    const options = { valueCodec: codec };
    const all = [
      new CuckooMap(null, options),
      new CuckooCache({ max: 5, ...options }),
      open(newOptions(options)),
    ];
    return all.map((holder) => holder.set('k', 'old'));
  };

  test.each([
    [fail, 'the type "Box" at value.a[0]; its encode threw SyntaxError: Not today', failure],
    [(box) => box, 'the type "Box" at value.a[0]; its encode returned its own input'],
    [(box) => [box], 'a cycle at value.a[0]<Box>[0];'],
    [() => ({ b: Symbol() }), 'a symbol at value.a[0]<Box>.b;'],
    [() => new Box(), 'objects nested more than 500 deep at value.a[0]<Box><Box>'],
    [
      (box) => codec.encode(box),
      'the type "Box" at value.a[0]; its encode threw RangeError: Maximum call stack size exceeded',
      expect.any(RangeError),
    ],
  ])('a failing encode gives the path, and changes nothing (%#)', (encode, words, cause) => {
    for (const holder of holders({ encode })) {
      const error = errorOf(() => holder.set('k', { a: [new Box(1)] }));
      expect(error.message).toContain(`codecs.object cannot store ${words}`);
      expect(error.cause).toEqual(cause);
      expect([...holder.set('new', [1])].sort()).toEqual([
        ['k', 'old'],
        ['new', [1]],
      ]);
    }
  });

  test.each([
    [fail, 'SyntaxError: Not today'],
    [(content) => through(codec, new Box(content)), 'RangeError: Maximum call stack size exceeded'],
  ])('a failing decode gives the path, and the entry stays (%#)', (failing, words) => {
    let decode = (content) => (content === 2 ? failing(content) : new Box(content));
    const value = { a: [new Box(1), new Box(2), new Box(3)] };
    for (const holder of holders({ decode: (content) => decode(content) })) {
      expect(errorOf(() => holder.set('k', value).get('k')).message).toBe(
        `codecs.object cannot read the type "Box" at value.a[1]; its decode threw ${words}`,
      );
      const broken = decode;
      decode = (content) => new Box(content);
      expectCopy(holder.get('k'), value);
      decode = broken;
    }
  });

  test('they may use the codec and the collection again', () => {
    const [map] = holders({
      encode: (box) => [map.set('side', 'эффект'), codec.encode(box.content)][1],
      decode: (text) => new Box(map.get('side') && codec.decode(text)),
    });
    const value = {
      до: 'перед ним',
      box: new Box({ inner: new Box(['внутри']) }),
      после: 'за ним',
    };
    expectCopy(map.set('k', value).get('k'), value);
  });
});

describe('stored bytes', () => {
  test.each(['constructor', '__proto__', 'toString', 'Function', 'Date'])(
    'reach no type named %s',
    (name) => {
      const stored = extend({ [name]: typeOf(Box) }).encode(new Box('globalThis.ran = 1'));
      expect(() => boxes.decode(stored)).toThrow(`the unknown type "${name}"`);
    },
  );

  test('when mutated, give our error or a value of the known classes', () => {
    const outcomes = { value: 0, error: 0 };
    fc.assert(
      fc.property(values, typedArrays, mutations, (plain, array, mutators) => {
        const encoding = boxes.encode([new Box(array), new Crate(new Box(plain))]);
        for (const mutate of mutators) {
          let decoded: unknown;
          try {
            decoded = boxes.decode(mutate(encoding));
          } catch (error) {
            expect(error.message).toMatch(
              /^codecs.object cannot read (this value, which|the unknown type)/,
            );
            outcomes.error++;
            continue;
          }
          // An instance of any other class would be refused, or come back changed.
          expect(inspect(through(boxes, decoded))).toBe(inspect(decoded));
          outcomes.value++;
        }
      }),
      { seed: SEED, numRuns: 3000 },
    );
    expect(Math.min(outcomes.value, outcomes.error)).toBeGreaterThan(1000);
  });
});
