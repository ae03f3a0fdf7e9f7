// What must work without much memory. Each runs in a process of its own, and sizes are in MiB.
import { expect, test } from 'vitest';
import { inChild } from '../support/child';

const SMALL_HEAP = { flags: ['--max-old-space-size=64'] };
const linux = test.runIf(process.platform === 'linux');

test.each(['bytes', 'latin1', 'utf16le'])(
  '100 MB of %s come back, by every way, on a heap of 64 MB',
  (input) => {
    const lengths = inChild(
      ({ CuckooCache, CuckooMap, codecs }, encoding) => {
        const bytes = Buffer.alloc(1e8, 'ab\x00\xd8', 'latin1');
        const [value, valueCodec] =
          encoding === 'bytes' ? [bytes, codecs.bytes] : [bytes.toString(encoding)];
        const same = [];
        const check = (got) => same.push(encoding === 'bytes' ? bytes.equals(got) : got === value);
        const map = new CuckooMap([[1, value]], { valueCodec });
        check(map.get(1));
        check(map.getBatch([1])[0]);
        map.forEach(check);
        const cache = new CuckooCache({ max: 1, valueCodec, dispose: check });
        check(cache.set(1, value).get(1));
        cache.set(2, value).clear();
        return same;
      },
      { ...SMALL_HEAP, input },
    );
    expect(lengths).toEqual(new Array(6).fill(true));
  },
);

linux('a 200 MB cache with a dispose is cleared under a cap of 400 MB', () => {
  const result = inChild(
    ({ CuckooCache }) => {
      let disposed = 0;
      const cache = new CuckooCache({ max: 1e6, dispose: () => disposed++ });
      const value = 'v'.repeat(1000);
      for (let i = 0; i < 200_000; i++) cache.set(i, value);
      cache.clear();
      return [disposed, cache.size, cache.stats().bytes];
    },
    { limit: '-d 400000' },
  );
  expect(result).toEqual([200_000, 0, 0]);
});

test.each(['set', 'purgeStale'])(
  'one %s tells dispose of more than the heap could hold',
  (input) => {
    const [disposed, removed] = inChild(
      ({ CuckooCache }, method) => {
        let [time, disposed] = [0, 0];
        const cache = new CuckooCache({
          maxBytes: 2e8,
          ttl: 1,
          now: () => time,
          dispose: () => disposed++,
        });
        const value = 'v'.repeat(method === 'set' ? 100 : 200_000);
        for (let i = 0; cache.stats().chargedBytes < 1.9e8; )
          for (let n = 0; n < 10; n++) cache.set(i++, value);
        const before = cache.size;
        time = 2;
        cache[method]('large', Buffer.alloc(1.9e8, 'v').toString('latin1'), 0);
        return [disposed, before - cache.size + Number(cache.has('large'))];
      },
      { ...SMALL_HEAP, input },
    );
    expect(removed).toBeGreaterThan(900);
    expect(disposed).toBe(removed);
  },
);

test('a loop deletes a million entries, with a dispose, on a heap of 64 MB', () => {
  const counts = inChild(({ CuckooCache }) => {
    let disposed = 0;
    const cache = new CuckooCache({ max: 1e6, dispose: () => disposed++ });
    for (let i = 0; i < 1e6; i++) cache.set(i, i);
    for (const key of cache.keys()) cache.delete(key);
    return [disposed, cache.size];
  }, SMALL_HEAP);
  expect(counts).toEqual([1e6, 0]);
});

test('deleting most objects, in any order, gives back the JS heap', () => {
  const { full, left, right } = inChild(({ CuckooMap }) => {
    const heap = () => gc() ?? process.memoryUsage().heapUsed / 2 ** 20;
    const objects = [{}, {}, {}];
    const map = new CuckooMap();
    const before = heap();
    for (let i = 0; i < 2e6; i++) map.set(i, objects[i % 3]);
    const full = heap() - before;
    for (let i = 0; i < 2e6; i++) if ((i * 7919) % 500 !== 0) map.delete((i * 7919) % 2e6);
    const left = heap() - before;
    const copy = map.clone();
    for (let i = 2e6; i < 3e6; i++) map.set(i, objects[i % 3]);
    const right = [map, copy].map(
      (each) => [...each].filter(([i, held]) => held === objects[i % 3]).length,
    );
    return { full, left, right };
  });
  expect(right).toEqual([1_004_000, 4000]);
  expect(left).toBeLessThan(full / 10);
});

