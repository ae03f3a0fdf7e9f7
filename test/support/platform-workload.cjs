// A real workload with no test framework, for any runtime: node test/support/platform-workload.cjs
const assert = require('node:assert');
const {
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const library = require('../../dist/bundle.js');
const digests = require('../golden/digests.json');
const objectEncodings = require('../golden/object.v1.json');
const keyEncodings = require('../golden/key.v1.json');
const typeEncodings = require('../golden/types.v1.json');
const { keySamples, sampleTypes, typeSamples } = require('./codec-samples.cjs');
const { objectSamples } = require('./object-samples.cjs');
const { useReadonlyTables } = require('./readonly-workload.cjs');
const { largeSamples, policyDigests, samples } = require('./samples.cjs');
const { shareWithAChild } = require('./shared-workload.cjs');
const { classOf } = require('./class-of.cjs');

const { CuckooMap, CuckooSet, SnapshotError } = library;

async function main(folder) {
  for (const [name, { subject, options, format = 1 }] of Object.entries(samples(library))) {
    const golden = readFileSync(join(__dirname, '..', 'golden', `${name}.v${format}.snapshot`));
    assert.ok(golden.equals(subject.snapshot()), `the bytes of the ${name} differ`);
    assert.deepStrictEqual([...classOf(subject).restore(golden, options)], [...subject]);
  }

  assert.deepStrictEqual(policyDigests(library), require('../golden/digests.v2.json'));

  // Growth, deletion and the cache; the second save replaces the first, and what a killed one left.
  const path = join(folder, 'state');
  writeFileSync(`${path}.0123456789abcdef0123.saving.tmp`, 'half a snapshot');
  utimesSync(`${path}.0123456789abcdef0123.saving.tmp`, 0, 0);
  for (const [name, subject] of Object.entries(largeSamples(library))) {
    assert.strictEqual(subject.digest(), digests[name]);
    await subject.save(path);
    assert.strictEqual((await classOf(subject).load(path)).digest(), digests[name]);
  }
  assert.deepStrictEqual(readdirSync(folder), ['state']);

  // A C++ exception, from its throw to JavaScript.
  await assert.rejects(
    CuckooMap.load(path),
    (error) => error instanceof SnapshotError && error.code === 'ERR_SNAPSHOT_KIND',
  );

  const map = new CuckooMap().setBatch(['a', 1, ''], ['é', 2n, '']);
  assert.deepStrictEqual(map.getBatch(['a', 1, '', 2]), ['é', 2n, '', undefined]);
  assert.strictEqual(map.set(0, 'x'.repeat(3e6)).get(0).length, 3e6);
  const buffers = new CuckooMap(null, { valueCodec: library.codecs.buffer });
  for (const bytes of [9, 200, 2000, 50_000].map((length) => Buffer.alloc(length, 'abc')))
    assert.deepStrictEqual(buffers.set(1, bytes).get(1), bytes);
  const rich = { at: new Date(5), tags: new Set([1n]), bytes: Uint8Array.of(1, 2) };
  const values = new CuckooMap([[1, rich]], { valueCodec: library.codecs.v8 });
  assert.deepStrictEqual(values.get(1), rich);
  const objects = new CuckooMap(Object.entries(objectSamples), {
    valueCodec: library.codecs.object,
  });
  for (const [name, value] of objects) {
    assert.deepStrictEqual(value, objectSamples[name]);
    const encoding = Buffer.from(library.codecs.object.encode(value), 'latin1');
    assert.strictEqual(encoding.toString('hex'), objectEncodings[name]);
  }
  const hexOf = (encoding) => Buffer.from(encoding, 'latin1').toString('hex');
  for (const [name, [key]] of Object.entries(keySamples))
    assert.strictEqual(hexOf(library.codecs.key.encode(key)), keyEncodings[name]);
  const extended = library.codecs.object.extend(sampleTypes);
  for (const [name, value] of Object.entries(typeSamples)) {
    assert.strictEqual(hexOf(extended.encode(value)), typeEncodings[name]);
    assert.deepStrictEqual(extended.decode(extended.encode(value)), value);
  }
  assert.strictEqual(library.fnv32a('HelloWorld'), 926844193);

  // Enough dropped tables for the engine to collect some, and the addon to sweep them.
  for (let i = 0; i < 3000; i++) assert.strictEqual(new CuckooSet(['v'.repeat(30_000)]).size, 1);
  assert.strictEqual(map.get('a'), 'é');

  await useReadonlyTables(folder);

  // An emulator or Deno needs more than the path of the executable.
  const given = process.argv.slice(2);
  await shareWithAChild(folder, given.length === 0 ? [process.execPath] : given);

  // The new file takes the place of one that this process still has open, as Windows minds.
  const sized = { name: 'resized', directory: join(folder, 'resizing'), resize: true };
  for (const [run, maxBytes] of [2 ** 20, 2 ** 22, 2 ** 19].entries()) {
    const cache = new library.SharedCuckooCache({ ...sized, maxBytes });
    const runs = cache.update('runs', (before = 0) => before + 1);
    assert.deepStrictEqual([runs, cache.stats().maxBytes], [run + 1, maxBytes]);
    cache.close();
  }
  assert.deepStrictEqual(readdirSync(sized.directory), ['resized']);

  const { build } = require('../../dist/native/channel.js').addon;
  console.log(`ok ${process.platform}-${process.arch} ${build}`);
}

const folder = mkdtempSync(join(tmpdir(), 'cuckoo-platform-'));
main(folder)
  .catch((error) => {
    console.error(error);
    process.exitCode = 1;
  })
  .finally(() => rmSync(folder, { recursive: true }));
