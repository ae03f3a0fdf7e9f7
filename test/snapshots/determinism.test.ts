import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { CuckooCache, CuckooMap, CuckooSet, codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { root } from '../support/child';
import { DEPTHS, primitives, range, SEED } from '../support/values';

const program = fc.array(fc.tuple(primitives, fc.option(primitives, { nil: 'delete', freq: 3 })), {
  maxLength: 300,
  size: 'max',
});

function apply(map, steps, between = () => {}) {
  for (const [key, value] of steps) {
    if (value === 'delete') map.delete(key);
    else map.set(key, value);
    between(key);
  }
  return map;
}

test.each(DEPTHS)(
  'at depth %i, restored and cloned maps stay byte-identical, and reads change nothing',
  (bucketDepth) => {
    const property = fc.property(program, program, (first, second) => {
      const original = apply(new CuckooMap(null, { seed: 1, bucketDepth }), first);
      const copies = [CuckooMap.restore(original.snapshot()), original.clone()];
      const expected = apply(original, second).digest();
      for (const copy of copies) {
        const iterator = copy.entries();
        apply(copy, second, (key) => [
          iterator.next(),
          copy.get(key),
          copy.locate(key),
          key === 1 && copy.snapshot(),
        ]);
        expect(copy.digest()).toBe(expected);
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 40 });
  },
);

test('another seed gives another placement and the same order', () => {
  const [a, b] = [1, 2].map((seed) => new CuckooSet(range(100), { seed }));
  expect(a.layout()).not.toBe(b.layout());
  expect(a.digest()).not.toBe(b.digest());
  expect([...a]).toEqual([...b]);
});

test('a snapshot holds nothing deleted or overwritten', () => {
  const map = new CuckooMap([
    ['gone-key', 1],
    ['a', 'old-secret'],
    ['b', 'old-secret'],
  ]);
  map.set('a', 'x').set('b', 'a much longer value than before').delete('gone-key');
  const text = Buffer.from(map.snapshot()).toString('latin1');
  expect(text).toContain('longer value');
  expect(text).not.toMatch(/gone|secret/);
});

test('empty, cleared and reserved collections restore', () => {
  const cleared = new CuckooSet(range(99), { seed: 1 });
  cleared.clear();
  expect(cleared.snapshot()).toEqual(new CuckooSet(null, { seed: 1 }).snapshot());
  expect(CuckooSet.restore(cleared.snapshot()).add(1).size).toBe(1);
  const reserved = new CuckooSet(null, { capacity: 1e6 });
  expect(CuckooSet.restore(reserved.snapshot()).capacity).toBe(reserved.capacity);
});

test('layout is stable text', () => {
  expect(
    new CuckooMap(
      [
        ['a', -0],
        [2n, null],
        [{}, Symbol('s')],
      ],
      { seed: 1 },
    ).layout(),
  ).toMatchInlineSnapshot(`
    "2 buckets of 8, 3 in use
    0.0: 2n => null
    1.0: "a" => -0
    1.1: [object] => Symbol(s)"
  `);
});

test('restore takes the options that the map was made with, and refuses to change them', () => {
  const options = { seed: 1, capacity: 50, bucketDepth: 4, valueCodec: codecs.json };
  const bytes = new CuckooMap([[1, [2]]], options).snapshot();
  expect(CuckooMap.restore(bytes, options).snapshot()).toEqual(bytes);
  expect(() => CuckooMap.restore(bytes, { ...options, seed: 2 })).toThrow(
    "seed must be left out, or the snapshot's 1; got 2n",
  );
});

test.each([
  ['map', CuckooMap, (options) => new CuckooMap(null, options)],
  ['cache', CuckooCache, (options) => new CuckooCache({ max: 5, ...options })],
])('a %s that was cleared is restored the same with its own options', (_, Class, make) => {
  const options = { seed: 1, capacity: 1000 };
  const original = make(options);
  original.clear();
  expect(Class.restore(original.set(1, 1).snapshot(), options).digest()).toBe(original.digest());
});

test('a snapshot carries a map to a worker', async () => {
  const bytes = new CuckooMap([['a', 1]]).snapshot();
  const code = `const { parentPort, workerData } = require('node:worker_threads');
    parentPort.postMessage(require(${JSON.stringify(root)}).CuckooMap.restore(workerData).get('a'));`;
  const worker = new Worker(code, { eval: true, workerData: bytes, transferList: [bytes.buffer] });
  expect(await once(worker, 'message')).toEqual([1]);
});
