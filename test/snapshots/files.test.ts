import { execFileSync, spawnSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as library from 'cuckoo-collections';
import { expect, onTestFinished, test, vi } from 'vitest';
import { nodeBinary } from '../../out/scripts/runtimes.mjs';
import { canChangeUser, inChild, isLinuxX64, programOf, temporaryFolder } from '../support/child';
import { classOf } from '../support/class-of.cjs';
import { samples } from '../support/samples.cjs';
import { range } from '../support/values';

const { CuckooMap, SnapshotError } = library;
const posix = test.skipIf(process.platform === 'win32');
const large = () => new CuckooMap(range(30_000).map((i) => [i, 'v'.repeat(100)]));

test.each(['map', 'set', 'cache', 'table'])(
  'a saved %s is the snapshot as of the call',
  async (name) => {
    const { subject, options } = samples(library)[name];
    const path = join(temporaryFolder(), 'état');
    const expected = subject.snapshot();
    const saving = subject.save(path);
    if (name === 'table') subject.remove([...subject][0]);
    else subject.clear();
    await saving;
    expect(new Uint8Array(readFileSync(path))).toEqual(expected);
    expect((await classOf(subject).load(pathToFileURL(path), options)).snapshot()).toEqual(
      expected,
    );
  },
);

test('the event loop turns between the pieces of a save and of a load', async () => {
  const map = new CuckooMap(range(200_000).map((i) => [i, 'v'.repeat(100)]));
  const path = join(temporaryFolder(), 'map');
  let turn = 0;
  let timer = setImmediate(function again() {
    turn++;
    timer = setImmediate(again);
  });
  const { addon } = createRequire(import.meta.url)('../../dist/native/channel.js');
  const [writing, reading] = ['snapshotNext', 'restoreFeed'].map((name) => {
    const [original, turns] = [addon[name], new Set()];
    const spy = vi
      .spyOn(addon, name)
      .mockImplementation((...args) => turns.add(turn) && original(...args));
    onTestFinished(() => spy.mockRestore());
    return turns;
  });
  await map.save(path);
  const loaded = await CuckooMap.load(path);
  clearImmediate(timer);
  const frames = Math.floor(statSync(path).size / 2 ** 20);
  expect(frames).toBe(20);
  expect(Math.min(writing.size, reading.size)).toBeGreaterThanOrEqual(frames);
  expect(loaded.digest()).toBe(map.digest());
});

posix("overlapping saves leave the last call's state, through a link too", async () => {
  const folder = temporaryFolder();
  const [path, link] = [join(folder, 'map'), join(folder, 'link')];
  await new CuckooMap().save(path);
  chmodSync(path, 0o640);
  symlinkSync(path, link);
  await Promise.all([
    large().save(path),
    large().save(path),
    new CuckooMap([['last', 1]]).save(link),
  ]);
  expect([...(await CuckooMap.load(path))]).toEqual([['last', 1]]);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect(statSync(path).mode & 0o777).toBe(0o640);
  expect(readdirSync(folder).sort()).toEqual(['link', 'map']);
});

test('failures reject, leave no litter, and do not block later saves', async () => {
  const folder = temporaryFolder();
  const map = new CuckooMap([[1, 2]]);
  mkdirSync(join(folder, 'taken'));
  await expect(map.save(join(folder, 'taken'))).rejects.toHaveProperty('code', 'EISDIR');
  await expect(map.save(join(folder, 'no', 'such'))).rejects.toHaveProperty('code', 'ENOENT');
  await expect(map.save(5)).rejects.toThrow(/^path must be/);
  await expect(CuckooMap.load(join(folder, 'absent'))).rejects.toHaveProperty('code', 'ENOENT');
  await map.save(join(folder, 'map'));
  expect(readdirSync(folder).sort()).toEqual(['map', 'taken']);
  truncateSync(join(folder, 'map'), 60);
  await expect(CuckooMap.load(join(folder, 'map'))).rejects.toThrow(SnapshotError);
});

posix('links are written through, even to a file that does not exist yet', async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'real', 'inner'), { recursive: true });
  const links = {
    shortcut: 'real/inner',
    first: 'shortcut/second',
    'real/inner/second': '../map',
    loop: 'loop',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(folder, name));
  await new CuckooMap([[1, 2]]).save(join(folder, 'first'));
  expect([...(await CuckooMap.load(`${folder}/shortcut/../map`))]).toEqual([[1, 2]]);
  await expect(new CuckooMap().save(join(folder, 'loop'))).rejects.toHaveProperty('code', 'ELOOP');
  expect(Object.keys(links).every((name) => lstatSync(join(folder, name)).isSymbolicLink())).toBe(
    true,
  );
  expect(readdirSync(join(folder, 'real')).sort()).toEqual(['inner', 'map']);
});

