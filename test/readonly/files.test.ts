import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as library from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import xxhash from 'xxhash-wasm';
import {
  inChild,
  root,
  startProgram,
  startThread,
  temporaryFolder,
  unsanitizedEnv,
} from '../support/child';
import { classOf } from '../support/class-of.cjs';
import { range } from '../support/values';

const { CuckooCache, CuckooMap, CuckooSet, CuckooTable, codecs, SnapshotError } = library;
const { ReadonlyCuckooMap, ReadonlyCuckooSet } = library;
const hasher = await xxhash();
const linux = test.runIf(process.platform === 'linux');

const entriesOf = (count, mark = '') =>
  range(count).map((i) => [`key${i}`, i % 7 === 0 ? mark.padEnd(150, 'v') : `${mark}${i}`]);

function fileWith(bytes) {
  const path = join(temporaryFolder(), 'table');
  writeFileSync(path, bytes);
  return path;
}

async function failureOf(action) {
  try {
    await action();
  } catch (error) {
    return error;
  }
}

/** By each of the three ways to read them. */
async function expectRefusal(Class, bytes, code, message, options?) {
  const path = fileWith(bytes);
  for (const [way, source] of [
    ['open', path],
    ['load', path],
    ['restore', bytes],
  ]) {
    const error = await failureOf(() => Class[way](source, options));
    expect(error, way).toBeInstanceOf(SnapshotError);
    expect(error, way).toMatchObject({ code, message: expect.stringContaining(message) });
  }
}

test('a file of several pieces is the snapshot, and comes back in every way', async () => {
  const table = new ReadonlyCuckooMap(entriesOf(100_000));
  const path = join(temporaryFolder(), 'таблица');
  await table.save(path);
  const bytes = readFileSync(path);
  expect(bytes.length).toBeGreaterThan(2 ** 22);
  expect(bytes.equals(table.snapshot())).toBe(true);
  chmodSync(path, 0o444);
  const copies = [
    ReadonlyCuckooMap.open(path),
    ReadonlyCuckooMap.open(pathToFileURL(path)),
    await ReadonlyCuckooMap.load(path),
    ReadonlyCuckooMap.restore(bytes),
  ];
  for (const copy of copies) {
    copy.verify();
    expect([copy.equals(table), copy.digest(), copy.stats()]).toEqual([
      true,
      table.digest(),
      table.stats(),
    ]);
  }
});

test('load and restore depend on nothing afterwards', async () => {
  const entries = entriesOf(1000);
  const bytes = new ReadonlyCuckooMap(entries).snapshot();
  const path = fileWith(bytes);
  const copies = [await ReadonlyCuckooMap.load(path), ReadonlyCuckooMap.restore(bytes)];
  truncateSync(path);
  bytes.fill(0);
  for (const copy of copies) expect([...copy]).toEqual(entries);
});

test('processes and threads open one file', async () => {
  const path = fileWith(new ReadonlyCuckooMap(entriesOf(1000)).snapshot());
  const body = ({ ReadonlyCuckooMap }, file) => ReadonlyCuckooMap.open(file).get('key999');
  const readers = [startProgram, startProgram, startThread, startThread].map((start) =>
    start(body, path),
  );
  expect(await Promise.all(readers.map((reader) => reader.next()))).toEqual([
    '999',
    '999',
    '999',
    '999',
  ]);
});

