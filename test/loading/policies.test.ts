// Loads that overlap, fail and are outdated by writes, beside lru-cache.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { makers, someOf, step, useFakeTimers } from '../support/peer';
import { SEED } from '../support/values';

useFakeTimers();

/** Runs steps, and logs all that a caller or `fetchMethod` can see. */
class Side {
  log = [];
  loads = [];
  calls = 0;

  constructor(make, options) {
    const fetchMethod = (key, stale, { signal, context, options: terms }) =>
      new Promise((resolve, reject) => {
        this.log.push(`load ${key}: stale ${stale}, context ${context}, ttl ${terms.ttl}`);
        const number = this.loads.push({ resolve, reject, terms }) - 1;
        const stop = () => {
          if (this.loads[number].hasEnded) return;
          this.log.push(`load ${number} aborted: ${signal.reason.message}`);
          reject(signal.reason);
        };
        if (signal.aborted) stop();
        else signal.addEventListener('abort', stop);
      });
    this.cache = make({ max: 99, ttl: 50, ...options, fetchMethod });
  }

  fetch(key, options) {
    const call = this.calls++;
    this.cache.fetch(key, options).then(
      (value) => this.log.push(`call ${call}: ${value}`),
      (error) => this.log.push(`call ${call} failed: ${error.message}`),
    );
  }

  finish(back, how, ttl) {
    const number = this.loads.length - 1 - back;
    const load = this.loads[number];
    if (load === undefined) return;
    load.hasEnded = true;
    if (ttl !== undefined) load.terms.ttl = ttl;
    if (how === 'fails') load.reject(new Error('down'));
    else load.resolve(how === 'empty' ? undefined : `value ${number}`);
  }

  call(method, ...args) {
    const result = this.cache[method](...args);
    if (['get', 'peek', 'has'].includes(method)) this.log.push(`${method}: ${result}`);
  }
}

/** Returns the log, which must be the same for both after every step. */
async function compare(policy, options, program) {
  const sides = makers(policy).map((make) => new Side(make, options));
  const log = [];
  for (const [name, ...args] of program) {
    if (name !== 'tick') for (const side of sides) side[name](...args);
    await vi.advanceTimersByTimeAsync(name === 'tick' ? args[0] : 0);
    const [ours, theirs] = sides.map((side) => side.log.splice(0).sort());
    assert.deepEqual(ours, theirs);
    log.push(...ours);
  }
  return log;
}

const STALE = [
  ['call', 'set', 'a', 'old'],
  ['tick', 51],
];

describe.each(['adaptive', 'lru', 's3-fifo'])('under %s, as in lru-cache,', (policy) => {
  test('a stale value answers at once while one load refreshes it', async () => {
    const program = [
      ...STALE,
      ['fetch', 'a', { context: 7 }],
      ['fetch', 'a'],
      ['call', 'get', 'a'],
      ['fetch', 'a', { allowStale: false }],
      ['finish', 0, 'works', 500],
      ['tick', 500],
      ['call', 'has', 'a'],
    ];
    expect(await compare(policy, { allowStale: true }, program)).toEqual([
      'call 0: old',
      'load a: stale old, context 7, ttl 50',
      'call 1: old',
      'get: old',
      'call 2: value 0',
      'has: true',
    ]);
  });

  test('a refresh that fails in the background removes the value, and is no error', async () => {
    const program = [...STALE, ['fetch', 'a'], ['finish', 0, 'fails'], ['call', 'peek', 'a']];
    const log = await compare(policy, { allowStale: true }, program);
    expect([log[0], log.at(-1)]).toEqual(['call 0: old', 'peek: undefined']);
  });

  test('forceRefresh loads anew, and get has the old value meanwhile', async () => {
    const program = [
      STALE[0],
      ['fetch', 'a', { forceRefresh: true, ttl: 9 }],
      ['call', 'get', 'a'],
      ['fetch', 'a'],
      ['finish', 0, 'works'],
    ];
    expect(await compare(policy, {}, program)).toEqual([
      'load a: stale old, context undefined, ttl 9',
      'get: old',
      'call 0: value 0',
      'call 1: value 0',
    ]);
  });

  test('an expired value goes to fetchMethod, though not to the caller', async () => {
    expect(await compare(policy, {}, [...STALE, ['fetch', 'a'], ['finish', 0, 'fails']])).toEqual([
      'load a: stale old, context undefined, ttl 50',
      'call 0 failed: down',
    ]);
  });
});

const keys = fc.constantFrom('a', 'b');
const flag = fc.boolean();
const ttls = fc.constantFrom(0, 10, 200);
const programs = fc.array(
  fc.oneof(
    step(
      10,
      'fetch',
      keys,
      someOf({
        allowStale: flag,
        forceRefresh: flag,
        updateAgeOnGet: flag,
        ttl: ttls,
        context: fc.nat(9),
      }),
    ),
    step(
      9,
      'finish',
      fc.nat(2),
      fc.constantFrom('works', 'works', 'works', 'fails', 'empty'),
      fc.option(ttls, { nil: undefined }),
    ),
    step(6, 'tick', fc.nat(60)),
    step(6, 'call', fc.constantFrom('get', 'peek', 'has'), keys, someOf({ allowStale: flag })),
    step(2, 'call', fc.constant('set'), keys, fc.string()),
    step(1, 'call', fc.constantFrom('delete', 'clear'), keys),
  ),
  { maxLength: 80, size: 'max' },
);

test.each([
  ['lru', {}],
  ['lru', { allowStale: true, updateAgeOnGet: true }],
  ['adaptive', { allowStale: true }],
])('any mix of loads under %s with %o is as in lru-cache', async (policy, options) => {
  const property = fc.asyncProperty(programs, async (program) => {
    await compare(policy, options, program);
  });
  await fc.assert(property, { seed: SEED, numRuns: 150 });
});
