import assert from 'node:assert/strict';

const OVERHEAD = 29;

const storedSize = (item) => (typeof item === 'string' ? item.length : 4);

/**
 * What the manual says of a cache, for Latin-1 strings and small integers. It does not choose which
 * entry to evict or when to reclaim an expired one: it is told, and checks that each was allowed.
 */
export class CacheModel {
  entries = new Map();
  counts = { hits: 0, misses: 0, evictions: 0, expirations: 0 };
  /** For each open iterator, the keys that it must still give and those that it must not. */
  walks = new Set();

  constructor(
    public options,
    public clock,
  ) {}

  isLive(key) {
    return this.entries.has(key) && this.clock.time <= this.entries.get(key).deadline;
  }

  get charged() {
    return [...this.entries.values()].reduce((sum, { charge }) => sum + charge, 0);
  }

  get overLimit() {
    const { max, maxBytes } = this.options;
    return (max > 0 && this.entries.size > max) || (maxBytes > 0 && this.charged > maxBytes);
  }

  /** Returns the arguments that `dispose` must get. */
  remove(key, reasonIfLive) {
    const reason = this.isLive(key) ? reasonIfLive : 'expire';
    const { value } = this.entries.get(key);
    if (reason === 'expire') this.counts.expirations++;
    if (reason === 'evict') this.counts.evictions++;
    this.entries.delete(key);
    for (const { owed, given } of this.walks) {
      owed.delete(key);
      given.delete(key);
    }
    return [value, key, reason];
  }

  /** An entry that expires has not stayed, even if it is written again later. */
  tick(milliseconds) {
    this.clock.time += milliseconds;
    for (const { owed } of this.walks)
      for (const key of owed) if (!this.isLive(key)) owed.delete(key);
  }

  peek(key) {
    return this.isLive(key) ? this.entries.get(key).value : undefined;
  }

  getRemainingTTL(key) {
    return this.entries.has(key) ? this.entries.get(key).deadline - this.clock.time || -1 : 0;
  }

  get(key, disposed) {
    const entry = this.entries.get(key);
    const live = this.isLive(key);
    this.counts[live ? 'hits' : 'misses']++;
    assert.deepEqual(disposed, entry && !live ? [this.remove(key)] : []);
    if (live && this.options.updateAgeOnGet) entry.deadline = this.clock.time + entry.ttl;
    return this.peek(key);
  }

  delete(key, disposed) {
    const live = this.isLive(key);
    assert.deepEqual(disposed, this.entries.has(key) ? [this.remove(key, 'delete')] : []);
    return live;
  }

  chargeFor(key, value, ttl) {
    const { maxBytes, sizeCalculation } = this.options;
    const weight = maxBytes > 0 ? (sizeCalculation?.(value, key) ?? 0) : 0;
    const valueCharge = weight > storedSize(value) ? weight + 8 : storedSize(value);
    return OVERHEAD + storedSize(key) + valueCharge + (Number.isFinite(ttl) ? 16 : 0);
  }

  set(key, value, givenTtl, disposed) {
    const ttl = (givenTtl ?? this.options.ttl) || Number.POSITIVE_INFINITY;
    const charge = this.chargeFor(key, value, ttl);
    const old = this.entries.get(key);
    if (ttl < 0 || (this.options.maxBytes > 0 && charge > this.options.maxBytes)) {
      assert.deepEqual(disposed, old ? [this.remove(key, 'set')] : []);
      return;
    }
    const reason = this.isLive(key) ? 'set' : 'expire';
    if (old && reason === 'expire') this.counts.expirations++;
    if (old && old.value !== value) assert.deepEqual(disposed.shift(), [old.value, key, reason]);
    this.entries.set(key, { value, ttl, charge, deadline: this.clock.time + ttl });
    for (const removal of disposed) {
      assert.ok(removal[1] !== key && (this.overLimit || !this.isLive(removal[1])));
      assert.deepEqual(removal, this.remove(removal[1], 'evict'));
    }
    assert.ok(!this.overLimit);
  }

  /** For `clear`, which takes all, and `purgeStale`, which takes the expired. */
  removeAll(takesLive, disposed) {
    const keys = [...this.entries.keys()].filter((key) => takesLive || !this.isLive(key));
    const counts = { ...this.counts };
    const expected = keys.map((key) => this.remove(key, 'delete'));
    if (takesLive) {
      this.counts = counts;
      for (const removal of expected) removal[2] = 'delete';
    }
    assert.deepEqual(disposed.map(String).sort(), expected.map(String).sort());
    return keys.length > 0;
  }

  openWalk() {
    const owed = new Set([...this.entries.keys()].filter((key) => this.isLive(key)));
    const walk = { owed, given: new Set() };
    this.walks.add(walk);
    return walk;
  }

  step(walk, { done, value: entry }) {
    if (done) {
      assert.deepEqual([...walk.owed], [], 'keys that stayed were not visited');
      this.walks.delete(walk);
      return;
    }
    const [key, value] = entry;
    assert.ok(this.isLive(key) && value === this.peek(key), `${key} has a wrong value`);
    assert.ok(!walk.given.has(key), `${key} was visited twice`);
    walk.given.add(key);
    walk.owed.delete(key);
  }
}
