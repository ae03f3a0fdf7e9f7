// Saving a full cache of 100-byte values, idle and under traffic.
import { closeSync, openSync, readSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { KEY_SHAPES, randomSource, VALUE_OF_100 } from '../keys.mjs';
import { expect, type Figures, type Job, longestStall, settledRss } from '../measure.mjs';
import { temporaryFolder } from '../shared-stores.mjs';

const ENTRY_BYTES = 149;
const OPERATIONS_PER_MS = 20;
const key = KEY_SHAPES.short;
const value = VALUE_OF_100;

interface Cost {
  stall: number;
  time: number;
  /** The most that the process grew, as a part of the budget. */
  memory: number;
}

function lastChecksum(path: string): string {
  const bytes = Buffer.alloc(8);
  const descriptor = openSync(path, 'r');
  readSync(descriptor, bytes, 0, 8, statSync(path).size - 8);
  closeSync(descriptor);
  return bytes.reverse().toString('hex');
}

/** The idle cost, and that at 20,000 operations a second, a tenth of them writes. */
async function costs(maxBytes: number, folder: string): Promise<[idle: Cost, busy: Cost]> {
  const cache = new CuckooCache<string, string>({ maxBytes });
  const keys = Math.floor((1.1 * maxBytes) / ENTRY_BYTES);
  for (let i = 0; i < keys; i++) cache.set(key(i), value(i));
  const random = randomSource(1);

  const measure = async (perMs: number): Promise<Cost> => {
    const path = join(folder, 'cache');
    const digest = cache.digest();
    const before = await settledRss();
    const began = performance.now();
    let peak = before;
    let done = 0;
    const eachTurn = (): void => {
      for (const due = (performance.now() - began) * perMs; done < due; done++) {
        if (done % 10 === 0) cache.set(key(random(keys)), value(done));
        else cache.get(key(random(keys)));
      }
      peak = Math.max(peak, process.memoryUsage.rss());
    };
    const stall = await longestStall(() => cache.save(path), eachTurn);
    const time = performance.now() - began;
    expect(lastChecksum(path), digest, 'the saved state');
    rmSync(path);
    return { stall, time, memory: (peak - before) / maxBytes };
  };
  const result: [Cost, Cost] = [await measure(0), await measure(OPERATIONS_PER_MS)];
  cache.clear();
  return result;
}

export async function save({ size }: Job): Promise<Figures> {
  const folder = temporaryFolder();
  const [quarter] = await costs(Math.floor(size / 4), folder);
  const [idle, busy] = await costs(size, folder);
  return {
    ...idle,
    busyStall: busy.stall,
    busyMemory: busy.memory,
    stallGrowth: idle.stall / quarter.stall,
  };
}