linux("a child process does not inherit the collections' pages", () => {
  // Copying their page tables is what makes spawn() block.
  const inherited = inChild(({ CuckooMap }) => {
    const copiedByFork = () =>
      [
        ...require('node:fs')
          .readFileSync('/proc/self/smaps', 'utf8')
          .matchAll(/Anonymous: +(\d+).*?VmFlags:([^\n]*)/gs),
      ]
        .filter(([, , flags]) => !flags.includes(' dc'))
        .reduce((sum, [, kilobytes]) => sum + kilobytes / 1024, 0);
    const before = copiedByFork();
    const map = new CuckooMap();
    const values = ['v'.repeat(200_000), 'v'.repeat(20_000)];
    for (let i = 0; i < 2000; i++) map.set(i, values[i % 2]);
    return [copiedByFork() - before, map.size][0];
  });
  expect(inherited).toBeLessThan(10); // of 210
});

test('abandoned iterators of a busy cache, kept or not, cost nothing that grows', () => {
  const [early, late] = inChild(({ CuckooCache }) => {
    const cache = new CuckooCache({ max: 20_000 });
    const parked = cache.set(-1, 1).keys();
    let next = 0;
    const churn = (steps) => {
      for (let i = 0; i < steps; i++) {
        cache.set(next, 1).get(next++);
        cache.get(i % 10_000);
        cache.keys().next();
        if (next === 30_000) for (let n = 0; n < 15_000; n++) parked.next();
        if (next % 100_000 === 0) for (const _key of cache.keys());
      }
      gc();
      return process.memoryUsage().heapUsed / 2 ** 20;
    };
    return [churn(200_000), churn(1_500_000), parked.next()];
  });
  expect(late - early).toBeLessThan(2);
});

test('spreading a collection copies no entry', () => {
  const growth = inChild(({ CuckooCache }) => {
    const cache = new CuckooCache({ max: 1e6 });
    for (let i = 0; i < 3e5; i++) cache.set(`key${i}`, i);
    const heap = () => gc() ?? process.memoryUsage().heapUsed / 2 ** 20;
    const before = heap();
    const copy = { ...cache };
    return [heap() - before, copy][0];
  });
  expect(growth).toBeLessThan(1);
});

test('what fetchMethod has given needs no full collection to go', () => {
  const growth = inChild(async ({ CuckooCache }) => {
    const fetchMethod = async (key) => Buffer.alloc(10_000, `${key}`).toString('latin1');
    const cache = new CuckooCache({ max: 10, fetchMethod });
    const heap = () => gc({ type: 'minor' }) ?? process.memoryUsage().heapUsed / 2 ** 20;
    gc();
    const before = heap();
    for (let i = 0; i < 1000; i++) await cache.fetch(i);
    return heap() - before;
  });
  expect(growth).toBeLessThan(3); // of 10
});

linux(
  'sorting takes at most 32 bytes an entry, next to none with a limit, and none of the heap',
  () => {
    const grown = inChild(async ({ CuckooMap }) => {
      const map = new CuckooMap();
      for (let i = 0; i < 4e6; i++) map.set(`key${(i * 7919) % 4e6}`, i);
      const before = await settledRss();
      require('node:fs').writeFileSync('/proc/self/clear_refs', '5');
      return [100, Number.POSITIVE_INFINITY].map((limit) => {
        map.sorted({ limit });
        const [, peak] = /VmHWM:\s*(\d+)/.exec(
          require('node:fs').readFileSync('/proc/self/status'),
        );
        return ((peak / 1024 - before) * 2 ** 20) / map.size;
      });
    }, SMALL_HEAP);
    expect(grown[0]).toBeLessThan(1);
    expect(grown[1]).toBeLessThan(32);
  },
);

linux('a sort with no memory is the usual RangeError, and a limit still works', () => {
  const result = inChild(
    ({ CuckooSet }) => {
      const set = new CuckooSet();
      for (let i = 0; i < 9e6; i++) set.add(-i);
      try {
        set.sorted();
      } catch ({ name, code }) {
        return [name, code, ...set.sorted({ limit: 1 })];
      }
    },
    { limit: '-d 430000' },
  );
  expect(result).toEqual(['RangeError', 'ERR_CUCKOO_NO_MEMORY', 1 - 9e6]);
});

test('a sorted iterator frees its memory when it ends, is left, fails or is dropped', () => {
  const grown = inChild(async ({ CuckooSet }) => {
    const set = new CuckooSet();
    for (let i = 0; i < 1e6; i++) set.add(i);
    const kept = [];
    const endings = [
      (iterator) => {
        for (const _ of iterator);
      },
      ([_first]) => undefined,
      (iterator) => set.add(-kept.length) && require('node:assert').throws(() => iterator.next()),
      () => kept.pop(),
      () => undefined,
    ];
    const growth = [];
    for (const end of endings) {
      const before = await settledRss();
      for (let i = 0; i < 20; i++) end(kept[kept.push(set.sorted()) - 1]);
      growth.push((await settledRss()) - before);
    }
    return growth;
  });
  // The last twenty are kept, at 4 MB each.
  expect(grown.map((mebibytes) => mebibytes > 40)).toEqual([false, false, false, false, true]);
});
