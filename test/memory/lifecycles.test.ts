// Each runs in a process of its own, and sizes are in MiB.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inChild, temporaryFolder } from '../support/child';

test('100k short-lived tables and 1M abandoned iterators, without yielding, keep memory bounded', () => {
  const growth = inChild(({ CuckooMap }) => {
    const before = peakRss();
    const value = 'v'.repeat(5000);
    for (let i = 0; i < 100_000; i++) {
      const map = new CuckooMap([
        [i, value],
        ['b', 2],
      ]);
      for (let j = 0; j < 10; j++) map.keys().next();
    }
    return peakRss() - before;
  });
  expect(growth).toBeLessThan(200); // of more than 600 if none were freed
});

test('large tables dropped in a synchronous loop are freed', () => {
  const growth = inChild(({ CuckooMap }) => {
    const before = peakRss();
    const value = 'v'.repeat(50_000);
    for (let round = 0; round < 60; round++) {
      const map = new CuckooMap();
      for (let i = 0; i < 1000; i++) map.set(i, value);
    }
    return peakRss() - before;
  });
  expect(growth).toBeLessThan(500); // of 3,000
});

test('a table dropped by an idle program is freed', () => {
  const { held, left } = inChild(async ({ CuckooMap }) => {
    const before = await settledRss();
    const holder = { map: new CuckooMap() };
    for (let i = 0; i < 2000; i++) holder.map.set(i, 'v'.repeat(50_000));
    const held = (await settledRss()) - before;
    holder.map = undefined;
    return { held, left: (await settledRss()) - before };
  });
  expect(held).toBeGreaterThan(90);
  expect(left).toBeLessThan(40);
});

test('cycles are collected, and so is whatever was deleted, overwritten or evicted', () => {
  const alive = inChild(async ({ CuckooCache, CuckooMap }) => {
    const watched = {};
    const watch = (name, object = {}) => {
      watched[name] = new WeakRef(object);
      return object;
    };
    const map = new CuckooMap();
    const cache = new CuckooCache({ max: 1 });
    const iterator = map.entries();
    (() => {
      const cyclic = watch('cycle', new CuckooMap());
      cyclic.set({ cyclic }, cyclic);
      const key = watch('deleted key');
      map.set(1, watch('overwritten')).set(key, watch('deleted value')).set(2, watch('kept'));
      iterator.next();
      iterator.next();
      map.set(1, 0).delete(key);
      cache.set(watch('evicted key'), watch('evicted value')).set(1, 1);
    })();
    await settledRss();
    return [
      map.size + cache.size,
      iterator.next().done,
      Object.keys(watched).filter((name) => watched[name].deref()),
    ];
  });
  expect(alive).toEqual([3, false, ['kept']]);
});

test('a key sliced from a 1 MB string does not keep that string alive', () => {
  const { size, heap } = inChild(async ({ CuckooSet }) => {
    const set = new CuckooSet();
    for (let i = 0; i < 200; i++) set.add(JSON.stringify(String(i).padEnd(1e6)).slice(0, 20));
    await settledRss();
    const { heapUsed, external } = process.memoryUsage();
    return { size: set.size, heap: (heapUsed + external) / 2 ** 20 };
  });
  expect(size).toBe(200);
  expect(heap).toBeLessThan(20);
});

test('memory returns to the system after mass deletion, with an iterator parked', () => {
  const { full, left, next } = inChild(async ({ CuckooMap }) => {
    const before = await settledRss();
    const map = new CuckooMap();
    const value = 'v'.repeat(100);
    for (let i = 0; i < 2e6; i++) map.set(i, value);
    const iterator = map.keys();
    iterator.next();
    const full = (await settledRss()) - before;
    for (let i = 0; i < 2e6; i++) if ((i * 7919) % 100 !== 0) map.delete((i * 7919) % 2e6);
    return { full, left: (await settledRss()) - before, next: iterator.next().value };
  });
  expect(next).toBe(100);
  expect(left).toBeLessThan(full / 8);
});

