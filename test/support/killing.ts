import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { codecs } from 'cuckoo-collections';
import { expect } from 'vitest';
import { startProgram } from './child';
import { newOptions, open } from './shared';
import { range } from './values';

/** Spends most of its time changing a shard. */
export function writeForEver({ SharedCuckooCache, codecs }, options) {
  const cache = new SharedCuckooCache({ ...options, valueCodec: codecs.buffer });
  const values = [1, 2, 3, 4].map((n) => Buffer.alloc(n * 8000, n));
  fs.writeSync(1, '0\n');
  for (let i = 0; ; i++) cache.set(`busy${Math.floor(Math.random() * 40)}`, values[i % 4]);
}

const isWhole = (value) => value.equals(Buffer.alloc(value[0] * 8000, value[0]));
export const openBytes = (options) => open({ ...options, valueCodec: codecs.buffer });

/** Each death must block nobody, and cost at most one shard. Returns how many did. */
export async function killWriters(times) {
  const options = newOptions({ maxBytes: 2 ** 24, max: 8192 });
  const cache = openBytes(options);
  const { shards } = cache.stats();
  const keys = range(50 * shards);
  let next = startProgram(writeForEver, options);
  let recovered = 0;
  for (let round = 0; round < times; round++) {
    const writer = next;
    await writer.next();
    const version = Buffer.from(`${round}`);
    // These meet the writer's locks, and leave its moment of death to chance.
    for (const key of keys) cache.set(key, version);
    await sleep(1 + (round % 4));
    writer.kill('SIGKILL');
    await once(writer, 'exit');
    next = startProgram(writeForEver, options);
    const kept = keys.map((key) => cache.get(key)).filter((value) => value !== undefined);
    const busy = range(40).map((i) => cache.get(`busy${i}`));
    const { recoveries, evictions } = cache.stats();
    expect(kept.every((value) => value.equals(version))).toBe(true);
    expect(busy.every((value) => value === undefined || isWhole(value))).toBe(true);
    expect(recoveries - recovered).toBeLessThanOrEqual(1);
    expect(evictions).toBe(0);
    // A shard has 50 of them, give or take.
    expect(keys.length - kept.length).toBeLessThanOrEqual(90 * (recoveries - recovered));
    recovered = recoveries;
  }
  expect(recovered).toBeGreaterThan(times / 20);
  return recovered;
}
