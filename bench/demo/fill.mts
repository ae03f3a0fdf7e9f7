// One side of the demo, in a process of its own. Prints its figures as JSON.
import { join } from 'node:path';
import { CuckooMap, ReadonlyCuckooMap } from 'cuckoo-collections';
import { KEY_OF_20, shuffled } from '../support/keys.mjs';
import {
  expect,
  type Figures,
  fullGcPause,
  milliseconds,
  settledRss,
  timeEach,
} from '../support/measure.mjs';
import { temporaryFolder } from '../support/places.mjs';

const [name, size] = [process.argv[2], Number(process.argv[3])];
const key = KEY_OF_20;
const order = shuffled(size);
const path = join(temporaryFolder(), 'map');
const before = await settledRss();
const inMilliseconds = (nanosecondsEach: number): number => (nanosecondsEach * size) / 1e6;

async function read(map: ReadonlyMap<string, number>): Promise<Figures> {
  const time = timeEach(
    size,
    (i) => key(order[i]),
    (k, i) => map.get(k) === order[i],
  );
  return {
    read: inMilliseconds(time),
    memory: ((await settledRss()) - before) / 2 ** 20,
    gc: fullGcPause(),
  };
}

async function fillAndRead(map: Map<string, number>): Promise<Figures> {
  const fill = inMilliseconds(timeEach(size, key, (k, i) => map.set(k, i) === map));
  return { fill, ...(await read(map)) };
}

async function cuckooMap(): Promise<Figures> {
  const map = new CuckooMap<string, number>();
  const figures = await fillAndRead(map);
  await map.save(path);
  const began = performance.now();
  const copy = await CuckooMap.load<string, number>(path);
  const open = performance.now() - began;
  expect(copy.digest(), map.digest(), 'the digest of the loaded map');
  expect(copy.equals(map), true, 'the entries of the loaded map');
  return { ...figures, open };
}

function* entries(): Generator<[string, number], void> {
  for (let i = 0; i < size; i++) yield [key(i), i];
}

async function readonlyMap(): Promise<Figures> {
  // The other sides' keys are made outside the timed part.
  const makingKeys = milliseconds(() => {
    for (const _ of entries());
  });
  let began = performance.now();
  const built = new ReadonlyCuckooMap(entries());
  const fill = performance.now() - began - makingKeys;
  await built.save(path);
  built.close();
  began = performance.now();
  const map = ReadonlyCuckooMap.open<string, number>(path);
  const open = performance.now() - began;
  map.verify();
  return { fill, open, ...(await read(map)) };
}

const SIDES: Record<string, () => Promise<Figures>> = {
  ReadonlyCuckooMap: readonlyMap,
  CuckooMap: cuckooMap,
  Map: () => fillAndRead(new Map()),
};
console.log(JSON.stringify(await SIDES[name]()));
