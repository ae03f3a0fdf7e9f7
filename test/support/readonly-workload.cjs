// The part of platform-workload.cjs that is about read-only tables.
const assert = require('node:assert');
const { mkdirSync, readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const library = require('../../dist/bundle.js');
const digests = require('../golden/digests.v3.json');
const { largeReadonlySamples, readonlySamples } = require('./readonly-samples.cjs');
const { classOf } = require('./class-of.cjs');

async function useReadonlyTables(parent) {
  for (const [name, { subject, options }] of Object.entries(readonlySamples(library))) {
    const golden = join(__dirname, '..', 'golden', `${name}.v3.snapshot`);
    assert.ok(readFileSync(golden).equals(subject.snapshot()), `the bytes of the ${name} differ`);
    assert.deepStrictEqual([...classOf(subject).open(golden, options)], [...subject]);
  }

  // Each save replaces a file that is open, and whose readers must keep what they have.
  const folder = join(parent, 'tables');
  mkdirSync(folder);
  const path = join(folder, 'table');
  const readers = [];
  for (const [name, subject] of Object.entries(largeReadonlySamples(library))) {
    await subject.save(path);
    readers.push([name, subject, classOf(subject).open(path)]);
    // With every key twice, so that the build compares keys on disk.
    await classOf(subject).build(path, [...subject, ...subject]);
    assert.ok(readFileSync(path).equals(subject.snapshot()), `build gives other ${name}`);
    readers.push([name, subject, classOf(subject).open(path, { readAhead: false })]);
  }
  for (const [name, subject, reader] of readers) {
    reader.verify();
    await reader.verifyAsync();
    assert.strictEqual(reader.digest(), digests[name]);
    assert.ok(reader.equals(subject) && [...subject.keys()].every((key) => reader.has(key)));
    reader.close();
  }
  await assert.rejects(
    library.ReadonlyCuckooMap.build(path, [
      [1, 2],
      [3, {}],
    ]),
    /row 2/,
  );
  assert.deepStrictEqual(readdirSync(folder), ['table']);
  assert.throws(() => library.ReadonlyCuckooMap.open(path), library.SnapshotError);
}

module.exports = { useReadonlyTables };
