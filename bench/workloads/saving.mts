// Saving a full cache of 100-byte values, idle and under traffic.
import { closeSync, openSync, readSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { CuckooCache } from 'cuckoo-collections';
import { KEY_OF_20, randomSource, VALUE_OF_100 } from '../support/keys.mjs';
import { expect, type Figures, type Job, settledRss } from '../support/measure.mjs';
import { temporaryFolder } from '../support/places.mjs';

const ENTRY_BYTES = 149;
const OPERATIONS_PER_MS = 20;
const key = KEY_OF_20;
const value = VALUE_OF_100;

function lastChecksum(path: string): string {
  const bytes = Buffer.alloc(8);
  const descriptor = openSync(path, 'r');
  readSync(descriptor, bytes, 0, 8, statSync(path).size - 8);
  closeSync(descriptor);
  return bytes.reverse().toString('hex');
}

/** The most that the process grows, as a part of the budget: idle, and with a tenth of its calls writes. */
export async function save({ size: maxBytes }: Job): Promise<Figures> {
  const path = join(temporaryFolder(), 'cache');
  const cache = new CuckooCache<string, string>({ maxBytes });
  const keys = Math.floor((1.1 * maxBytes) / ENTRY_BYTES);
  for (let i = 0; i < keys; i++) cache.set(key(i), value(i));
  const random = randomSource(1);

  const growth = async (perMs: number): Promise<number> => {
    const digest = cache.digest();
    const before = await settledRss();
    const began = performance.now();
    let [peak, saving] = [before, true];
    const saved = cache.save(path).finally(() => {
      saving = false;
    });
    for (let done = 0; saving; await turn()) {
      for (const due = (performance.now() - began) * perMs; done < due; done++) {
        if (done % 10 === 0) cache.set(key(random(keys)), value(done));
        else cache.get(key(random(keys)));
      }
      peak = Math.max(peak, process.memoryUsage.rss());
    }
    await saved;
    expect(lastChecksum(path), digest, 'the saved state');
    rmSync(path);
    return (peak - before) / maxBytes;
  };
  return { memory: await growth(0), busyMemory: await growth(OPERATIONS_PER_MS) };
}
