// An instance comes back whole or is refused, and a class alone is a type.
import { deepStrictEqual } from 'node:assert';
import { createRequire } from 'node:module';
import { CuckooCache, CuckooMap, CuckooSet, codecs } from 'cuckoo-collections';
import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { errorOf, newOptions, open } from '../support/shared';
import { range, SEED } from '../support/values';

class Track {
  constructor(name, cents) {
    Object.assign(this, { name, cents });
  }
  get price() {
    return this.cents / 100;
  }
}

class Album {
  static made = 0;
  constructor(title, tracks) {
    Album.made++;
    Object.assign(this, { title, tracks });
  }
  total() {
    return this.tracks.reduce((sum, track) => sum + track.price, 0);
  }
}

class Secret {
  #value;
  constructor(value) {
    this.#value = value;
  }
  reveal() {
    return this.#value;
  }
}

/** As quick-lru is: a Map by its class, with its entries elsewhere. */
class Recent extends Map {
  #entries = new Map();
  set(key, value) {
    this.#entries.set(key, value);
    return this;
  }
}

const copyOf = (codec, value) => codec.decode(codec.encode(value));
const refusalOf = (codec, value) => {
  const error = errorOf(() => codec.encode(value));
  expect(error).toBeInstanceOf(TypeError);
  return error.message;
};

describe('with no type', () => {
  const LONG = (name) => `codecs.object.extend({ ${name}: { class: ${name}, encode, decode } })`;

  test.each([
    ['a method', new Album('a', []), 'codecs.object.extend({ Album })'],
    ['a getter', new Track('a', 1), 'codecs.object.extend({ Track })'],
    ['an inherited method', new (class Single extends Album {})('a', []), '({ Single })'],
    ['only private fields', new Secret(1), LONG('Secret')],
    ['a toJSON', new Decimal('0.1'), `${LONG('Decimal')}, or store what its toJSON gives`],
    ['a built-in above it', new Recent().set(1, 2), LONG('Recent')],
    ['a built-in as its class', new URL('https://example.com'), LONG('URL')],
  ])('an instance with %s is refused, with its path and the line to write', (_, value, line) => {
    const message = refusalOf(codecs.object, { rows: [1, value] });
    expect(message).toContain('.rows[1]');
    expect(message).toContain(line);
  });

  test('a refusal changes nothing', () => {
    const options = { valueCodec: codecs.object };
    const all = [new CuckooMap(null, options), new CuckooCache({ max: 5, ...options })];
    for (const subject of [...all, open(newOptions(options))]) {
      expect(() => subject.set(1, 'old').set(1, new Track('a', 1))).toThrow(TypeError);
      expect([...subject]).toEqual([[1, 'old']]);
    }
    expect(() => new CuckooSet([new Secret(1)], { keyCodec: codecs.object })).toThrow('Secret');
  });

  test('a row of a class with only a constructor has the bytes of plain data', () => {
    class RowDataPacket {
      id = 1;
    }
    expect(codecs.object.encode(new RowDataPacket())).toBe(codecs.object.encode({ id: 1 }));
  });

  test("an instance from a second copy of a type's library is refused", () => {
    const { Decimal: Second } = createRequire(import.meta.url)('decimal.js');
    const codec = codecs.object.extend({
      Decimal: { class: Decimal, encode: String, decode: (text) => new Decimal(text) },
    });
    expect(copyOf(codec, new Decimal(1))).toBeInstanceOf(Decimal);
    expect(refusalOf(codec, { price: new Second(1) })).toMatch(/\.price.*second copy/);
  });
});

