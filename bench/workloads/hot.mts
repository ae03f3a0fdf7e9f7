// The cost of a single call, with so few keys that all stay in the processor's cache. In slices.
import { CuckooCache, CuckooMap } from 'cuckoo-collections';
import { KEY_SHAPES, randomSource, scramble } from '../keys.mjs';
import { expect, milliseconds } from '../measure.mjs';
import type { Slice } from '../slices.mjs';

const LOOKUP_SLICES = 40;
const HOT_SLICE = 500_000;
const WARM_UP_SLICES = 5;

/** `size` keys, the same objects every time, in a map of strings, a map of integers and a cache. */
export function* hot(size: number): Generator<Slice, void> {
  const texts = Array.from({ length: size }, (_, i) => KEY_SHAPES.short(i));
  const numbers = Array.from({ length: size }, (_, i) => scramble(i));
  const strings = new CuckooMap(texts.map((key, i) => [key, i]));
  const integers = new CuckooMap(numbers.map((key, i) => [key, i]));
  const cache = new CuckooCache<string, number>({ max: size });
  for (const [i, key] of texts.entries()) cache.set(key, i);
  const random = randomSource(1);
  const picks = Int32Array.from({ length: HOT_SLICE }, () => random(size));
  // A loop each, so that each call site sees one kind of collection and key.
  const loops: Record<string, () => boolean> = {
    strings(): boolean {
      for (let n = 0; n < HOT_SLICE; n++)
        if (strings.get(texts[picks[n]]) !== picks[n]) return false;
      return true;
    },
    integers(): boolean {
      for (let n = 0; n < HOT_SLICE; n++)
        if (integers.get(numbers[picks[n]]) !== picks[n]) return false;
      return true;
    },
    cache(): boolean {
      for (let n = 0; n < HOT_SLICE; n++) if (cache.get(texts[picks[n]]) !== picks[n]) return false;
      return true;
    },
  };
  for (let slice = -WARM_UP_SLICES; slice < LOOKUP_SLICES; slice++) {
    for (const [metric, loop] of Object.entries(loops)) {
      const time = milliseconds(() => expect(loop(), true, metric));
      if (slice >= 0) yield { metric, count: HOT_SLICE, nanoseconds: (time * 1e6) / HOT_SLICE };
    }
  }
}