test.each([1000, 1_000_000])(
  'taking the first of %i keys and adding another keeps memory flat',
  (size) => {
    const bytes = inChild(
      ({ CuckooMap }, count) => {
        const map = new CuckooMap();
        for (let i = 0; i < count; i++) map.set(i, i);
        const samples = [map.stats().bytes];
        // A search for the first key that passed over deleted ones would not finish in time.
        for (let i = 0; i < 3e6; i++) {
          if (map.keys().next().value !== i) throw new Error('wrong first key');
          map.delete(i);
          map.set(count + i, i);
          if (i % 100_003 === 0) samples.push(map.stats().bytes);
        }
        return samples;
      },
      { input: size },
    );
    expect(Math.max(...bytes)).toBeLessThan(bytes[0] * 1.25);
  },
);

test.runIf(process.platform === 'linux').each([5_000_000, 1000])(
  'under a memory cap, values of %i bytes end in a catchable error and a whole map',
  (length) => {
    const result = inChild(
      ({ CuckooMap }, size) => {
        const map = new CuckooMap();
        // Given back at the failure, so that V8 itself has room to go on.
        const ballast = new CuckooMap([[0, 'b'.repeat(5e7)]]);
        const value = Buffer.alloc(size, 'v').toString();
        const attempt = (body) => {
          try {
            return body();
          } catch (error) {
            ballast.clear();
            return `${error.name} ${error.code}`;
          }
        };
        let count = 0;
        const errors = [
          attempt(() => {
            for (; ; count++) map.set(count, value);
          }),
          attempt(() => map.clone()),
          attempt(() => map.reserve(1e9)),
        ];
        const whole =
          count > 10 &&
          map.size === count &&
          !map.has(count) &&
          [...map.keys()].every((key, i) => key === i && map.has(key));
        return { errors, whole, usable: map.set('more', value).get('more') === value };
      },
      { input: length, limit: '-d 500000' },
    );
    expect(result).toEqual({
      errors: new Array(3).fill('RangeError ERR_CUCKOO_NO_MEMORY'),
      whole: true,
      usable: true,
    });
  },
);

test.runIf(process.platform === 'linux')('under a memory cap, no count is lost or doubled', () => {
  const result = inChild(
    ({ CuckooMap }) => {
      const map = new CuckooMap();
      // Given back at the failure, so that V8 itself has room to go on.
      const ballast = new CuckooMap([[0, 'b'.repeat(5e7)]]);
      // Every second key is new, and the others are one that counts them.
      const keys = new Int32Array(1000);
      let failure = null;
      for (let round = 0; failure === null; round++) {
        for (let i = 0; i < 1000; i += 2) keys[i] = 1 + 500 * round + i / 2;
        try {
          map.incrementBatch(keys);
        } catch (error) {
          ballast.clear();
          failure = error;
          map.incrementBatch(keys.subarray(Number(/keys\[(\d+)]/.exec(error.message)[1])));
        }
      }
      let ones = 0;
      for (const count of map.values()) if (count === 1) ones++;
      return { code: failure.code, counted: map.get(0), ones, others: map.size - 1 };
    },
    { limit: '-d 500000' },
  );
  const { counted } = result;
  expect(result).toEqual({ code: 'ERR_CUCKOO_NO_MEMORY', counted, ones: counted, others: counted });
  expect(counted % 500).toBe(0);
});

test.each([
  ['300 MB of rows', 150_000, 150_000, 2000],
  ['many rows with few keys', 8e6, 1000, 1],
])('building a table of %s takes little memory', (_, count, keys, length) => {
  const program = async ({ ReadonlyCuckooMap }, input) => {
    function* rows() {
      for (let i = 0; i < input.count; i++) yield [i % input.keys, 'v'.repeat(input.length)];
    }
    const before = peakRss();
    await ReadonlyCuckooMap.build(input.path, rows());
    // Before `open`, which maps every page of the file in order to check it.
    const grown = peakRss() - before;
    return [ReadonlyCuckooMap.open(input.path).size, grown];
  };
  const input = { path: join(temporaryFolder(), 'table'), count, keys, length };
  const [size, mebibytes] = inChild(program, { input });
  expect(size).toBe(keys);
  expect(mebibytes).toBeLessThan(60);
});
