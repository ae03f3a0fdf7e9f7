// A shared cache between two processes, for platform-workload.cjs.
const assert = require('node:assert');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { gunzipSync } = require('node:zlib');
const { SharedCuckooCache } = require('../..');

const INCREMENTS = 20_000;
const optionsIn = (folder) => ({
  name: 'кэш',
  directory: join(folder, 'общий'),
  maxBytes: 2 ** 22,
});

function count(cache) {
  cache.increment('ready');
  while (cache.get('ready') < 2);
  for (let i = 0; i < INCREMENTS; i++) cache.increment('count');
}

/** Counts with the parent, claims a load that never ends, and waits to be killed. */
function beTheChild(folder) {
  const fetchMethod = () => sleep(600_000);
  const cache = new SharedCuckooCache({ ...optionsIn(folder), fetchMethod });
  count(cache);
  void cache.fetch('slow');
  cache.set('claimed', true);
}

function openGolden(options) {
  const path = join(options.directory, 'golden');
  writeFileSync(path, gunzipSync(readFileSync(join(__dirname, '../golden/shared.v1.gz'))), {
    mode: 0o600,
  });
  const golden = new SharedCuckooCache({ ...options, name: 'golden', maxBytes: 300_000 });
  assert.strictEqual(golden.get('ключ'), -(2n ** 70n));
  assert.strictEqual([...golden].length, golden.size);
  assert.strictEqual(golden.stats().recoveries, 0);
  golden.close();
}

/** `command` starts this runtime. */
async function shareWithAChild(folder, [file, ...args]) {
  let loads = 0;
  const options = { ...optionsIn(folder), fetchMethod: () => ++loads };
  const cache = new SharedCuckooCache(options);
  const child = spawn(file, [...args, __filename, folder], { stdio: 'ignore' });
  count(cache);
  while (!cache.has('claimed')) await sleep(5);
  assert.strictEqual(cache.get('count'), 2 * INCREMENTS);

  const result = cache.fetch('slow');
  await sleep(300);
  assert.strictEqual(loads, 0, 'a live claim was taken over');
  child.kill('SIGKILL');
  await once(child, 'exit');
  const died = Date.now();
  assert.strictEqual(await result, 1);
  assert.ok(Date.now() - died < 8000, 'the claim had to lapse');

  const refreshed = cache.fetch('slow', { forceRefresh: true, allowStale: true });
  assert.deepStrictEqual([await refreshed, cache.get('slow')], [1, 2]);

  const { recoveries, maxEntrySize } = cache.stats();
  for (let i = 0; i < 50_000; i++) cache.set(i, 'v'.repeat(i % 1000 ? i % 300 : maxEntrySize - 4));
  assert.deepStrictEqual(
    [recoveries, cache.stats().recoveries, cache.get(49_999)],
    [0, 0, 'v'.repeat(199)],
  );
  assert.throws(() => new SharedCuckooCache({ ...options, max: 9 }), {
    code: 'ERR_SHARED_CACHE_MISMATCH',
  });
  openGolden(options);

  assert.strictEqual(SharedCuckooCache.unlink(options), true);
  const fresh = new SharedCuckooCache(options);
  assert.deepStrictEqual([fresh.size, cache.has(49_999)], [0, true]);
  for (const each of [fresh, cache]) each.close();
}

if (require.main === module) beTheChild(process.argv[2]);
module.exports = { shareWithAChild };
