// What a save does about the files of other saves, and about a target that it cannot replace.
import { once } from 'node:events';
import { copyFileSync, readdirSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooMap } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { startProgram, startThread, temporaryFolder } from '../support/child';
import { mounting, needs } from '../support/sandbox';

/** Stands still with its file written, until it is told to go on. */
async function saveOnCue({ CuckooMap }, path) {
  const fs = require('node:fs');
  const { fsync } = fs;
  fs.fsync = (...args) => {
    // The folder is synced next.
    fs.fsync = fsync;
    console.log(0);
    process.stdin.once('data', () => fsync(...args));
  };
  await new CuckooMap([['from', 'the other']]).save(path);
  return 'saved';
}

async function heldSave(start, path) {
  const saver = start(saveOnCue, path);
  await saver.next();
  return saver;
}

test.each(['map', `a${'😀'.repeat(40)}`])(
  'the next save to %s removes what killed ones left, and nothing else',
  async (name) => {
    const folder = temporaryFolder();
    const others = [
      `${name}.tmp`,
      `${name}.mine.saving.tmp`,
      'other.0123456789abcdef0123.saving.tmp',
    ];
    for (const other of others) writeFileSync(join(folder, other), '');
    const savers = await Promise.all([1, 2].map(() => heldSave(startProgram, join(folder, name))));
    for (const saver of savers) await once(saver.kill('SIGKILL') && saver, 'exit');
    expect(readdirSync(folder)).toHaveLength(others.length + 2);
    await new CuckooMap().save(join(folder, name));
    expect(readdirSync(folder).sort()).toEqual([name, ...others].sort());
  },
);

test.each([
  ['process', startProgram],
  ['thread', startThread],
])('a save that is running in another %s is left alone', async (_, start) => {
  const path = join(temporaryFolder(), 'map');
  const saver = await heldSave(start, path);
  await new CuckooMap([['from', 'this one']]).save(path);
  saver.stdin.write('go');
  expect([await saver.next(), (await CuckooMap.load(path)).get('from')]).toEqual([
    'saved',
    'the other',
  ]);
});

test.for([
  ['name', ['unshare', '--uts', 'sh', '-c', 'hostname elsewhere && exec "$@"', 'sh']],
  ['boot', mounting('mount --bind /proc/sys/kernel/ostype /proc/sys/kernel/random/boot_id')],
])(
  'the file of a host with another %s stays until it is old, though its lock cannot be seen',
  async ([, other], context) => {
    const wrapper = needs(context, other);
    const folder = temporaryFolder();
    const path = join(folder, 'map');
    const saver = await heldSave((body, input) => startProgram(body, input, { wrapper }), path);
    const [name] = readdirSync(folder);
    // A copy in its place has no lock.
    copyFileSync(join(folder, name), join(folder, 'copy'));
    renameSync(join(folder, 'copy'), join(folder, name));
    await new CuckooMap().save(path);
    saver.stdin.write('go');
    expect([await saver.next(), (await CuckooMap.load(path)).get('from')]).toEqual([
      'saved',
      'the other',
    ]);

    const listAfterSave = async (minutesOld) => {
      const then = new Date(Date.now() - minutesOld * 60_000);
      writeFileSync(join(folder, name), '');
      utimesSync(join(folder, name), then, then);
      await new CuckooMap().save(path);
      return readdirSync(folder).sort();
    };
    expect(await listAfterSave(50)).toEqual(['map', name]);
    expect(await listAfterSave(61)).toEqual(['map']);
  },
);

test('a file that could not be locked is removed once it is old', async () => {
  const folder = temporaryFolder();
  const path = join(folder, 'map');
  const saver = await heldSave(startProgram, path);
  await once(saver.kill('SIGKILL') && saver, 'exit');
  const [locked] = readdirSync(folder);
  const name = locked.replace('.saving.tmp', '.tmp');
  renameSync(join(folder, locked), join(folder, name));
  const listAfterSave = async (minutesOld) => {
    const then = new Date(Date.now() - minutesOld * 60_000);
    utimesSync(join(folder, name), then, then);
    await new CuckooMap().save(path);
    return readdirSync(folder).sort();
  };
  expect(await listAfterSave(50)).toEqual(['map', name]);
  expect(await listAfterSave(61)).toEqual(['map']);
});

test.for([
  ['EBUSY', (folder) => `mount --bind ${folder}/outside ${folder}/map`],
  [
    'EROFS',
    (folder) =>
      `mount --bind ${folder} ${folder} && mount --bind ${folder}/outside ${folder}/map && ` +
      `mount -o remount,bind,ro ${folder}`,
  ],
])(
  '%s from a file that is mounted alone says to mount its folder',
  async ([code, mount], context) => {
    const folder = temporaryFolder();
    for (const name of ['map', 'outside']) writeFileSync(join(folder, name), '');
    const wrapper = needs(context, mounting(mount(folder)));
    const save = ({ CuckooMap }, path) =>
      new CuckooMap().save(path).catch(({ code, message }) => ({ code, message }));
    expect(await startProgram(save, join(folder, 'map'), { wrapper }).next()).toEqual({
      code,
      message: expect.stringContaining('mount its folder instead'),
    });
    expect(readdirSync(folder)).toEqual(['map', 'outside']);
  },
);
