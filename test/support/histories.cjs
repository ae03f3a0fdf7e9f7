// Long seeded runs of each class. test/golden/histories.json has the digests that release bfa5061
// gave along the way, so changing a run, or its results, changes the format.

const STEPS = 60_000;
const CHECKPOINTS = 4;

// Its own, since the golden digests depend on it.
function randomSource(seed) {
  let state = seed;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

const PRIMITIVES = [
  (n) => n,
  (n) => `key:${n}`,
  (n) => n + 0.5,
  (n) => `ключ${n}`,
  (n) => BigInt(n) << 60n,
  (n) => String(n).padEnd(n % 300, 'x'),
];
const primitive = (n) => PRIMITIVES[n % PRIMITIVES.length](n);
const bytes = (n) => new Uint8Array(Buffer.from(String(n).padEnd(n % 90, 'b')));
const record = (n) => ({ n, text: 'é€'.repeat(n % 7) });
const numberCodec = { encode: (n) => Uint8Array.of(n >> 16, n >> 8, n), decode: String };

/** Calls `step` with the share of writes, which swings so that the index grows and shrinks. */
function checkpoints(step, digest) {
  const digests = [];
  for (let i = 1; i <= STEPS; i++) {
    step(i % 20_000 < 12_000 ? 60 : 15, i);
    if (i % (STEPS / CHECKPOINTS) === 0) digests.push(digest());
  }
  return digests;
}

function mapRun({ CuckooMap }, options, keyOf = primitive, valueFor = primitive) {
  const random = randomSource(options.seed);
  const key = () => keyOf(random(6000));
  const value = () => valueFor(random(6000));
  let map = new CuckooMap(null, options);
  const step = (writes, i) => {
    const choice = random(100);
    if (choice < writes) map.set(key(), value());
    else if (choice < 90) map.delete(key());
    else if (choice < 94) map.getOrInsert(key(), value());
    else if (choice < 96) map.setBatch([key(), key(), key()], [value(), value(), value()]);
    else if (choice < 98) map.deleteBatch([key(), key(), key()]);
    else map.get(key());
    if (i === 5000) map = CuckooMap.restore(map.snapshot(), options);
    if (i === 19_000) map.shrinkToFit();
    if (i === 25_000) map = map.clone();
    if (i === 33_000) map.reserve(20_000);
    if (i === 47_000) map.clear();
  };
  return checkpoints(step, () => map.digest());
}

const ALGEBRA = [
  ...['union', 'difference', 'symmetricDifference', 'formUnion', 'subtract'],
  ...['formSymmetricDifference', 'intersection', 'formUnion', 'formIntersection'],
];

function setRun({ CuckooSet }, options, keyOf = primitive) {
  const random = randomSource(options.seed);
  const key = () => keyOf(random(6000));
  let set = new CuckooSet(null, options);
  const step = (writes, i) => {
    const choice = random(100);
    if (choice < writes) set.add(key());
    else if (choice < 97) set.delete(key());
    else set.addBatch([key(), key(), key()]);
    if (i % 1000 !== 500) return;
    const items = Array.from({ length: random(2) === 0 ? 300 : 9000 }, key);
    const other = options.keyCodec ? new CuckooSet(items, options) : new Set(items);
    set = set[ALGEBRA[Math.floor(i / 1000) % ALGEBRA.length]](other);
  };
  return checkpoints(step, () => set.digest());
}

/** Objects cannot go in a snapshot, but their ids decide placement. */
function objectRun({ CuckooMap, fnv64a }) {
  const random = randomSource(31);
  const objects = Array.from({ length: 200_000 }, () => ({}));
  const map = new CuckooMap(null, { seed: 31 });
  return [90, 2, 60].map((writes) => {
    for (let i = 0; i < 700_000; i++) {
      const key = objects[random(objects.length)];
      if (random(100) < writes) map.set(key, i % 2 === 0 ? key : i);
      else map.delete(key);
    }
    return fnv64a(map.layout()).toString(16);
  });
}

function cacheRun({ CuckooCache }, given, keyOf = primitive, valueFor = primitive) {
  const random = randomSource(given.seed);
  const key = () => keyOf(random(random(3) === 0 ? 6000 : 500));
  let time = 0;
  const options = { ...given, now: () => time };
  let cache = new CuckooCache(options);
  const step = (writes, i) => {
    const choice = random(100);
    time += random(3);
    if (choice < writes) {
      cache.set(key(), valueFor(random(6000)), [undefined, undefined, 0, 700][random(4)]);
    } else if (choice < 92) cache.get(key());
    else if (choice < 96) cache.delete(key());
    else cache.peek(key());
    if (i % 7000 === 0) cache.purgeStale();
    if (i % 9000 === 0) cache.keys().next();
    if (i % 11_000 === 0) for (const each of [...cache.keys()]) cache.has(each);
    if (i === 5000) cache = CuckooCache.restore(cache.snapshot(), options);
    if (i === 36_000) cache.clear();
    if (i === 52_000) cache = CuckooCache.restore(cache.snapshot(), { ...options, max: 150 });
  };
  return checkpoints(step, () => cache.digest());
}

function tableRun({ CuckooTable }, options) {
  const random = randomSource(options.seed);
  let table = new CuckooTable({ itemSize: 2, ...options });
  const step = (writes, i) => {
    const id = random(1500);
    const [bucket1, bucket2] = table.bucketsFor(id);
    const item = { id, bucket1, bucket2, data: Uint8Array.of(id, i) };
    if (random(100) < writes) table.insert(item);
    else table.remove(item);
    if (i === 5000) table = CuckooTable.restore(table.snapshot());
  };
  return checkpoints(step, () => table.digest());
}

/** Each run, by name, as a function that returns its digests. */
function histories(library) {
  const { bytes: binary, json } = library.codecs;
  // A cache that re-enters from `dispose` pins the order of removals too.
  const echoing = () => {
    const cache = new library.CuckooCache({
      seed: 27,
      maxBytes: 20_000,
      dispose: (_value, key, reason) =>
        reason === 'evict' && key % 5 === 0 && cache.set(-key - 1, 0),
    });
    const random = randomSource(27);
    const step = () => cache.set(random(900), 'v'.repeat(random(20) ** 2)).get(random(300));
    return checkpoints(step, () => cache.digest());
  };
  const runs = {
    'map with bytes and json': () =>
      mapRun(library, { seed: 11, keyCodec: binary, valueCodec: json }, bytes, record),
    'map with json and bytes': () =>
      mapRun(library, { seed: 12, keyCodec: json, valueCodec: binary }, record, bytes),
    'map with a custom codec and capacity': () =>
      mapRun(library, { seed: 13, keyCodec: numberCodec, capacity: 3000 }, (n) => n),
    'map that falls back on SipHash': () =>
      mapRun(library, { seed: 14, bucketDepth: 1, maxEvictions: 0 }),
    'map of objects': () => objectRun(library),
    'set with bytes': () => setRun(library, { seed: 15, keyCodec: binary }, bytes),
    'set with json': () => setRun(library, { seed: 16, keyCodec: json }, record),
    'cache by max': () => cacheRun(library, { seed: 21, max: 400 }),
    'cache by maxBytes': () => cacheRun(library, { seed: 22, maxBytes: 60_000 }),
    'cache by ttl': () => cacheRun(library, { seed: 23, ttl: 1500 }),
    'cache by all three': () =>
      cacheRun(library, { seed: 24, max: 450, maxBytes: 50_000, ttl: 4000, updateAgeOnGet: true }),
    'cache with codecs and dispose': () =>
      cacheRun(
        library,
        { seed: 25, max: 300, ttl: 2000, keyCodec: binary, valueCodec: json, dispose() {} },
        bytes,
        record,
      ),
    'cache with sizeCalculation': () =>
      cacheRun(library, { seed: 26, maxBytes: 90_000, sizeCalculation: (v) => `${v}`.length * 3 }),
    'cache whose dispose writes': echoing,
    'table at depth 1': () => tableRun(library, { seed: 41, numBuckets: 1500, bucketDepth: 1 }),
    'table at depth 3': () => tableRun(library, { seed: 42, numBuckets: 333, bucketDepth: 3 }),
  };
  for (const bucketDepth of [1, 2, 4, 8]) {
    runs[`map at depth ${bucketDepth}`] = () => mapRun(library, { seed: 50, bucketDepth });
    runs[`set at depth ${bucketDepth}`] = () => setRun(library, { seed: 60, bucketDepth });
  }
  return runs;
}

module.exports = { histories };
