// A string can be a slice that keeps a longer one alive. None that we give may hold over 1 KiB more.
import { expect, test } from 'vitest';
import { nodeBinary } from '../../out/scripts/runtimes.mjs';
import { isLinuxX64 } from '../support/child';
import { bun, resultIn } from '../support/runtimes';
import { newOptions } from '../support/shared';

/** For each way to get strings, the bytes of heap that each kept one holds. */
async function measure(library, place) {
  const { CuckooCache, CuckooMap, CuckooSet, ReadonlyCuckooMap, SharedCuckooCache, codecs } =
    library;
  const heap = () => {
    if (globalThis.Bun === undefined) return gc() ?? gc() ?? process.memoryUsage().heapUsed;
    Bun.gc(true);
    return require('bun:jsc').heapStats().heapSize;
  };
  const KEPT = 1000;
  const text = (i) => `${i}`.padStart(60, 'k');
  const pairs = () => Array.from({ length: 100 * KEPT }, (_, i) => [text(i), text(-i)]);
  const everyHundredth = (items) => [...items].filter((_, i) => i % 100 === 0);
  const hits = (read) => Array.from({ length: KEPT }, read);

  const ways = {};
  const map = new CuckooMap(pairs());
  const caches = [new CuckooCache({ maxBytes: 2 ** 26 }), new SharedCuckooCache(place)];
  for (const cache of caches) for (const [key, value] of map) cache.set(key, value);
  for (const [name, subject] of Object.entries({
    map,
    set: new CuckooSet(map.keys()),
    table: new ReadonlyCuckooMap(map),
    cache: caches[0],
    shared: caches[1],
  })) {
    ways[`keys of a ${name}`] = () => everyHundredth(subject.keys());
    ways[`entries of a ${name}`] = () =>
      everyHundredth(subject.entries()).map(([, value]) => value);
    if (subject.getBatch)
      ways[`getBatch of a ${name}`] = () => everyHundredth(subject.getBatch([...map.keys()]));
  }
  const id = 'abcdefghij0123456789';
  const [narrow, wide] = ['x', 'я'].map((letter) => letter.repeat(50_000));
  for (const [name, value, pick] of [
    ['a text before a long one', { id, narrow }, (copy) => copy.id],
    ['a text after a long one', [narrow, id], (copy) => copy[1]],
    ['a short text', [narrow, 'abc'], (copy) => copy[1]],
    ['a text among many', Array(2000).fill(id), (copy) => copy[1000]],
    ['a wide text', [`${id}я`, wide], (copy) => copy[0]],
    ["a Map's key", new Map([[id, narrow]]), (copy) => [...copy.keys()][0]],
  ]) {
    const cache = new CuckooCache({ maxBytes: 2 ** 20, valueCodec: codecs.object }).set(1, value);
    ways[name] = () => hits(() => pick(cache.get(1)));
  }
  const keyed = new CuckooSet([[id, narrow]], { keyCodec: codecs.key });
  ways['a part of a key'] = () => hits(() => [...keyed][0][0]);

  const held = {};
  const heldAfter = (way) => {
    const kept = way();
    const withThem = heap();
    const count = kept.length;
    const own = kept[0].length;
    kept.length = 0;
    return Math.round((withThem - heap()) / count - own);
  };
  // The median, since the engine frees other things now and then, such as compiled code.
  for (const [name, way] of Object.entries(ways))
    held[name] = [way, way, way].map(heldAfter).sort((a, b) => a - b)[1];
  return held;
}

const FLAGS = ['--expose-gc', '--no-flush-bytecode', '--single-threaded'];
const RUNTIMES = [
  ['this Node', () => [process.execPath, ...FLAGS]],
  ...(isLinuxX64
    ? [
        ['Node 26', () => [nodeBinary(26), ...FLAGS]],
        ['Bun', bun],
      ]
    : []),
];

test.each(RUNTIMES)('on %s, a kept string holds at most 1 KiB beyond itself', (_, command) => {
  const held = resultIn(command(), measure, newOptions({ maxBytes: 2 ** 26 }));
  expect(Object.keys(held).length).toBeGreaterThan(15);
  expect(Object.entries(held).filter(([, bytes]) => bytes > 1024)).toEqual([]);
});
