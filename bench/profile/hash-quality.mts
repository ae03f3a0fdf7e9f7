// The quality of the key hash, as seen through the first candidate bucket that `locate` reports.
import { CuckooSet, type Location } from 'cuckoo-collections';
import { randomSource } from '../support/keys.mjs';

const BUCKET_BITS = 20;
const AVALANCHE_SAMPLES = 4000;

/** Gives a key's first bucket among 2^20, which takes bits from both ends of the stored hash. */
function bucketFinder(): (key: unknown) => number {
  const set = new CuckooSet(undefined, {
    seed: 1,
    bucketDepth: 1,
    maxLoadFactor: 1,
    capacity: (0.9 * 2 ** BUCKET_BITS) | 0,
  });
  return (key) => {
    const [bucket] = (set.add(key).locate(key) as Location).candidates;
    set.delete(key);
    return bucket;
  };
}

/**
 * Over all pairs of an input bit and a bucket bit, the furthest from one half that the chance of one
 * flipping the other is. Sampling alone gives about 0.03.
 */
export function worstAvalancheBias(length: number): number {
  const bucketOf = bucketFinder();
  const random = randomSource(7);
  const flips = new Uint32Array(8 * length * BUCKET_BITS);
  for (let sample = 0; sample < AVALANCHE_SAMPLES; sample++) {
    const bytes = Buffer.from(Array.from({ length }, () => random(256)));
    const before = bucketOf(bytes.toString('latin1'));
    for (let bit = 0; bit < 8 * length; bit++) {
      bytes[bit >> 3] ^= 1 << (bit & 7);
      const changed = before ^ bucketOf(bytes.toString('latin1'));
      bytes[bit >> 3] ^= 1 << (bit & 7);
      for (let out = 0; out < BUCKET_BITS; out++)
        flips[bit * BUCKET_BITS + out] += (changed >> out) & 1;
    }
  }
  return Math.max(...Array.from(flips, (count) => Math.abs(count / AVALANCHE_SAMPLES - 0.5)));
}

/** Chi-squared of distinct keys over the buckets, in standard deviations. A random hash is within 3. */
export function spreadScore(keys: readonly unknown[]): number {
  const bucketOf = bucketFinder();
  const counts = new Uint32Array(2 ** BUCKET_BITS);
  for (const key of keys) counts[bucketOf(key)]++;
  const expected = keys.length / counts.length;
  const chiSquared = counts.reduce((sum, count) => sum + (count - expected) ** 2 / expected, 0);
  return (chiSquared - (counts.length - 1)) / Math.sqrt(2 * (counts.length - 1));
}

export const KEY_FAMILIES: Record<string, (index: number) => unknown> = {
  'sequential integers': (i) => i,
  'multiples of 2^32': (i) => i * 2 ** 32,
  'sequential decimal strings': (i) => String(i),
  'a shared prefix': (i) => `https://example.com/catalogue/items/${i}`,
  'a shared suffix': (i) => `${i}@customers.example.com`,
};