const asRoot = test.runIf(process.getuid?.() === 0);
const ownership = (path) => ['uid', 'gid', 'mode'].map((name) => statSync(path)[name]);

async function savedFile(uid, gid, mode) {
  const path = join(temporaryFolder(), 'map');
  await new CuckooMap().save(path);
  chownSync(path, uid, gid);
  chmodSync(path, mode);
  return path;
}

asRoot('a file keeps its owner, its group and all of its mode', async () => {
  const path = await savedFile(1234, 5678, 0o6750);
  await new CuckooMap([[1, 2]]).save(path);
  expect(ownership(path)).toEqual([1234, 5678, 0o106750]);
});

test.runIf(canChangeUser()).each([
  ['its group, if the process is in it', [5678], [4321, 5678, 0o100664]],
  ['no right for a group that it could not keep', [], [4321, 8765, 0o100644]],
])("another user's file keeps %s", async (_, groups, expected) => {
  const path = await savedFile(1234, 5678, 0o4664);
  chmodSync(dirname(path), 0o777);
  const save = ({ CuckooMap }, input) => {
    process.setgroups(input.groups);
    process.setgid(8765);
    process.setuid(4321);
    return new CuckooMap().save(input.path);
  };
  inChild(save, { input: { path, groups } });
  expect(ownership(path)).toEqual(expected);
});

test('a file keeps its access list and extended attributes', async ({ skip }) => {
  const folder = temporaryFolder();
  const [path, plain] = [join(folder, 'map'), join(folder, 'plain')];
  for (const each of [path, plain]) await new CuckooMap().save(each);
  const refused = [
    spawnSync('setfattr', ['-n', 'user.note', '-v', 'kept', path]),
    spawnSync('setfacl', ['-m', 'u:1234:r,g::-', path]),
    spawnSync('setfacl', ['-d', '-m', 'u:5678:rw', folder]),
  ].some(({ status }) => status !== 0);
  skip(refused, 'it needs setfattr and setfacl, and a file system with both');
  const attributes = () =>
    execFileSync('getfattr', ['-d', '-m', '-', 'map', 'plain'], { cwd: folder, encoding: 'utf8' });
  const before = attributes();
  for (const each of [path, plain]) await new CuckooMap([[1, 2]]).save(each);
  expect(before).toContain('user.note="kept"');
  expect(attributes()).toBe(before);
});

test("it saves under Node 24's permission model, and keeps the mode", async ({ skip }) => {
  skip(!isLinuxX64, 'Node 24 is fetched for linux-x64 only');
  const path = await savedFile(-1, -1, 0o640);
  const flags = [
    '--permission',
    '--allow-addons',
    '--allow-fs-read=*',
    `--allow-fs-write=${dirname(path)}`,
  ];
  // Large enough to be synced on the way.
  inChild(({ CuckooMap }, file) => new CuckooMap([[1, 'v'.repeat(7e7)]]).save(file), {
    input: path,
    node: nodeBinary(24),
    flags,
  });
  const { length } = (await CuckooMap.load(path)).get(1);
  expect([length, statSync(path).mode & 0o777]).toEqual([7e7, 0o640]);
});

