// The operations behind the golden snapshots. Changing them, or their results, changes the format.

function samples({ CuckooMap, CuckooSet, CuckooCache, CuckooTable, codecs }) {
  const map = new CuckooMap(undefined, { seed: 1 });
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
  for (const [i, value] of odd.entries()) map.set(value, odd[(i + 1) % odd.length]);
  for (let i = 0; i < 100; i++) map.set(`key${i}`, i);
  for (let i = 0; i < 100; i += 3) map.delete(`key${i}`);
  map.set('key1', 'long'.repeat(50));

  const setOptions = { keyCodec: codecs.bytes };
  const set = new CuckooSet(undefined, { seed: 2n ** 64n - 1n, bucketDepth: 2, ...setOptions });
  for (let i = 0; i < 50; i++) set.add(Uint8Array.of(i, 255 - i));

  // With no evictions at depth 1, this fills the stash and falls back on SipHash.
  const keyed = new CuckooSet(undefined, { seed: 3, bucketDepth: 1, maxEvictions: 0 });
  for (let i = 0; i < 700; i++) keyed.add(i);

  let time = 0;
  const cacheOptions = {
    valueCodec: codecs.json,
    now: () => time,
    sizeCalculation: ({ i }) => i % 40,
  };
  const cache = new CuckooCache({
    policy: 's3-fifo',
    seed: 4,
    max: 20,
    maxBytes: 5000,
    ttl: 90,
    ...cacheOptions,
  });
  for (let i = 0; i < 200; i++, time++) {
    if (cache.get((i * i) % 47) === undefined)
      cache.set((i * i) % 47, { i }, i % 5 === 0 ? 0 : undefined);
  }

  const table = new CuckooTable({ numBuckets: 16, itemSize: 3, seed: 5, name: 'таблица' });
  for (let id = 0; id < 28; id++) {
    const [bucket1, bucket2] = table.bucketsFor(id);
    table.insert({ id, bucket1, bucket2, data: Uint8Array.of(id, 1, 2) });
  }

  return {
    map: { subject: map },
    set: { subject: set, options: setOptions },
    keyed: { subject: keyed },
    cache: { subject: cache, options: cacheOptions },
    table: { subject: table },
    ...samplesOfFormat2(CuckooCache),
  };
}

function samplesOfFormat2(CuckooCache) {
  const rulesByName = {
    adaptive: { policy: 'adaptive', max: 30, ttl: 90, updateAgeOnHas: true },
    lru: { policy: 'lru', maxBytes: 1500, maxEntrySize: 150, allowStale: true, noUpdateTTL: true },
    sized: { policy: 's3-fifo', maxSize: 400, ttl: 70, updateAgeOnGet: true },
  };
  const entries = Object.entries(rulesByName).map(([name, rules]) => {
    let time = 0;
    const { allowStale } = rules;
    const options = { now: () => time, sizeCalculation: (value) => value.length + 1, allowStale };
    const subject = new CuckooCache({ seed: 8, ...rules, ...options });
    for (; time < 400; time++) {
      const key = (time * time) % 101;
      if (subject.get(key) === undefined || !subject.has(key + 1))
        subject.set(key, 'v'.repeat(time % 7 === 0 ? 110 : time % 20), time % 5 ? undefined : 40);
    }
    subject.get('absent');
    return [name, { subject, options, format: 2 }];
  });
  return Object.fromEntries(entries);
}

/** Long runs under the policies of format 2, whose traffic changes its ways. */
function policyDigests({ CuckooCache }) {
  const entries = ['adaptive', 'lru'].map((policy) => {
    let time = 0;
    const cache = new CuckooCache({ policy, seed: 9, maxBytes: 400_000, now: () => time });
    for (; time < 150_000; time++) {
      const phase = Math.floor(time / 25_000);
      const loop = time % 9000;
      const key = [(time * time) % 30_011, time - (time % 2) * 3001, loop][phase % 3];
      if (cache.get(key) === undefined)
        cache.set(key, 'v'.repeat(time % (phase * 30 + 9)), time % 9 === 0 ? 5000 : 0);
    }
    return [policy, cache.digest()];
  });
  return Object.fromEntries(entries);
}

/** Too large to commit, so only the digests are pinned. Segments split and merge, and logs compact. */
function largeSamples({ CuckooMap, CuckooCache }) {
  const map = new CuckooMap(undefined, { seed: 6 });
  for (let i = 0; i < 600_000; i++)
    map.set(i % 2 === 0 ? `key${i}` : i, i % 3 === 0 ? `ы${i}` : i / 4);
  for (let i = 0; i < 600_000; i++) if (i % 7 !== 0) map.delete(i % 2 === 0 ? `key${i}` : i);
  let time = 0;
  const cache = new CuckooCache({
    policy: 's3-fifo',
    seed: 7,
    maxBytes: 500_000,
    ttl: 20_000,
    now: () => time,
  });
  for (; time < 100_000; time++) {
    const key = `key${(time * time) % 30_011}`;
    if (cache.get(key) === undefined) cache.set(key, 'v'.repeat(time % 50));
  }
  return { map, cache };
}

module.exports = { samples, largeSamples, policyDigests };
