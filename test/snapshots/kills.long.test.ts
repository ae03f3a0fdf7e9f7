import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CuckooMap } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { randomSource } from '../../out/bench/support/keys.mjs';
import { programOf, start, temporaryFolder } from '../support/child';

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
  const leftovers = [];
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
    leftovers.push(
      readdirSync(folder).filter((name) => statSync(join(folder, name)).size).length - 1,
    );
  }
  // A file left behind shows that a kill did land in the middle of a save. The next removes it.
  expect(Math.max(...leftovers)).toBe(1);
});
