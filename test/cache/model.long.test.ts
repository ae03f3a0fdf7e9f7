import assert from 'node:assert/strict';
import { CuckooCache } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CacheModel } from '../support/cache-model';
import { step } from '../support/peer';
import { range, SEED } from '../support/values';

const keyOf = (n) => (n % 2 === 0 ? n : `key${n}`);
const keys = fc.nat(200).map(keyOf);
const lengths = fc.oneof({ arbitrary: fc.nat(30), weight: 8 }, fc.nat(700), fc.nat(7000));
const ttls = fc.constantFrom(undefined, undefined, null, 0, 5, 60, 0.5, -1, 1 / 0, -1 / 0);
const programs = fc.array(
  fc.oneof(
    step(20, 'set', keys, lengths, ttls),
    step(6, 'setRun', fc.nat(200), fc.nat(150), fc.nat(40), ttls),
    step(8, 'get', keys),
    step(6, 'getRun', fc.nat(200), fc.nat(150)),
    step(4, 'peek', keys),
    step(4, 'delete', keys),
    step(8, 'tick', fc.integer({ min: -10, max: 40 })),
    step(4, 'open', fc.nat(3)),
    step(16, 'advance', fc.nat(3), fc.nat(40), fc.constantFrom('', 'get', 'grow', 'delete')),
    step(1, 'rare', fc.constantFrom('purgeStale', 'purgeStale', 'restore', 'restore', 'clear')),
  ),
  { maxLength: 150, size: 'max' },
);

/** A cache beside the model, and a twin that has no `dispose`, is never iterated and never restored. */
class Run {
  clock = { time: 0 };
  disposed = [];
  iterators = [];

  constructor(options) {
    const common = { ...options, now: () => this.clock.time };
    this.options = { ...common, dispose: (...removal) => this.disposed.push(removal) };
    this.cache = new CuckooCache(this.options);
    this.twin = new CuckooCache(common);
    this.model = new CacheModel(options, this.clock);
  }

  call(method, ...args) {
    this.twin[method](...args);
    return [this.cache[method](...args), this.disposed.splice(0)];
  }

  set(key, length, ttl) {
    const value = 'v'.repeat(length);
    this.model.set(key, value, ttl, this.call('set', key, value, ttl)[1]);
  }

  setRun(from, count, length, ttl) {
    for (const n of range(count, from)) this.set(keyOf(n), length, ttl);
  }

  get(key) {
    const [value, disposed] = this.call('get', key);
    assert.equal(value, this.model.get(key, disposed));
  }

  getRun(from, count) {
    for (const n of range(count, from)) this.get(keyOf(n));
  }

  peek(key) {
    const { cache, model } = this;
    assert.deepEqual(
      [cache.peek(key), cache.has(key), cache.getRemainingTTL(key)],
      [model.peek(key), model.isLive(key), model.getRemainingTTL(key)],
    );
  }

  delete(key) {
    const [found, disposed] = this.call('delete', key);
    assert.equal(found, this.model.delete(key, disposed));
  }

  tick(milliseconds) {
    this.model.tick(milliseconds);
  }

  open(which) {
    this.iterators[which] = [this.cache.entries(), this.model.openWalk()];
  }

  advance(which, count, action) {
    if (this.iterators[which] === undefined) this.open(which);
    const [iterator, walk] = this.iterators[which];
    for (let i = 0; i < count; i++) {
      const result = iterator.next();
      this.model.step(walk, result);
      if (result.done) {
        this.iterators[which] = undefined;
        return;
      }
      const [key, value] = result.value;
      if (action === 'grow') this.set(key, value.length + 9);
      else if (action !== '') this[action](key);
    }
  }

  rare(method) {
    if (method === 'restore') {
      this.finishIterators();
      this.cache = CuckooCache.restore(this.cache.snapshot(), this.options);
      return;
    }
    const [result, disposed] = this.call(method);
    const any = this.model.removeAll(method === 'clear', disposed);
    assert.equal(result, method === 'clear' ? undefined : any);
  }

  finishIterators() {
    for (const which of range(5)) this.advance(which, Number.POSITIVE_INFINITY, '');
  }
}

const LIMITS = [
  { max: 1 },
  { max: 40 },
  { max: 150, ttl: 50, updateAgeOnGet: true },
  { maxBytes: 5000 },
  { maxBytes: 9000, max: 100, ttl: 80, sizeCalculation: (value) => (value.length * 7) % 50 },
  { ttl: 30 },
];

test.each(
  ['s3-fifo', 'adaptive', 'lru'].flatMap((policy) => LIMITS.map((each) => ({ policy, ...each }))),
)('a cache of %o behaves as the model does', (limits) => {
  const property = fc.property(programs, fc.nat(), (program, seed) => {
    const run = new Run({ ...limits, seed });
    for (const [name, ...args] of program) {
      run[name](...args);
      const { size, chargedBytes, hits, misses, evictions, expirations } = run.cache.stats();
      assert.deepEqual([size, chargedBytes], [run.model.entries.size, run.model.charged]);
      assert.deepEqual({ hits, misses, evictions, expirations }, run.model.counts);
    }
    run.finishIterators();
    expect(run.cache.digest()).toBe(run.twin.digest());
  });
  fc.assert(property, { seed: SEED, numRuns: 80 });
});
