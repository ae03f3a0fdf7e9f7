import { expect, test } from 'vitest';
import { nodeBinary } from '../../out/scripts/runtimes.mjs';
import { inChild, isLinuxX64 } from '../support/child';
import { newOptions } from '../support/shared';

async function useKeyv({ CuckooCache, SharedCuckooCache, codecs }, { name, shared }) {
  const { Keyv } = require(name);
  const assert = require('node:assert/strict');
  // Keyv 5 stores text, and Keyv 6 objects.
  const valueCodec = name === 'keyv6' ? codecs.json : undefined;
  const store = shared
    ? new SharedCuckooCache({ ...shared, valueCodec })
    : new CuckooCache({ max: 100 });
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

const CLASSES = ['CuckooCache', 'SharedCuckooCache'];
const inputOf = (name, Class) => ({
  name,
  shared: Class !== 'CuckooCache' && newOptions({ max: 100 }),
});

test.for(CLASSES)('%s works as a Keyv 5 store', (Class) => {
  // Keyv 5 iterates only over a real Map and the adapters that it knows.
  expect(inChild(useKeyv, { input: inputOf('keyv', Class) })).toEqual({
    full: 100,
    iterated: 0,
    cleared: 0,
  });
});

test.for(CLASSES)('%s works as a Keyv 6 store, on Node 22', (Class, { skip }) => {
  skip(!isLinuxX64, 'Node 22 is fetched for linux-x64 only');
  expect(inChild(useKeyv, { input: inputOf('keyv6', Class), node: nodeBinary(22) })).toEqual({
    full: 100,
    iterated: 100,
    cleared: 0,
  });
});
