// verifyAsync, readAhead, and the manual's way to swap tables.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { ReadonlyCuckooMap, ReadonlyCuckooSet, SnapshotError } from 'cuckoo-collections';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { inChild, root, temporaryFolder } from '../support/child';
import { range } from '../support/values';

const linux = test.runIf(process.platform === 'linux');

/** 40 MB. */
async function largeFile() {
  const path = join(temporaryFolder(), 'table');
  await ReadonlyCuckooMap.build(
    path,
    range(20_000).map((i) => [i, 'v'.repeat(2000)]),
  );
  return path;
}

function flipped(bytes, at) {
  const copy = Buffer.from(bytes);
  copy[at] ^= 1;
  return copy;
}

describe.each([true, false])('verifyAsync, with readAhead %s,', (readAhead) => {
  test('lets the event loop turn, and outlasts a close', async () => {
    const table = ReadonlyCuckooMap.open(await largeFile(), { readAhead });
    let turns = 0;
    let timer = setImmediate(function turn() {
      turns++;
      timer = setImmediate(turn);
    });
    const both = Promise.all([table.verifyAsync(), table.verifyAsync()]);
    table.close();
    expect(await both).toEqual([undefined, undefined]);
    clearImmediate(timer);
    expect(turns).toBeGreaterThan(2);
    await expect(table.verifyAsync()).rejects.toMatchObject({ code: 'ERR_CUCKOO_CLOSED' });
  });

  test('finds what verify does', async () => {
    const path = await largeFile();
    const bytes = fs.readFileSync(path);
    for (const at of [300, 2 ** 23, bytes.length - 9, bytes.length - 1]) {
      const damaged = `${path}.${at}`;
      fs.writeFileSync(damaged, flipped(bytes, at));
      const table = ReadonlyCuckooMap.open(damaged, { readAhead, verify: false });
      const error = await table.verifyAsync().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(SnapshotError);
      expect([error.code, error.message.includes(damaged)]).toEqual(['ERR_SNAPSHOT_DAMAGED', true]);
      expect(() => table.verify()).toThrow(error.message);
      table.close();
    }
  });
});

test('verifyAsync takes a table in memory too', async () => {
  await expect(new ReadonlyCuckooSet([1]).verifyAsync()).resolves.toBeUndefined();
});

test('readAhead is a boolean, and only for open', async () => {
  const path = join(temporaryFolder(), 'table');
  await ReadonlyCuckooSet.build(path, [1]);
  expect(() => ReadonlyCuckooSet.open(path, { readAhead: 0 })).toThrow(
    'readAhead must be true or false',
  );
  await expect(ReadonlyCuckooSet.load(path, { readAhead: true })).rejects.toThrow('Unknown option');
});

linux(
  'readAhead is off by default for a file over half the memory that the process may use',
  async () => {
    const path = await largeFile();
    const { size } = fs.statSync(path);
    const readsByPage = (memory, options?) => {
      vi.spyOn(process, 'constrainedMemory').mockReturnValue(memory);
      const table = ReadonlyCuckooMap.open(path, options);
      const mapping = fs.readFileSync('/proc/self/smaps', 'utf8').split(path)[1];
      table.close();
      return /VmFlags:.*/.exec(mapping)[0].includes(' rr');
    };
    onTestFinished(() => void vi.restoreAllMocks());
    expect([0, 2 ** 64, 2 * size, 2 * size - 1].map((memory) => readsByPage(memory))).toEqual([
      false,
      false,
      false,
      true,
    ]);
    expect([readsByPage(size, { readAhead: true }), readsByPage(0, { readAhead: false })]).toEqual([
      false,
      true,
    ]);
  },
);

linux(
  'without it a cold hit reads a few pages, and verifying still reads ahead',
  async ({ skip }) => {
    const path = await largeFile();
    const program = async ({ ReadonlyCuckooMap }, { file, job }) => {
      const table = ReadonlyCuckooMap.open(file, { readAhead: false, verify: false });
      const before = process.resourceUsage();
      if (job === 'get') for (let i = 0; i < 50; i++) table.get(397 * i);
      else await table[job]();
      const after = process.resourceUsage();
      return {
        bytes: 512 * (after.fsRead - before.fsRead),
        waits: after.majorPageFault - before.majorPageFault,
      };
    };
    const cold = (job) => {
      execFileSync('dd', [`if=${path}`, 'iflag=nocache', 'count=0', 'status=none']);
      return inChild(program, { input: { file: path, job } });
    };
    const whole = ['verify', 'verifyAsync'].map(cold);
    skip(whole[0].bytes < 3e7, 'it needs a file system that reads from a disk');
    // There are 10,000 pages.
    for (const { waits } of whole) expect(waits).toBeLessThan(2500);
    expect(cold('get').bytes / 50).toBeLessThanOrEqual(2 ** 15);
  },
);

test("the manual's swap keeps the old table until a new one has been verified", async () => {
  const page = fs.readFileSync(join(root, 'docs', 'readonly-tables.md'), 'utf8');
  const [recipe] = /^function follow.*?^}/ms.exec(page);
  let changed: () => Promise<void>;
  const errors = [];
  const follow = new Function(
    'ReadonlyCuckooMap',
    'watchFile',
    'console',
    `${recipe}; return follow`,
  )(
    ReadonlyCuckooMap,
    (_path, _options, listener) => {
      changed = listener;
    },
    { error: (error) => errors.push(error.code) },
  );
  const path = join(temporaryFolder(), 'table');
  let versions = 0;
  const replace = (bytes) => {
    // Windows refuses to rename over a table that is open, but lets it be moved away.
    if (fs.existsSync(path)) fs.renameSync(path, `${path}.${versions++}`);
    fs.writeFileSync(path, bytes);
  };
  const versionOf = (price, count = 0) =>
    new ReadonlyCuckooMap([
      ['tea', price],
      ...range(count).map((i) => [i, 'v'.repeat(2000)]),
    ]).snapshot();
  replace(versionOf(1));
  const prices = follow(path);
  fs.renameSync(path, `${path}.gone`);
  await changed();
  for (const bytes of [versionOf(2).subarray(0, 300), flipped(versionOf(2), 300)]) {
    replace(bytes);
    await changed();
  }
  expect([prices().get('tea'), errors]).toEqual([
    1,
    ['ENOENT', 'ERR_SNAPSHOT_DAMAGED', 'ERR_SNAPSHOT_DAMAGED'],
  ]);

  // The older version takes longer to verify.
  replace(versionOf(3, 20_000));
  const opening = vi.spyOn(ReadonlyCuckooMap, 'open');
  onTestFinished(() => opening.mockRestore());
  const slow = changed();
  // Checking it there would block the event loop.
  expect(opening.mock.calls).toEqual([[path, { verify: false }]]);
  expect(prices().get('tea')).toBe(1);
  replace(versionOf(4));
  await Promise.all([changed(), slow]);
  expect(prices().get('tea')).toBe(4);
});
