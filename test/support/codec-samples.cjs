// Keys and values whose encodings the files in test/golden pin. Change none: those files are never
// regenerated.
const bare = (properties) => Object.assign(Object.create(null), properties);

/** Each is the key that is given, and its canonical form. */
exports.keySamples = {
  primitives: [
    [undefined, null, true, -0, 1, '1', 1n, 0.5, Number.NaN, 2 ** 53, 'é', 'ключ'],
    [undefined, null, true, 0, 1, '1', 1n, 0.5, Number.NaN, 2 ** 53, 'é', 'ключ'],
  ],
  'a string alone': ['DE', 'DE'],
  order: [
    { b: 1, a: 2, B: 3, 9: 4, 10: 5, '': 6, '\uff5e': 7, '😀': 8 },
    { 9: 4, 10: 5, '': 6, B: 3, a: 2, b: 1, '😀': 8, '\uff5e': 7 },
  ],
  'one key list': [
    [{ a: 1, b: 2 }, bare({ b: 3, a: undefined })],
    [
      { a: 1, b: 2 },
      { a: undefined, b: 3 },
    ],
  ],
  holes: [Object.assign(new Array(3), { 1: 'x', note: 'extra' }), [undefined, 'x', undefined]],
  'dates and bytes': [
    [new Date(1798108800000), Buffer.of(0, 255), Uint8Array.of(1)],
    [new Date(1798108800000), Uint8Array.of(0, 255), Uint8Array.of(1)],
  ],
  toJSON: [{ page: new URL('https://example.com/a') }, { page: 'https://example.com/a' }],
};

class Money {
  constructor(cents, currency) {
    Object.assign(this, { cents, currency });
  }
}
class Price extends Money {}

exports.sampleTypes = {
  Цена: {
    class: Price,
    encode: (p) => new Money(p.cents, p.currency),
    decode: (m) => new Price(m.cents, m.currency),
  },
  Money: { class: Money, encode: (m) => ({ ...m }), decode: (m) => new Money(m.cents, m.currency) },
};

exports.typeSamples = {
  integers: [Int8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array].map(
    (Class) => Class.of(1, -2, 300),
  ),
  floats: [Float32Array.of(0.5, -0), Float64Array.of(Math.PI), new Float64Array(0)],
  bigints: [BigInt64Array.of(-1n), BigUint64Array.of(2n ** 63n)],
  memory: [
    Uint8Array.of(1, 2, 3).buffer,
    new Int16Array(Uint8Array.of(1, 2, 3, 4, 5, 6).buffer, 2, 1),
  ],
  types: [new Money(5n, 'EUR'), { total: new Price(7n, '€') }],
};

/** Values with megabytes of repeats, whose encodings have the SHA-256 in test/golden/objects.v1.gz. */
exports.repeatingSamples = () => {
  const upTo = (length) => Array.from({ length }, (_, i) => i);
  const nodes = [];
  for (const i of upTo(23)) nodes.push({ [`ключ${i}`]: 'текст', before: nodes.slice(-3) });
  const shared = upTo(40).map((i) => ({ [`k${i}`]: 'é€'.repeat(i) }));
  return [nodes, upTo(3000).map((id) => ({ id, shared }))];
};

/** Each of the values above under a key of two parts, as several golden files hold them. */
exports.typedEntries = Object.entries(exports.typeSamples).flatMap(([name, list]) =>
  list.map((value, i) => [[name, i], value]),
);
