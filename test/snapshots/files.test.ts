import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import * as library from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { randomSource } from '../../out/bench/keys.mjs';
import { inChild, programOf, start, temporaryFolder } from '../support/child';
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
    expect((await subject.constructor.load(pathToFileURL(path), options)).snapshot()).toEqual(
      expected,
    );
  },
);

test('the event loop turns while many frames are saved and loaded', async () => {
  const map = large().set('big', 'x'.repeat(3_000_000));
  const path = join(temporaryFolder(), 'map');
  let turns = 0;
  let timer = setImmediate(function turn() {
    turns++;
    timer = setImmediate(turn);
  });
  await map.save(path);
  const loaded = await CuckooMap.load(path);
  clearImmediate(timer);
  expect(loaded.digest()).toBe(map.digest());
  expect(turns).toBeGreaterThan(6);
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

test('a process killed at 100 random moments while saving leaves the old state or the new', async () => {
  const folder = temporaryFolder();
  const path = join(folder, 'map');
  async function saveForEver({ CuckooMap }, file) {
    const map = new CuckooMap();
    for (let generation = 0; ; generation++) {
      for (let i = 0; i < 30; i++) map.set(i, String(generation).padEnd(50_000));
      await map.save(file);
      require('node:fs').writeSync(1, `${generation}\n`);
    }
  }
  const random = randomSource(11);
  for (let kill = 0; kill < 100; kill++) {
    const child = start(process.execPath, ['-e', programOf(saveForEver, path)]);
    let output = '';
    child.stdout.on('data', (chunk) => {
      output += chunk;
    });
    await once(child.stdout, 'data');
    await sleep(random(30));
    child.kill('SIGKILL');
    await once(child, 'close');
    const confirmed = Number(output.trim().split('\n').at(-1));
    const generations = [...(await CuckooMap.load(path)).values()].map(Number);
    expect([confirmed, confirmed + 1].map((n) => new Array(30).fill(n))).toContainEqual(
      generations,
    );
  }
  // Temporary files left behind show that kills did land in the middle of saves.
  expect(readdirSync(folder).length).toBeGreaterThan(1);
});
