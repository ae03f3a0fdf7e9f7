// At whichever step a save is cut short, it leaves a whole file at its path, and nothing beside it.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooMap } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { inChild, programOf, root, temporaryFolder } from '../support/child';

/**
 * Saves, and counts the calls that it makes of the file system and of the addon. The call numbered
 * `step` either fails, or is the last thing that the thread does before it waits to be stopped.
 */
async function saveUntil({ CuckooMap }, { path, step, fails, channel }) {
  const fs = require('node:fs');
  const map = new CuckooMap([['state', 'new']]);
  const calls = [];
  let saving = true;
  for (const owner of [fs, fs.promises, require(channel).addon]) {
    for (const [name, original] of Object.entries(owner)) {
      // Classes are left alone, and so are the calls that clean up, which cannot fail.
      if (typeof original !== 'function' || /^[A-Z]|^(forget|remove)Temporar/.test(name)) continue;
      owner[name] = (...args) => {
        const isLast = saving && calls.push(name) === step;
        if (isLast && fails) throw new Error(`${name} failed`);
        const result = original(...args);
        if (!isLast) return result;
        require('node:worker_threads').parentPort.postMessage(name);
        return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
      };
    }
  }
  const listeners = process.listenerCount('exit');
  await map.save(path).catch(() => {});
  saving = false;
  // This is listed here, since the end of the process would remove a file that was left.
  const files = fs.readdirSync(require('node:path').dirname(path));
  return { calls, files, newListeners: process.listenerCount('exit') - listeners };
}

/** Calls `run` once for each step of a save over an old file, which must then be old or new. */
async function atEachStep(run) {
  const folder = temporaryFolder();
  const input = { path: join(folder, 'map'), channel: join(root, 'dist', 'native', 'channel.js') };
  const old = new CuckooMap([['state', 'old']]);
  await old.save(input.path);
  const { calls } = inChild(saveUntil, { input });
  expect(calls).toEqual(expect.arrayContaining(['openSync', 'lockTemporary', 'write', 'rename']));
  const states = new Set();
  for (const [index, call] of calls.entries()) {
    await old.save(input.path);
    run({ ...input, step: index + 1 }, call);
    expect(readdirSync(folder), `at ${call}`).toEqual(['map']);
    states.add((await CuckooMap.load(input.path)).get('state'));
  }
  expect(states).toEqual(new Set(['old', 'new']));
}

test.each(['worker.terminate()', 'process.exit()'])(
  "%s after any step of a worker's save leaves no temporary file",
  (ending) =>
    atEachStep((input, call) => {
      const saving = JSON.stringify(programOf(saveUntil, input));
      const program = `
        const worker = new worker_threads.Worker(${saving}, { eval: true });
        worker.on('message', (call) => { fs.writeSync(1, call); ${ending}; });`;
      const { status, stdout } = spawnSync(process.execPath, ['-e', program], { encoding: 'utf8' });
      expect([status, stdout]).toEqual([0, call]);
    }),
);

test('a failure of any step of a save leaves no temporary file and no listener', () =>
  atEachStep((input, call) => {
    const { files, newListeners } = inChild(saveUntil, { input: { ...input, fails: true } });
    expect([files, newListeners], `at ${call}`).toEqual([['map'], 0]);
  }));
