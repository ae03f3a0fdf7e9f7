// A map's snapshots, beside v8.serialize of a Map.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { CuckooMap } from 'cuckoo-collections';
import { makeMap } from '../contenders.mjs';
import { KEY_SHAPES, stringsLike } from '../keys.mjs';
import { collectGarbage, expect, type Figures, type Job, longestStall } from '../measure.mjs';
import { temporaryFolder } from '../shared-stores.mjs';
import { type Slice, timeOnce } from '../slices.mjs';

type Pairs = Map<string, string>;

const value = stringsLike('session:############');

function filled(contender: string, size: number): Pairs {
  const map = makeMap<string, string>(contender);
  for (let i = 0; i < size; i++) map.set(KEY_SHAPES.short(i), value(i));
  return map;
}

function check(copy: Pairs, size: number): void {
  expect(copy.size, size, 'size');
  expect(copy.get(KEY_SHAPES.short(size - 1)), value(size - 1), 'the last value');
}

/** In slices. */
export function* inMemory(size: number, contender: string): Generator<Slice, void> {
  const map = filled(contender, size);
  const isOurs = map instanceof CuckooMap;
  let bytes: Uint8Array = new Uint8Array(0);
  yield timeOnce('iterate', size, () => {
    let characters = 0;
    for (const [k, v] of map) characters += k.length + v.length;
    expect(characters, size * 40, 'iteration');
  });
  yield timeOnce('snapshot', size, () => {
    bytes = isOurs ? map.snapshot() : serialize(map);
  });
  yield timeOnce('restore', size, () =>
    check(isOurs ? CuckooMap.restore(bytes) : deserialize(bytes), size),
  );
}

export async function stalls({ contender, size }: Job): Promise<Figures> {
  const map = filled(contender, size);
  const isOurs = map instanceof CuckooMap;
  const path = join(temporaryFolder(), 'pairs');
  collectGarbage();
  const save = await longestStall(() =>
    isOurs ? map.save(path) : writeFile(path, serialize(map)),
  );
  const load = await longestStall(async () =>
    check(isOurs ? await CuckooMap.load(path) : deserialize(await readFile(path)), size),
  );
  return { save, load };
}