describe('saving', () => {
  test('over a file that is open leaves its readers the old table', async () => {
    const [old, next] = [entriesOf(20_000, 'old'), entriesOf(10, 'new')];
    const path = fileWith(new ReadonlyCuckooMap(old).snapshot());
    const reader = ReadonlyCuckooMap.open(path);
    await new ReadonlyCuckooMap(next).save(path);
    expect([...ReadonlyCuckooMap.open(path)]).toEqual(next);
    // An open table can be saved too, even to the path that it came from.
    await reader.save(path);
    expect(ReadonlyCuckooMap.open(path).size).toBe(old.length);
    rmSync(path);
    expect([...reader]).toEqual(old);
  });

  test('finishes though the table is closed', async () => {
    const built = new ReadonlyCuckooMap(entriesOf(100_000));
    const digest = built.digest();
    for (const table of [ReadonlyCuckooMap.open(fileWith(built.snapshot())), built]) {
      const path = join(temporaryFolder(), 'copy');
      const saving = table.save(path);
      table.close();
      await saving;
      expect((await ReadonlyCuckooMap.load(path)).digest()).toBe(digest);
    }
  });
});

describe('damage', () => {
  const entries = entriesOf(30);
  const bytes = new ReadonlyCuckooMap(entries).snapshot();
  const DAMAGED = 'ERR_SNAPSHOT_DAMAGED';

  test('in any byte is found by open, restore, load and verify, and gives unchecked readers a SnapshotError at worst', async () => {
    const path = fileWith('');
    const keys = entries.map(([key]) => key);
    const reads = [
      (table) => keys.map((key) => table.get(key)),
      (table) => keys.map((key) => table.has(key)),
      (table) => table.getBatch(keys),
      (table) => [...table],
      (table) => new CuckooMap(table),
      (table) => new CuckooSet(keys).isSubsetOf(table),
    ];
    const noticed = new Set();
    for (const at of bytes.keys()) {
      const altered = bytes.with(at, bytes[at] ^ (at % 2 === 0 ? 0xff : 0x40));
      writeFileSync(path, altered);
      expect(() => ReadonlyCuckooMap.restore(altered)).toThrow(SnapshotError);
      await expect(ReadonlyCuckooMap.load(path)).rejects.toThrow(SnapshotError);
      expect(() => ReadonlyCuckooMap.open(path)).toThrow(SnapshotError);
      // The header and its checksum end here, and `open` always checks those.
      if (at < 88) {
        expect(() => ReadonlyCuckooMap.open(path, { verify: false })).toThrow(SnapshotError);
        continue;
      }
      const table = ReadonlyCuckooMap.open(path, { verify: false });
      expect(() => table.verify()).toThrow(SnapshotError);
      for (const read of reads) {
        const error = await failureOf(() => read(table));
        if (error === undefined) continue;
        expect([error instanceof SnapshotError, error.code]).toEqual([true, DAMAGED]);
        noticed.add(read);
      }
      table.close();
    }
    expect(noticed.size).toBe(reads.length);
  });

  test('to the length is named', async () => {
    for (const length of [0, 1, 23, 24, 87, 255, 256, bytes.length - 8, bytes.length - 1])
      await expectRefusal(ReadonlyCuckooMap, bytes.subarray(0, length), DAMAGED, 'truncated');
    await expectRefusal(
      ReadonlyCuckooMap,
      Buffer.concat([bytes, Buffer.alloc(8)]),
      DAMAGED,
      'after its end',
    );
  });

  test('is told from a foreign file and from a newer format', async () => {
    const foreign = Buffer.from('key,value\n'.repeat(100));
    await expectRefusal(
      ReadonlyCuckooMap,
      foreign,
      'ERR_SNAPSHOT_FOREIGN',
      'not a cuckoo-collections',
    );
    const newer = Buffer.from(bytes);
    newer.writeUInt32LE(4, 8);
    newer.writeBigUInt64LE(hasher.h64Raw(newer.subarray(0, 16), 0n), 16);
    await expectRefusal(ReadonlyCuckooMap, newer, 'ERR_SNAPSHOT_VERSION', 'format 4');
  });
});

