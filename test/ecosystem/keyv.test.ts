import { expect, test } from 'vitest';
import { nodeBinary } from '../../out/scripts/runtimes.mjs';
import { inChild, isLinuxX64 } from '../support/child';

async function useKeyv({ CuckooCache }, name) {
  const { Keyv } = require(name);
  const assert = require('node:assert/strict');
  const store = new CuckooCache({ max: 100 });
  const keyv = new Keyv({ store, namespace: 'app' });
  keyv.on('error', assert.ifError);

  await keyv.set('user', { name: 'a', tags: [1] });
  await keyv.set('brief', 1, 30);
  assert.equal(store.size, 2);
  assert.deepEqual(await keyv.getMany(['user', 'absent']), [{ name: 'a', tags: [1] }, undefined]);
  await new Promise((done) => setTimeout(done, 60));
  assert.deepEqual(await keyv.hasMany(['user', 'brief']), [true, false]);
  assert.deepEqual([await keyv.delete('user'), await keyv.delete('user')], [true, false]);

  for (const [ttl, expected] of [
    [Number.POSITIVE_INFINITY, 'new'],
    [-1, undefined],
  ]) {
    await keyv.set('k', 'old');
    await keyv.set('k', 'new', ttl);
    // Keyv 6 decides for itself what these mean.
    if (name === 'keyv') assert.equal(await keyv.get('k'), expected);
    else assert.notEqual(await keyv.get('k'), 'old');
  }

  await keyv.setMany(Array.from({ length: 300 }, (_, i) => ({ key: `k${i}`, value: i })));
  assert.equal(await keyv.get('k299'), 299);
  const full = store.size;
  let iterated = 0;
  for await (const _entry of keyv.iterator?.() ?? []) iterated++;
  await keyv.clear();
  return { full, iterated, cleared: store.size };
}

test('works as a Keyv 5 store', () => {
  // Keyv 5 iterates only over a real Map and the adapters that it knows.
  expect(inChild(useKeyv, { input: 'keyv' })).toEqual({ full: 100, iterated: 0, cleared: 0 });
});

test('works as a Keyv 6 store, on Node 22', ({ skip }) => {
  skip(!isLinuxX64, 'Node 22 is fetched for linux-x64 only');
  expect(inChild(useKeyv, { input: 'keyv6', node: nodeBinary(22) })).toEqual({
    full: 100,
    iterated: 100,
    cleared: 0,
  });
});
