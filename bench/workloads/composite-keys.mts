// Keys of several parts: under codecs.key, and joined into a string as a Map needs them.
import { CuckooMap, codecs } from 'cuckoo-collections';
import { JOINED, OURS } from '../support/contenders.mjs';
import { scramble } from '../support/keys.mjs';
import { atRandom } from '../support/lookups.mjs';
import { expect, type Job } from '../support/measure.mjs';
import type { Slice } from '../support/slices.mjs';

interface Parts {
  country: string;
  id: number;
  plan: string;
}
type MakeKey = (parts: Parts) => unknown;

const COUNTRIES = 'AR AU BR CA CN DE ES FR GB IN IT JP KR MX NL PL SE TR US ZA'.split(' ');
const PLANS = ['free', 'team', 'enterprise'];

function partsOf(index: number): Parts {
  const [country, plan] = [COUNTRIES[index % COUNTRIES.length], PLANS[index % PLANS.length]];
  return { country, id: scramble(index) >>> 4, plan };
}

const joinTwo: MakeKey = ({ country, id }) => `${country}:${id}`;
const joinThree: MakeKey = ({ country, id, plan }) => `${country}:${id}:${plan}`;

const FORMS: Record<string, [composite: MakeKey, joined: MakeKey]> = {
  array2: [({ country, id }) => [country, id], joinTwo],
  array3: [({ country, id, plan }) => [country, id, plan], joinThree],
  object2: [({ country, id }) => ({ id, country }), joinTwo],
  object3: [({ country, id, plan }) => ({ id, plan, country }), joinThree],
};

/** Making the key from its parts is timed too, since a program does that for each lookup. */
export function* hits({ size, contender }: Job): Generator<Slice, void> {
  for (const [metric, [composite, joined]] of Object.entries(FORMS)) {
    const [keyOf, keyCodec] = contender === OURS ? [composite, codecs.key] : [joined, undefined];
    const map: Map<unknown, number> =
      contender === OURS || contender === JOINED ? new CuckooMap(null, { keyCodec }) : new Map();
    for (let i = 0; i < size; i++) map.set(keyOf(partsOf(i)), i);
    expect(map.get(keyOf(partsOf(size - 1))), size - 1, metric);
    yield* atRandom(metric, size, partsOf, (parts) => map.get(keyOf(parts)) !== undefined);
    map.clear();
  }
}
