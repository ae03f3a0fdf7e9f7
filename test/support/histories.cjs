// Long seeded runs of each class, whose digests along the way are in test/golden/histories*.json.
// Changing a run, or its results, changes the format.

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

/** Loads that succeed, fail or give nothing, in any order, and callers who give up. */
async function loadingRun({ CuckooCache, fnv64a }, given) {
  const random = randomSource(given.seed);
  const [inFlight, controllers, digests, events] = [[], [], [], []];
  let [time, seen] = [0, ''];
  const see = (...what) => events.push(what.map(String).join());
  const cache = new CuckooCache({
    ...given,
    now: () => time,
    fetchTimeout: 1e9,
    dispose: (...args) => see('dispose', ...args),
    fetchMethod(key, stale, { context, options }) {
      see('load', key, stale, context, JSON.stringify(options));
      if (random(5) === 0) options.ttl = 300;
      if (random(8) === 0) return primitive(random(6000));
      return new Promise((resolve, reject) => inFlight.push({ resolve, reject }));
    },
  });
  const fetchOptions = (i) => {
    const options = [{}, {}, { allowStale: true }, { allowStale: false }, { forceRefresh: true }][
      random(5)
    ];
    if (random(6) !== 0) return { ...options, context: i };
    controllers.push(new AbortController());
    return { ...options, signal: controllers.at(-1).signal };
  };
  const takeOne = (list) => list.splice(random(list.length), 1)[0];
  for (let i = 1; i <= STEPS / 4; i++) {
    const [choice, key] = [random(100), primitive(random(random(3) === 0 ? 300 : 20))];
    time += random(12);
    if (choice < 45) {
      cache.fetch(key, fetchOptions(i)).then(
        (value) => see('fetched', i, value),
        (error) => see('failed', i, error.message),
      );
    } else if (choice < 65) takeOne(inFlight)?.resolve(primitive(random(6000)));
    else if (choice < 69) takeOne(inFlight)?.resolve(undefined);
    else if (choice < 75) takeOne(inFlight)?.reject(new Error('down'));
    else if (choice < 83) takeOne(controllers)?.abort(new Error('too slow'));
    else if (choice < 88) cache.set(key, i);
    else if (choice < 91) see(cache.delete(key));
    else see(cache.get(key), cache.has(key));
    if (i === 9000) cache.clear();
    await new Promise(setImmediate);
    // The order of one step's microtasks is no part of the format.
    seen = fnv64a(`${seen} ${events.splice(0).sort()}`).toString(16);
    if (i % (STEPS / 4 / CHECKPOINTS) === 0) digests.push(`${cache.digest()} ${seen}`);
  }
  for (const { resolve } of inFlight) resolve(undefined);
  return digests;
}

/** A cache that re-enters from `dispose` pins the order of removals too. */
function echoingRun({ CuckooCache }, options) {
  const cache = new CuckooCache({
    ...options,
    dispose: (_value, key, reason) => reason === 'evict' && key % 5 === 0 && cache.set(-key - 1, 0),
  });
  const random = randomSource(options.seed);
  const step = () => cache.set(random(900), 'v'.repeat(random(20) ** 2)).get(random(300));
  return checkpoints(step, () => cache.digest());
}

function policyRuns(library, policy) {
  const { bytes: keyCodec, json: valueCodec } = library.codecs;
  const sizeCalculation = (value) => `${value}`.length;
  const run =
    (options, ...makers) =>
    () =>
      cacheRun(library, { ...options, policy }, ...makers);
  return Object.entries({
    'by max': run({ seed: 71, max: 400 }),
    'by maxBytes': run({ seed: 72, maxBytes: 60_000, maxEntrySize: 400 }),
    'by ttl': run({ seed: 73, ttl: 1500, updateAgeOnHas: true }),
    'by maxSize': run({ seed: 74, maxSize: 15_000, sizeCalculation, noUpdateTTL: true }),
    'by three limits': run({ seed: 75, max: 450, maxBytes: 50_000, ttl: 4000, allowStale: true }),
    'with codecs': run({ seed: 76, max: 300, ttl: 2000, keyCodec, valueCodec }, bytes, record),
    'whose dispose writes': () => echoingRun(library, { seed: 77, maxBytes: 20_000, policy }),
    'that loads, with a maxStale': () =>
      loadingRun(library, { seed: 78, max: 60, ttl: 400, maxStale: 300, policy }),
    'that refreshes in the background': () =>
      loadingRun(library, { seed: 79, max: 60, ttl: 400, allowStale: true, maxStale: 1e6, policy }),
  }).map(([name, each]) => [`cache under ${policy} ${name}`, each]);
}

/** Each run, by name, as a function that returns its digests. */
function histories(library) {
  const { bytes: binary, json } = library.codecs;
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
    'cache by max': () => cacheRun(library, { policy: 's3-fifo', seed: 21, max: 400 }),
    'cache by maxBytes': () => cacheRun(library, { policy: 's3-fifo', seed: 22, maxBytes: 60_000 }),
    'cache by ttl': () => cacheRun(library, { policy: 's3-fifo', seed: 23, ttl: 1500 }),
    'cache by all three': () =>
      cacheRun(library, {
        policy: 's3-fifo',
        seed: 24,
        max: 450,
        maxBytes: 50_000,
        ttl: 4000,
        updateAgeOnGet: true,
      }),
    'cache with codecs and dispose': () =>
      cacheRun(
        library,
        {
          policy: 's3-fifo',
          seed: 25,
          max: 300,
          ttl: 2000,
          keyCodec: binary,
          valueCodec: json,
          dispose() {},
        },
        bytes,
        record,
      ),
    'cache with sizeCalculation': () =>
      cacheRun(library, {
        policy: 's3-fifo',
        seed: 26,
        maxBytes: 90_000,
        sizeCalculation: (v) => `${v}`.length * 3,
      }),
    'cache whose dispose writes': () =>
      echoingRun(library, { policy: 's3-fifo', seed: 27, maxBytes: 20_000 }),
    'table at depth 1': () => tableRun(library, { seed: 41, numBuckets: 1500, bucketDepth: 1 }),
    'table at depth 3': () => tableRun(library, { seed: 42, numBuckets: 333, bucketDepth: 3 }),
  };
  for (const bucketDepth of [1, 2, 4, 8]) {
    runs[`map at depth ${bucketDepth}`] = () => mapRun(library, { seed: 50, bucketDepth });
    runs[`set at depth ${bucketDepth}`] = () => setRun(library, { seed: 60, bucketDepth });
  }
  for (const policy of ['adaptive', 'lru', 's3-fifo'])
    Object.assign(runs, Object.fromEntries(policyRuns(library, policy)));
  for (const policy of ['adaptive', 'lru'])
    runs[`cache under ${policy} that loads, with no other option`] = () =>
      loadingRun(library, { seed: 80, max: 60, ttl: 400, policy });
  return runs;
}

module.exports = { histories };
