// Readers on several threads, while another process overwrites their file again and again.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ReadonlyCuckooMap } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { programOf, startProgram, temporaryFolder } from '../support/child';
import { range } from '../support/values';

const SIZES = { a: 20_000, b: 20_000, c: 500, d: 60_000 };

/** Opens the file and uses it until it is lost, so many times. Every value has its table's letter. */
async function read(
  { CuckooMap, CuckooSet, ReadonlyCuckooMap },
  { path, sizes, losses, valueSource },
) {
  const assert = require('node:assert');
  const valueFor = new Function(`return ${valueSource}`)();
  const keys = Array.from({ length: 500 }, (_, i) => `key${i}`);
  const copy = `${path}.${require('node:worker_threads').threadId}`;
  const expectAll = (entries, mark) => {
    let i = 0;
    for (const [key, value] of entries)
      assert.deepStrictEqual([key, value], [`key${i}`, valueFor(mark, i++)]);
    assert.strictEqual(i, sizes[mark]);
  };
  const expected = (mark) => keys.map((_, i) => valueFor(mark, i));
  const uses = [
    (table, mark) =>
      assert.deepStrictEqual(
        keys.map((key) => table.get(key)),
        expected(mark),
      ),
    (table, mark) => assert.deepStrictEqual(table.getBatch(keys), expected(mark)),
    (table) =>
      assert.ok(keys.every((key) => table.has(key)) && table.hasBatch(keys).every(Boolean)),
    (table, mark) => expectAll(table, mark),
    (table, mark) => expectAll(new CuckooMap(table), mark),
    (table) => assert.strictEqual(new CuckooSet(keys).intersection(table).size, keys.length),
    (table, mark) => assert.strictEqual(new CuckooSet(keys).union(table).size, sizes[mark]),
    (table) => table.verifyAsync(),
    (table, mark) => {
      const values = Array.from(table.sorted({ by: 'value' }), ([, value]) => value);
      assert.strictEqual(values.length, sizes[mark]);
      assert.ok(values.every((value, i) => value[0] === mark && !(value <= values[i - 1])));
    },
    async (table, mark) => {
      await table.save(copy);
      assert.strictEqual((await ReadonlyCuckooMap.load(copy)).get('key1'), valueFor(mark, 1));
    },
  ];
  let answers = 0;
  for (let lost = 0; lost < losses; ) {
    let table: ReadonlyCuckooMap | undefined;
    try {
      table = ReadonlyCuckooMap.open(path);
      const [mark] = table.get('key0');
      for (; ; answers++) await uses[lost % uses.length](table, mark);
    } catch (error) {
      // A file that is half written may be refused by `open` for any reason.
      if (error.name !== 'SnapshotError') throw error;
      if (table === undefined) continue;
      assert.match(error.message, /overwritten/);
      table.close();
      lost++;
    }
  }
  return answers;
}

/** Some are in their bucket, some apart from it, and a few too long for the channel. */
const valueFor = (mark, i) => `${mark}${i}`.padEnd(i % 400 === 3 ? 9000 : (i % 5) * 30, mark);

async function overwrite(_library, { path, marks, how }) {
  const fs = require('node:fs');
  const writers = {
    cp: (from) => require('node:child_process').execFileSync('cp', [from, path]),
    writeFile: (from) => fs.writeFileSync(path, fs.readFileSync(from)),
    async truncation(from, turn) {
      fs.truncateSync(path, Math.floor((fs.statSync(path).size * (turn % 7)) / 7));
      await new Promise((done) => setTimeout(done, 3));
      fs.copyFileSync(from, `${path}.new`);
      fs.renameSync(`${path}.new`, path);
    },
  };
  for (let turn = 0; ; turn++) {
    await writers[how](`${path}-${marks[turn % marks.length]}`, turn);
    await new Promise((done) => setTimeout(done, 5 + ((turn * 7) % 60)));
  }
}

test.runIf(process.platform !== 'win32').each(['cp', 'writeFile', 'truncation'])(
  "against %s, every use gives its own table's answer or the error",
  async (how) => {
    const path = join(temporaryFolder(), 'table');
    for (const [mark, size] of Object.entries(SIZES)) {
      const bytes = new ReadonlyCuckooMap(
        range(size).map((i) => [`key${i}`, valueFor(mark, i)]),
      ).snapshot();
      for (const each of [path, `${path}-${mark}`]) writeFileSync(each, bytes);
    }
    // To the same size, to a smaller and to a larger.
    startProgram(overwrite, { path, marks: 'abcadb', how });
    const reader = programOf(read, {
      path,
      sizes: SIZES,
      losses: 72,
      valueSource: String(valueFor),
    });
    const onThreads = (_library, program) => {
      for (let i = 0; i < 2; i++)
        new (require('node:worker_threads').Worker)(program, { eval: true });
      new Function('require', 'module', program)(require, module);
      return new Promise(() => undefined);
    };
    const readers = startProgram(onThreads, reader);
    for (const _ of range(3)) expect(await readers.next()).toBeGreaterThan(0);
  },
);
