// Operations on a whole collection.
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { CuckooMap } from 'cuckoo-collections';
import { makeMap } from '../contenders.mjs';
import { KEY_SHAPES, stringsLike } from '../keys.mjs';
import {
  collectGarbage,
  expect,
  type Figures,
  type Job,
  longestStall,
  milliseconds,
} from '../measure.mjs';

type Pairs = Map<string, string>;

const value = stringsLike('session:############');

async function persistence(map: Pairs, check: (copy: Pairs) => void): Promise<Figures> {
  const ours = map instanceof CuckooMap ? (map as CuckooMap<string, string>) : undefined;
  let bytes: Uint8Array = new Uint8Array(0);
  const snapshot = milliseconds(() => {
    bytes = ours ? ours.snapshot() : serialize(map);
  });
  const restore = milliseconds(() => check(ours ? CuckooMap.restore(bytes) : deserialize(bytes)));
  collectGarbage();
  const folder = await mkdtemp(join(tmpdir(), 'cuckoo-bench-'));
  const path = join(folder, 'pairs');
  try {
    const saveStall = await longestStall(() =>
      ours ? ours.save(path) : writeFile(path, serialize(map)),
    );
    const loadStall = await longestStall(async () =>
      check(ours ? await CuckooMap.load(path) : deserialize(await readFile(path))),
    );
    return { snapshot, restore, saveStall, loadStall };
  } finally {
    await rm(folder, { recursive: true });
  }
}

export async function pairs({ contender, size }: Job): Promise<Figures> {
  const map = makeMap<string, string>(contender);
  for (let i = 0; i < size; i++) map.set(KEY_SHAPES.short(i), value(i));
  collectGarbage();
  const iterate = milliseconds(() => {
    let characters = 0;
    for (const [k, v] of map) characters += k.length + v.length;
    expect(characters, size * 40, 'iteration');
  });
  const check = (copy: Pairs): void => {
    expect(copy.size, size, 'size');
    expect(copy.get(KEY_SHAPES.short(size - 1)), value(size - 1), 'the last value');
  };
  return { iterate: (iterate * 1e6) / size, ...(await persistence(map, check)) };
}
