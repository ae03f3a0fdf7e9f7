// `save`, `load` and `digest`, beside moving as many bytes to and from a file.
import { statSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { CuckooCache, CuckooMap } from 'cuckoo-collections';
import { OURS } from '../support/contenders.mjs';
import { KEY_OF_20, VALUE_OF_100 } from '../support/keys.mjs';
import { expect, type Job } from '../support/measure.mjs';
import { temporaryFolder } from '../support/places.mjs';
import { type Slice, timeOnce, timeOnceAsync } from '../support/slices.mjs';

const REPEATS = 2;
const piece = Buffer.alloc(2 ** 20, 1);

async function writeBytes(path: string, size: number): Promise<void> {
  const file = await open(`${path}.new`, 'w');
  for (let written = 0; written < size; written += piece.length) await file.write(piece);
  await file.sync();
  await file.close();
  await rename(`${path}.new`, path);
}

async function readBytes(path: string): Promise<void> {
  const file = await open(path);
  while ((await file.read(piece)).bytesRead !== 0);
  await file.close();
}

/** In slices. The variant is `map`, of integers, or `cache`, of 100-byte strings. */
export async function* snapshots({ size, contender, variant }: Job): AsyncGenerator<Slice, void> {
  const path = join(temporaryFolder(), 'snapshot');
  const isMap = variant === 'map';
  const subject = isMap
    ? new CuckooMap<string, unknown>()
    : new CuckooCache<string, unknown>({ max: size });
  for (let i = 0; i < size; i++) subject.set(KEY_OF_20(i), isMap ? i : VALUE_OF_100(i));
  await subject.save(path);
  const bytes = statSync(path).size;
  const isOurs = contender === OURS;
  if (!isOurs) subject.clear();
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    yield timeOnceAsync('save', size, () =>
      isOurs ? subject.save(path) : writeBytes(path, bytes),
    );
    let copy: typeof subject | undefined;
    const loading = await timeOnceAsync('load', size, async () => {
      if (!isOurs) return readBytes(path);
      copy = await (isMap ? CuckooMap.load<string>(path) : CuckooCache.load<string>(path));
      expect(copy.size, size, 'the loaded entries');
    });
    copy?.clear();
    yield loading;
  }
  for (let repeat = 0; isOurs && repeat < 2 * REPEATS; repeat++)
    yield timeOnce('digest', size, () => subject.digest());
}

/** In slices. A long key's record keeps its tag, so that no snapshot need hash the key again. */
export function* longKeys({ size }: Job): Generator<Slice, void> {
  const map = new CuckooMap<string, number>();
  for (let i = 0; i < size; i++) map.set(KEY_OF_20(i).repeat(100), i);
  for (let repeat = 0; repeat < 5 * REPEATS; repeat++)
    yield timeOnce('digest', size, () => map.digest());
}