test('a large file is synced as it is written, and a failure there keeps the old one', async () => {
  const path = await savedFile(-1, -1, 0o640);
  const save = ({ CuckooMap }, file) => {
    const map = new CuckooMap();
    for (let i = 0; i < 1500; i++) map.set(i, 'v'.repeat(100_000));
    const sizes = [];
    fs.fdatasync = (descriptor, done) => {
      sizes.push(fs.fstatSync(descriptor).size >> 24);
      done(sizes.length === 2 ? new Error('EIO') : null);
    };
    return map.save(file).catch(({ message }) => [sizes, message]);
  };
  expect(inChild(save, { input: path })).toEqual([[2, 4], 'EIO']);
  expect([(await CuckooMap.load(path)).size, readdirSync(dirname(path))]).toEqual([0, ['map']]);
});

test.each([
  ['process.exit()', false, 0],
  ['throw 0', false, 1],
  ['process.exit()', true, 0],
  ['worker.terminate()', true, 0],
])('%s during a save leaves no temporary file (in a worker: %s)', (ending, inWorker, code) => {
  const folder = temporaryFolder();
  function save({ CuckooMap }, path) {
    // The save never gets past this, so it is still running however late the ending comes.
    require('node:fs').fsync = () => setInterval(() => {}, 1000);
    const map = new CuckooMap();
    for (let i = 0; i < 1000; i++) map.set(i, 'v'.repeat(100_000));
    return map.save(path);
  }
  const saving = programOf(save, join(folder, 'map'));
  const program = `
    ${inWorker ? `const worker = new worker_threads.Worker(${JSON.stringify(saving)}, { eval: true });` : saving}
    setImmediate(function poll() {
      if (fs.readdirSync(${JSON.stringify(folder)}).length === 0) setImmediate(poll);
      else ${ending};
    });`;
  expect([spawnSync(process.execPath, ['-e', program]).status, readdirSync(folder)]).toEqual([
    code,
    [],
  ]);
});

posix('a pipe is not replaced by a file', async () => {
  const path = join(temporaryFolder(), 'pipe');
  execFileSync('mkfifo', [path]);
  await expect(new CuckooMap().save(path)).rejects.toThrow('not a regular file');
  expect(statSync(path).isFIFO()).toBe(true);
});

posix('running out of room leaves the previous file whole and no litter', async () => {
  const folder = temporaryFolder();
  const path = join(folder, 'map');
  await new CuckooMap([['old', 1]]).save(path);
  const save = ({ CuckooMap }, file) =>
    new CuckooMap([[1, 'x'.repeat(1e6)]]).save(file).catch((error) => error.code);
  expect(inChild(save, { input: path, limit: '-f 100' })).toBe('EFBIG');
  expect([...(await CuckooMap.load(path))]).toEqual([['old', 1]]);
  expect(readdirSync(folder)).toEqual(['map']);
});

test('a large file of pieces of every size is the snapshot, and loads as restore would', async () => {
  const map = new CuckooMap(null, { seed: 1 });
  // Frames end at many sizes, some beyond what is read ahead, and memory is got on another thread.
  for (let i = 0; i < 60_000; i++)
    map.set(`key${i}`, `${i}`.padEnd(i % 9000 === 7 ? 60 * i : i % 2000, 'v'));
  const path = join(temporaryFolder(), 'map');
  await map.save(path);
  const bytes = map.snapshot();
  expect([bytes.length > 2 ** 26, Buffer.compare(readFileSync(path), bytes)]).toEqual([true, 0]);
  const [loaded, restored] = [await CuckooMap.load(path), CuckooMap.restore(bytes)];
  expect([loaded.digest(), loaded.stats()]).toEqual([map.digest(), restored.stats()]);
});
