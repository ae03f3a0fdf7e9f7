// Values whose encodings test/golden/object.v1.json pins. Add none: that file is never regenerated.
const bare = (properties) => Object.assign(Object.create(null), properties);

const holed = Object.assign(new Array(1000), { 1: 'b', 999: undefined, note: 'extra' });
const ownProto = JSON.parse('{"__proto__":{"isAdmin":true},"constructor":1}');
const differentKeys = Array.from({ length: 33 }, (_, i) => ({ [`k${i}`]: i }));

exports.objectSamples = {
  constants: [undefined, null, false, true],
  integers: [0, 63, 64, -1, -64, -65, 8191, 8192, 2 ** 29 - 1, 1 - 2 ** 29, 2 ** 29, 2 ** 53],
  decimals: [0.5, -0.99, 1.125, 1.2345, 0.00001, 536.870911, 536.870912, 0.1 + 0.2, 1e-7],
  floats: [-0, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, Number.MIN_VALUE],
  bigints: [0n, -1n, 2n ** 64n, -(16n ** 130n)],
  latin1: ['', 'a', '\0\x7f\x80\xff', 'b'.repeat(127), 'é'.repeat(128)],
  wide: ['€', 'я', 'x', '日本語のテキスト', '\ud800', '\udc00😀', `${'a'.repeat(127)}€`],
  row: { id: 7, name: 'Zoë', price: 0.99, tags: ['a', 'b'], owner: null },
  rows: [{ a: 1, b: {} }, { a: 2, b: {} }, { b: 3, a: 4 }, bare({ a: 5, b: 6 }), { a: 7, b: 8 }],
  keys: [ownProto, { 2: 'b', 1: 'a', '': 0, '"\\\u2028': 1, ключ: 'да', '\ud800': 2 }],
  'key lists long ago': [...differentKeys, differentKeys[1], differentKeys[0]],
  'irregular array': holed,
  dates: [new Date(0), new Date(-1), new Date(1798108800000), new Date(8.64e15)],
  collections: [new Map([[{ a: 1 }, new Set([1, '1', [1n]])]]), new Map(), new Set()],
  bytes: [Buffer.from([0, 128, 255]), Uint8Array.of(1, 2), Buffer.alloc(0), new Uint8Array(130)],
};