describe('a class alone', () => {
  const codec = codecs.object.extend({ Album, Track });

  test('comes back with its prototype, and its constructor does not run', () => {
    const album = new Album('Blue', [new Track('a', 50), new Track('b', 125)]);
    const { made } = Album;
    const copy = copyOf(codec, { album }).album;
    deepStrictEqual(copy, album);
    expect([copy.total(), Album.made]).toEqual([1.75, made]);
  });

  test('mixes with the long form, and has the bytes of one that gives its properties', () => {
    const long = {
      class: Track,
      encode: (t) => ({ ...t }),
      decode: (t) => new Track(t.name, t.cents),
    };
    const mixed = codecs.object.extend({ Album, Track: long });
    const album = new Album('Blue', [new Track('a', 50)]);
    expect(mixed.encode(album)).toBe(codec.encode(album));
    deepStrictEqual(copyOf(mixed, album), album);
  });

  test('does not take a subclass, in whichever order the types are given', () => {
    class Single extends Album {}
    const single = new Single('a', []);
    expect(refusalOf(codec, [single])).toMatch(/\[0\].*subclass.*extend\(\{ Single \}\)/);
    for (const types of [
      { Album, Single },
      { Single, Album },
    ])
      deepStrictEqual(copyOf(codecs.object.extend(types), single), single);
  });

  test.each([
    ['Secret', new Secret(1), 'no enumerable properties'],
    ['Recent', Object.assign(new Recent(), { limit: 1 }), 'built-in'],
    ['Failure', Object.assign(new (class Failure extends Error {})(), { code: 1 }), 'built-in'],
    ['Link', Object.assign(new (class Link extends URL {})('a:b'), { seen: 1 }), 'built-in'],
  ])('is not enough for a %s, and the error names the long form', (name, value, why) => {
    const message = refusalOf(codecs.object.extend({ [name]: value.constructor }), value);
    expect(message).toContain(why);
    expect(message).toContain(`{ class: ${name}, encode, decode }`);
  });

  test('refuses what a long form stored as something else than properties', () => {
    const long = codecs.object.extend({
      Track: { class: Track, encode: (t) => t.name, decode: String },
    });
    expect(() => codec.decode(long.encode(new Track('a', 1)))).toThrow('give it the long form');
  });

  test('lets no stored key reach a setter or change a prototype', () => {
    class Guarded {
      set name(_) {
        throw new Error('The setter ran');
      }
    }
    const guarded = codecs.object.extend({ Guarded });
    const key = fc.constantFrom('__proto__', 'constructor', 'prototype', 'name', 'toJSON', '0');
    const value = fc.constantFrom(null, 1, { polluted: true }, [{ polluted: true }]);
    const property = fc.property(fc.array(fc.tuple(key, value), { minLength: 1 }), (entries) => {
      const instance = Object.setPrototypeOf(Object.fromEntries(entries), Guarded.prototype);
      // Often enough for a reader to be compiled for these keys.
      for (const copy of copyOf(guarded, Array(20).fill(instance))) {
        expect(Object.getPrototypeOf(copy)).toBe(Guarded.prototype);
        expect(Object.entries(copy)).toEqual(Object.entries(instance));
      }
    });
    fc.assert(property, { seed: SEED });
    expect([{}.polluted, new Guarded().polluted]).toEqual([undefined, undefined]);
  });
});

test('an encode that fills one array again is not taken for a repeat', () => {
  const reused = [];
  const codec = codecs.object.extend({
    Secret: {
      class: Secret,
      encode: (secret) => Object.assign(reused, [secret.reveal()]),
      decode: ([value]) => new Secret(value),
    },
  });
  const texts = ['x'.repeat(2 ** 20), 'y'.repeat(2 ** 20), ...range(1000).map(String)];
  const copies = copyOf(
    codec,
    texts.map((text) => new Secret(text)),
  );
  expect(copies.map((copy) => copy.reveal())).toEqual(texts);
});

test.each([Number.POSITIVE_INFINITY, Number.NaN, Number.MAX_VALUE])(
  'under codecs.json, an increment by %d that JSON cannot hold changes nothing',
  (by) => {
    const options = { valueCodec: codecs.json };
    const map = new CuckooMap(null, options);
    for (const subject of [map, open(newOptions(options))]) {
      subject.set('k', Number.MAX_VALUE);
      expect(() => subject.increment('k', by)).toThrow(RangeError);
      expect([...subject]).toEqual([['k', Number.MAX_VALUE]]);
    }
    expect(() => map.incrementBatch(['k'], [by])).toThrow(RangeError);
    expect(map.get('k')).toBe(Number.MAX_VALUE);
    const exact = new CuckooMap([['k', Number.MAX_VALUE]], { valueCodec: codecs.object });
    expect([exact.increment('k', by), exact.get('k')]).toEqual(
      Array(2).fill(Number.MAX_VALUE + by),
    );
  },
);
