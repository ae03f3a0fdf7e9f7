import { CuckooCache } from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { randomSource } from '../../out/bench/support/keys.mjs';
import { PATTERNS } from '../../out/bench/workloads/patterns.mjs';
import { range } from '../support/values';

const POLICIES = ['adaptive', 'lru', 's3-fifo'];
const formatOf = (cache) => cache.snapshot()[8];

function traffic(cache, seed, count = 3000) {
  const random = randomSource(seed);
  for (let i = 0; i < count; i++) {
    const key = random(1 + random(400));
    if (cache.get(key) === undefined) cache.set(key, 'v'.repeat(random(200)));
  }
  return cache;
}

test('the default is adaptive, with a seed too, and a snapshot keeps its own', () => {
  const made = [{}, { seed: undefined }, { seed: 0 }, { seed: 1, policy: 's3-fifo' }].map(
    (options) => new CuckooCache({ max: 1, ...options }),
  );
  expect(made.map((cache) => cache.policy)).toEqual([
    'adaptive',
    'adaptive',
    'adaptive',
    's3-fifo',
  ]);
  expect(CuckooCache.restore(made[2].snapshot(), { seed: 0 }).policy).toBe('adaptive');
  expect(CuckooCache.restore(made[3].snapshot()).policy).toBe('s3-fifo');
});

test.each([
  [{ maxBytes: 500, ttl: 5, updateAgeOnGet: true, noDisposeOnSet: true, allowStale: false }, 1],
  [{ seed: undefined, policy: 's3-fifo' }, 1],
  [{ policy: 'adaptive' }, 2],
  [{ policy: 'lru' }, 2],
  [{ maxSize: 5 }, 2],
  [{ maxBytes: 500, maxEntrySize: 50 }, 2],
  ...['allowStale', 'noUpdateTTL', 'updateAgeOnHas', 'ttlAutopurge'].map((on) => [
    { [on]: true },
    2,
  ]),
])('a cache of %o is written in format %i', (options, format) => {
  expect(formatOf(new CuckooCache({ max: 5, policy: 's3-fifo', ...options }))).toBe(format);
});

describe.each(POLICIES)('a snapshot under %s', (from) => {
  const original = () => traffic(new CuckooCache({ maxBytes: 15_000, seed: 1, policy: from }), 1);

  test.each(POLICIES)('opens whole under %s, and resumes exactly', (policy) => {
    const cache = CuckooCache.restore(original().snapshot(), { policy });
    expect([cache.policy, [...cache]]).toEqual([policy, [...original()]]);
    expect(formatOf(cache)).toBe(policy === 's3-fifo' ? 1 : 2);
    let twin = cache;
    for (const seed of range(20)) {
      twin = CuckooCache.restore(twin.snapshot());
      expect(traffic(twin, seed, 150).snapshot()).toEqual(traffic(cache, seed, 150).snapshot());
    }
  });

  test('is exact LRU once it has been restored as that', () => {
    const cache = CuckooCache.restore(original().snapshot(), {
      policy: 'lru',
      maxBytes: 0,
      max: 50,
    });
    const [first, , ...rest] = cache.keys();
    cache.get(first);
    expect([...cache.set('new', 1).keys()]).toEqual([...rest, first, 'new']);
  });
});

describe.each([{ max: 2000 }, { maxBytes: 2000 * 37 }])('with %o, adaptive', (limit) => {
  const ratio = (policy, pattern) => pattern(new CuckooCache({ ...limit, policy, seed: 1 }), 2000);

  test.each(Object.entries(PATTERNS))('is near the better policy on: %s', (_, pattern) => {
    const [adaptive, lru, fixed] = POLICIES.map((policy) => ratio(policy, pattern));
    expect(Math.abs(lru - fixed)).toBeGreaterThan(10);
    expect(adaptive).toBeGreaterThan(Math.max(lru - 5, fixed - 2));
  });
});

test('adaptive keeps the part of a loop that fits, where LRU hits nothing', () => {
  const hits = ['adaptive', 'lru'].map((policy) => {
    const cache = new CuckooCache({ max: 1000, policy, seed: 1 });
    for (let i = 0; i < 30_000; i++) if (!cache.get(i % 1200)) cache.set(i % 1200, 1);
    return cache.stats().hits;
  });
  expect(hits[0]).toBeGreaterThan(10_000);
  expect(hits[1]).toBe(0);
});

test.each([
  [500, 1, 0],
  [9999, 3, 0],
  [9999, 3, 300_000],
])(
  '%i new keys outlive older ones that were read %i times, after %i others',
  (count, reads, churn) => {
    const cache = new CuckooCache({ max: 100_000 });
    for (const key of range(100_000 + churn)) cache.set(key, 1).get(key);
    for (const key of [...cache.keys()]) for (let i = 0; i < reads; i++) cache.get(key);
    const batch = range(count).map((i) => `new${i}`);
    for (const key of batch) cache.set(key, 1);
    expect(batch.filter((key) => !cache.has(key))).toEqual([]);
  },
);

test("adaptive's memory of evictions shrinks and grows with the number of entries", () => {
  const cache = new CuckooCache({ maxBytes: 2e6 });
  const extra = [4, 20_000, 4].map((length, round) => {
    const value = 'v'.repeat(length);
    for (const i of range(Math.ceil(8e6 / (length + 40)))) cache.set(i * 3 + round, value);
    const bytes = cache.snapshot();
    const bare = CuckooCache.restore(bytes, { policy: 'lru' }).snapshot();
    return (bytes.length - bare.length) / cache.size;
  });
  for (const each of extra) {
    expect(each).toBeGreaterThan(1.9);
    expect(each).toBeLessThan(6);
  }
});

test.each([8, 100, 5000])('LRU hits on values of %i bytes leave no garbage behind', (length) => {
  const maxBytes = 8 * 2 ** 20;
  const cache = new CuckooCache({ maxBytes, policy: 'lru' });
  const count = Math.floor(maxBytes / (length + 33));
  for (const key of range(count)) cache.set(key, `${key}`.padEnd(length));
  const random = randomSource(4);
  for (let i = 0; i < 500_000; i++) {
    const key = random(count);
    if (Number(cache.get(key)) !== key) throw new Error(`${key} has a wrong value`);
  }
  expect(cache.stats().bytes).toBeLessThan(maxBytes * 1.4);
});
