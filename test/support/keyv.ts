import { newOptions } from './shared';

/** Runs in a child process. `from` is what to require. */
export async function useKeyv(
  { CuckooCache, SharedCuckooCache, codecs },
  { version, from, shared },
) {
  const { Keyv } = require(from);
  const assert = require('node:assert/strict');
  // Keyv 5 stores text, and Keyv 6 objects.
  const valueCodec = version === 6 ? codecs.json : undefined;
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
    if (version === 5) assert.equal(await keyv.get('k'), expected);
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

export const CLASSES = ['CuckooCache', 'SharedCuckooCache'];
export const inputOf = (version, from, Class) => ({
  version,
  from,
  shared: Class !== 'CuckooCache' && newOptions({ max: 100 }),
});
