// The entries behind the golden read-only tables. Changing them, or their results, changes the format.

const numbers = (count) => Array.from({ length: count }, (_, i) => i);

/**
 * Strings that have one FNV hash under every seed. A run of 256 equal bytes leaves the hash's low
 * byte as it was, and so acts as a step of a polynomial hash, which cannot tell a Thue-Morse word
 * from its complement.
 */
function fnvCollisions(bits) {
  let words = ['a'.repeat(256), 'b'.repeat(256)];
  for (let i = 0; i < 6; i++) words = [words[0] + words[1], words[1] + words[0]];
  return numbers(2 ** bits).map((n) =>
    numbers(bits)
      .map((bit) => words[(n >> bit) & 1])
      .join(''),
  );
}

function readonlySamples({ ReadonlyCuckooMap, ReadonlyCuckooSet, codecs }) {
  const odd = [
    undefined,
    null,
    false,
    true,
    -0,
    7,
    0.1,
    Number.NaN,
    'é',
    '\ud800€',
    0n,
    -(2n ** 70n),
  ];
  const mixed = [
    ...odd.map((value, i) => [value, odd[(i + 1) % odd.length]]),
    ...numbers(60).map((i) => [`key${i % 50}`, i % 9 === 0 ? 'long'.repeat(40 + i) : i]),
  ];
  const objects = { seed: 2n ** 64n - 1n, keyCodec: codecs.buffer, valueCodec: codecs.object };
  const rows = numbers(20).map((i) => [Buffer.of(i, 255 - i), { id: i, name: 'n'.repeat(2 * i) }]);
  return {
    'readonly-map': { subject: new ReadonlyCuckooMap(mixed) },
    'readonly-objects': { subject: new ReadonlyCuckooMap(rows, objects), options: objects },
    'readonly-set': { subject: new ReadonlyCuckooSet(numbers(100), { seed: 1 }) },
  };
}

/**
 * Too large to commit, so only the digests are pinned. Each has whether it is a set, and its entries.
 * The last two take more than one attempt.
 */
function largeReadonlyEntries() {
  const map = (count, entry) => [false, numbers(count).map(entry)];
  return {
    integers: map(100_000, (i) => [i * 7, i]),
    words: map(100_000, (i) => [`key${i}`, i]),
    strings: map(100_000, (i) => [`key${i}`.padEnd(20, '.'), i]),
    lengths: map(30_000, (i) => [`ы${i}`, 'v'.repeat((i * i) % 211)]),
    uneven: map(30_000, (i) => [i, 'v'.repeat(i % 10 === 0 ? 110 : 0)]),
    colliding: [true, fnvCollisions(5)],
  };
}

function largeReadonlySamples({ ReadonlyCuckooMap, ReadonlyCuckooSet }) {
  return Object.fromEntries(
    Object.entries(largeReadonlyEntries()).map(([name, [isSet, entries]]) => [
      name,
      new (isSet ? ReadonlyCuckooSet : ReadonlyCuckooMap)(entries),
    ]),
  );
}

/** Sources of rows, whose tables with the seed 5 have the SHA-256 in test/golden/streamed.v3.json. */
const streamedRows = {
  'no rows': function* () {},
  'repeats near and far, over several ranges of buckets': function* () {
    for (let i = 0; i < 900_000; i++)
      yield [`key ${i % 7 ? (i * 31) % 700_001 : i >> 4}`, 'v'.repeat(i % 40)];
  },
  'large records, which later rows make small or larger': function* () {
    for (let i = 0; i < 9000; i++)
      yield [i % 5000, 'я'.repeat(i % 3000 === 1 ? 3e6 : (i * i) % 1500)];
  },
  'a few large records after many small ones': function* () {
    for (let i = 0; i < 200_000; i++) yield [i, i % 99_999 ? i : 'v'.repeat(500)];
  },
};

module.exports = {
  streamedRows,
  fnvCollisions,
  readonlySamples,
  largeReadonlyEntries,
  largeReadonlySamples,
};
