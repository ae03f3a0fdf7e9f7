// One side of the demo, in a process of its own. Prints its figures as JSON.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CuckooMap } from 'cuckoo-collections';
import { KEY_SHAPES, shuffled } from '../keys.mjs';
import { expect, type Figures, fullGcPause, settledRss, timeEach } from '../measure.mjs';

async function saveAndLoad(map: CuckooMap<string, number>): Promise<Figures> {
  const folder = await mkdtemp(join(tmpdir(), 'cuckoo-demo-'));
  try {
    const began = performance.now();
    await map.save(join(folder, 'map'));
    const saved = performance.now();
    const copy = await CuckooMap.load<string, number>(join(folder, 'map'));
    const loaded = performance.now();
    expect(copy.digest(), map.digest(), 'the digest of the loaded map');
    expect(copy.equals(map), true, 'the entries of the loaded map');
    return { save: saved - began, load: loaded - saved };
  } finally {
    await rm(folder, { recursive: true });
  }
}

const size = Number(process.argv[3]);
const key = KEY_SHAPES.short;
const order = shuffled(size);
const before = await settledRss();
const map: Map<string, number> = process.argv[2] === 'Map' ? new Map() : new CuckooMap();
const figures: Figures = {
  fill: (timeEach(size, key, (k, i) => map.set(k, i) === map) * size) / 1e6,
  read:
    (timeEach(
      size,
      (i) => key(order[i]),
      (k, i) => map.get(k) === order[i],
    ) *
      size) /
    1e6,
  memory: ((await settledRss()) - before) / 2 ** 20,
  gc: fullGcPause(),
};
console.log(
  JSON.stringify({ ...figures, ...(map instanceof CuckooMap ? await saveAndLoad(map) : {}) }),
);
