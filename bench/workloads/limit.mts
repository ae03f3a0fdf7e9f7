// What no table with its records apart from its index can beat on this machine.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CuckooMap } from 'cuckoo-collections';
import { root } from '../../scripts/shell.mjs';
import { KEY_SHAPES, LOOKUPS, randomIndexes, scramble } from '../keys.mjs';
import { expect, type Figures, type Job, milliseconds, timeEach } from '../measure.mjs';

const WORDS_PER_LINE = 16;
const SLOT_BYTES = 8;

/** One word in each cache line, leading to a line of the other array. */
function linesOf(bytes: number, otherBytes: number): Int32Array {
  const words = new Int32Array(bytes / 4);
  for (let at = 0; at < words.length; at += WORDS_PER_LINE)
    words[at] = (scramble(at + bytes) % (otherBytes / 64)) * WORDS_PER_LINE;
  return words;
}

/**
 * Nanoseconds for the addon's emptiest call, plus a read from memory of the index's size and one
 * that depends on it from memory of the records' size. Sizes are multiples of 64.
 */
function machineLimit(indexBytes: number, recordBytes: number): number {
  const { addon } = createRequire(import.meta.url)(join(root, 'dist', 'native', 'channel.js'));
  const cross: () => void = addon.removeTemporaries;
  const crossAll = (): void => {
    for (let i = 0; i < LOOKUPS; i++) cross();
  };
  crossAll();
  const crossings = milliseconds(crossAll);
  const [index, records] = [linesOf(indexBytes, recordBytes), linesOf(recordBytes, indexBytes)];
  const misses = milliseconds(() => {
    let at = 0;
    // With the step added, so that the walk cannot settle in a short cycle.
    for (let i = 0; i < LOOKUPS; i++) at = records[index[(at + i * WORDS_PER_LINE) % index.length]];
    expect(at % WORDS_PER_LINE, 0, 'the walk');
  });
  return ((crossings + misses) * 1e6) / LOOKUPS;
}

/** Our hit at `size` string keys, and the limit for memory of the same sizes. */
export function limit({ size }: Job): Figures {
  const map = new CuckooMap<string, number>();
  for (let i = 0; i < size; i++) map.set(KEY_SHAPES.short(i), i);
  const picks = randomIndexes(size);
  const hit = timeEach(
    LOOKUPS,
    (i) => KEY_SHAPES.short(picks[i]),
    (key, i) => map.get(key) === picks[i],
  );
  const indexBytes = map.capacity * SLOT_BYTES;
  const floor = machineLimit(indexBytes, Math.ceil((map.stats().bytes - indexBytes) / 64) * 64);
  return { hit, floor, overFloor: hit / floor };
}
