import { CuckooCache, codecs } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { randomSource } from '../../out/bench/support/keys.mjs';
import { range } from '../support/values';

function expectEachOnce(visited, staying) {
  const distinct = new Set(visited);
  expect(visited.length).toBe(distinct.size);
  expect(staying.length).toBeGreaterThan(0);
  expect(staying.filter((key) => !distinct.has(key))).toEqual([]);
}

test.each([
  ['number', (i) => i, (key) => key, {}],
  ['object', (i) => ({ i }), (key) => key.i, {}],
  [
    'bytes',
    (i) => Buffer.from(`${i}`),
    (key) => Number(Buffer.from(key)),
    { keyCodec: codecs.bytes },
  ],
])(
  'a loop that appends to every value of a full cache visits each %s key once',
  (_, keyOf, idOf, options) => {
    const cache = new CuckooCache({ maxBytes: 1e6, seed: 1, ...options });
    for (const key of range(10_000).map(keyOf)) cache.set(key, 'v'.repeat(67)).get(key);
    const visited = [];
    for (const [key, value] of cache) {
      visited.push(idOf(key));
      cache.set(key, `${value}appended`);
    }
    expectEachOnce(visited, [...cache.keys()].map(idOf));
    expect(new Set(cache.values())).toEqual(new Set([`${'v'.repeat(67)}appended`]));
    expect(cache.size).toBeGreaterThan(9000);
  },
);

test('values() and forEach visit each entry once too', () => {
  for (const method of ['values', 'forEach']) {
    const cache = new CuckooCache({ max: 100 });
    for (const i of range(100)) cache.set(i, i).get(i);
    const visited = [];
    const visit = (value) => {
      if (value === 'new') return;
      if (visited.push(value) % 10 === 0) cache.set(-value - 1, 'new');
      cache.get(value);
    };
    if (method === 'forEach') cache.forEach(visit);
    else for (const value of cache.values()) visit(value);
    expectEachOnce(
      visited,
      range(100).filter((i) => cache.has(i)),
    );
  }
});

test('iterators parked at many places stay exact through heavy traffic and other loops', () => {
  const random = randomSource(7);
  const cache = new CuckooCache({ max: 60_000, seed: 1 });
  const hot = range(40_000);
  for (const key of hot) cache.set(key, 1).get(key);
  const walks = [];
  let next = hot.length;
  for (let round = 0; round < 12; round++) {
    walks.push({ iterator: cache.keys(), visited: [] });
    for (const { iterator, visited } of walks)
      for (let i = random(2500); i > 0; i--) visited.push(iterator.next().value);
    for (const key of hot) cache.get(key);
    // Keys that are used once push the main queue round.
    for (let i = 0; i < 15_000; i++) cache.set(next, 1).get(next++);
    for (let i = 0; i < 20; i++) cache.keys().next();
    if (round % 4 === 0) expect([...cache.keys()]).toHaveLength(cache.size);
  }
  const staying = hot.filter((key) => cache.has(key));
  for (const { iterator, visited } of walks) expectEachOnce([...visited, ...iterator], staying);
});

test.each([10, 1000])(
  'under LRU, a loop that reads values of %i bytes visits each once',
  (length) => {
    const cache = new CuckooCache({ max: 40_000, policy: 'lru' });
    for (const key of range(40_000)) cache.set(key, 'v'.repeat(length));
    const random = randomSource(2);
    const visited = [];
    for (const key of cache.keys()) {
      visited.push(key);
      // Behind the loop, just ahead of it where it has read ahead, and anywhere.
      if (key % 100 === 0) for (const other of [key, key + 2, random(40_000)]) cache.get(other);
    }
    expectEachOnce(visited, range(40_000));
  },
);