test('each class says whose file it was given', async () => {
  const readonly = [new ReadonlyCuckooMap([[1, 2]]), new ReadonlyCuckooSet([1])];
  const ordinary = [
    new CuckooMap([[1, 2]]),
    new CuckooSet(),
    new CuckooCache({ max: 1 }),
    new CuckooTable({ numBuckets: 2, itemSize: 1 }),
  ];
  for (const table of readonly) {
    const Class = classOf(table);
    for (const other of [...readonly, ...ordinary].filter((each) => each !== table)) {
      const Other = classOf(other);
      await expectRefusal(
        Class,
        other.snapshot(),
        'ERR_SNAPSHOT_KIND',
        `holds a ${Other.name}, not a ${Class.name}`,
      );
      expect(() => Other.restore(table.snapshot())).toThrow(
        `holds a ${Class.name}, not a ${Other.name}`,
      );
    }
  }
});

test('a reader needs the codecs, or others that may share their encoding', async () => {
  const custom = { encode: String, decode: String };
  const all = { none: undefined, custom, ...codecs };
  for (const [stored, valueCodec] of Object.entries(all)) {
    const bytes = new ReadonlyCuckooMap([], { valueCodec }).snapshot();
    for (const [given, codec] of Object.entries(all)) {
      const pair = [stored, given].sort().join();
      const options = { valueCodec: codec };
      if (
        stored === given ||
        pair === 'buffer,bytes' ||
        (/custom/.test(pair) && !/none/.test(pair))
      )
        expect(ReadonlyCuckooMap.open(fileWith(bytes), options).size).toBe(0);
      else
        await expectRefusal(ReadonlyCuckooMap, bytes, 'ERR_SNAPSHOT_CODEC', 'valueCodec', options);
    }
  }
  const path = fileWith(new ReadonlyCuckooSet([1], { seed: 3 }).snapshot());
  expect(ReadonlyCuckooSet.open(path, { seed: 3 }).size).toBe(1);
  expect(() => ReadonlyCuckooSet.open(path, { seed: 4 })).toThrow("the snapshot's 3");
});

linux("what is no file gives the file system's error, without waiting", () => {
  const folder = temporaryFolder();
  execFileSync('mkfifo', [join(folder, 'pipe')]);
  for (const [name, code] of [
    ['absent', 'ENOENT'],
    ['', 'EISDIR'],
    ['pipe', 'EINVAL'],
  ])
    expect(() => ReadonlyCuckooSet.open(join(folder, name))).toThrow(
      expect.objectContaining({ code }),
    );
  expect(() => ReadonlyCuckooSet.open('a\0b')).toThrow(TypeError);
  expect(() => ReadonlyCuckooSet.open(5)).toThrow('path must be');
});

test("Node's permission model decides whether a file may be opened", () => {
  const path = fileWith(new ReadonlyCuckooSet([1]).snapshot());
  const body = ({ ReadonlyCuckooSet }, file) => {
    try {
      return ReadonlyCuckooSet.open(file).size;
    } catch (error) {
      return error.code;
    }
  };
  const model = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const flagsFor = (...paths) => [
    model,
    '--allow-addons',
    ...[root, '/etc/alpine-release', ...paths].map((each) => `--allow-fs-read=${each}`),
  ];
  expect(inChild(body, { input: path, flags: flagsFor() })).toBe('ERR_ACCESS_DENIED');
  expect(inChild(body, { input: path, flags: flagsFor(path) })).toBe(1);
});

linux('a file that cannot be mapped is an error that names load', () => {
  const input = fileWith(new ReadonlyCuckooSet().snapshot());
  // Far more than the limit on addresses, and it takes no room on disk.
  truncateSync(input, 2 ** 40);
  const body = ({ ReadonlyCuckooSet }, path) => {
    try {
      ReadonlyCuckooSet.open(path);
    } catch ({ code, message }) {
      return [code, /Use load/.test(message)];
    }
  };
  // ASan reserves terabytes of addresses, so it cannot start under this limit.
  const options = { input, limit: `-v ${2 ** 28}`, env: unsanitizedEnv };
  expect(inChild(body, options)).toEqual(['ERR_CUCKOO_CANNOT_MAP', true]);
});
