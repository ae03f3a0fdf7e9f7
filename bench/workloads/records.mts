// codecs.object in a cache, beside codecs.json and lru-cache in the same process.
import { type Codec, CuckooCache, codecs } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { geometricMean, median } from 'simple-statistics';
import { KEY_OF_20, LOOKUPS, randomSource } from '../support/keys.mjs';
import { atRandom } from '../support/lookups.mjs';
import { expect, type Figures, type Job, timeEach } from '../support/measure.mjs';
import { IRREGULAR, REAL } from '../support/records.mjs';
import { type Slice, timeOnce } from '../support/slices.mjs';

interface Cache {
  get(key: string): object | undefined;
  set(key: string, value: object): unknown;
}

const TURNS = 15;
// Of JSON in one turn, which then takes tens of milliseconds.
const CHARACTERS_A_TURN = 4e6;
const ABOUT_400_BYTES = [350, 450];

/** The median time of each rival, which take turns. */
function inTurns<T>(rivals: T[], time: (rival: T) => number): number[] {
  const runs = rivals.map((rival) => ({ rival, times: [] as number[] }));
  for (let turn = 0; turn < TURNS; turn++)
    for (const { rival, times } of turn % 2 === 0 ? runs : runs.toReversed())
      times.push(time(rival));
  return runs.map(({ times }) => median(times));
}

/** Entry `i` of each cache is record `i`, going round. A hit reads the last of its fields. */
function timeHits(caches: Cache[], size: number, records: object[], count: number): number[] {
  const lastKeys = records.map((record) => Object.keys(record).at(-1) as string);
  const random = randomSource(1);
  return inTurns(caches, (cache) => {
    const picks = Array.from({ length: count }, () => random(size));
    return timeEach(
      count,
      (i) => KEY_OF_20(picks[i]),
      (key, i) =>
        Reflect.get(cache.get(key) as object, lastKeys[picks[i] % records.length]) !== undefined,
    );
  });
}

function overJson(records: object[], size: number): Figures {
  const texts = records.map((record) => JSON.stringify(record));
  const count = Math.ceil(CHARACTERS_A_TURN / (texts.join('').length / texts.length));
  const filled = <V,>(make: (i: number) => V, valueCodec?: Codec<V>): CuckooCache<string, V> => {
    const cache = new CuckooCache<string, V>({ maxBytes: 2 ** 32, valueCodec });
    for (let i = 0; i < size; i++) cache.set(KEY_OF_20(i), make(i));
    return cache;
  };
  const record = (i: number): object => records[i % records.length];
  const caches = [codecs.object, codecs.json].map((codec) => filled<object>(record, codec));
  for (let i = 0; i < Math.min(size, records.length); i++)
    expect(JSON.stringify(caches[0].get(KEY_OF_20(i))), texts[i], 'a copy');
  const withoutValues = filled(() => '').calculatedSize;
  const random = randomSource(2);
  const timeSets = (cache: Cache): number => {
    const picks = Array.from({ length: count }, () => random(size));
    return timeEach(
      count,
      (i) => KEY_OF_20(picks[i]),
      (key, i) => cache.set(key, record(picks[i])) === cache,
    );
  };
  const ratio = ([ours, json]: number[]): number => ours / json;
  const figures = {
    size: ratio(caches.map((cache) => cache.calculatedSize - withoutValues)),
    hit: ratio(timeHits(caches, size, records, count)),
    set: ratio(inTurns(caches, timeSets)),
  };
  for (const cache of caches) cache.clear();
  return figures;
}

/** For each set of records, the figures `hit NAME`, `set NAME` and `size NAME`. */
export function besideJson({ size, data = '' }: Job): Figures {
  const figures: Figures = {};
  for (const [name, records] of Object.entries({ ...REAL, ...IRREGULAR })) {
    for (const [measure, ratio] of Object.entries(overJson(records(data), size)))
      figures[`${measure} ${name}`] = ratio;
  }
  for (const measure of ['hit', 'set', 'size'])
    figures[`${measure} mean`] = geometricMean(
      Object.keys(REAL).map((name) => figures[`${measure} ${name}`]),
    );
  return figures;
}

/** In slices, so that --against compares each set of records: `hit NAME` and `iterate NAME`. */
export function* reading({ size, data = '' }: Job): Generator<Slice, void> {
  for (const [name, load] of Object.entries({ ...REAL, ...IRREGULAR })) {
    const records = load(data);
    const count = Math.ceil(CHARACTERS_A_TURN / (JSON.stringify(records).length / records.length));
    const entries = Math.min(size, count);
    const cache = new CuckooCache<string, object>({ maxBytes: 2 ** 32, valueCodec: codecs.object });
    for (let i = 0; i < entries; i++) cache.set(KEY_OF_20(i), records[i % records.length]);
    const random = randomSource(1);
    for (let turn = 0; turn < TURNS; turn++) {
      const pick = (): string => KEY_OF_20(random(entries));
      const nanoseconds = timeEach(count, pick, (key) => cache.get(key) !== undefined);
      yield { metric: `hit ${name}`, count, nanoseconds };
      yield timeOnce(`iterate ${name}`, entries, () => {
        let seen = 0;
        for (const [, value] of cache) if (value !== undefined) seen++;
        expect(seen, entries, 'the entries');
      });
    }
    cache.clear();
  }
}

/** In slices. Each entry of lru-cache has an object of its own. */
export function* besideLruCache({ size, contender, data = '' }: Job): Generator<Slice, void> {
  const [least, most] = ABOUT_400_BYTES;
  const texts = Object.values(REAL)
    .flatMap((records) => records(data).map((record) => JSON.stringify(record)))
    .filter(({ length }) => length >= least && length <= most);
  const lastKeys = texts.map((text) => Object.keys(JSON.parse(text)).at(-1) as string);
  const key = KEY_OF_20;
  const cache: Cache =
    contender === 'lru-cache'
      ? new LRUCache<string, object>({ max: size })
      : new CuckooCache<string, object>({ max: size, valueCodec: codecs.object });
  for (let i = 0; i < size; i++) cache.set(key(i), JSON.parse(texts[i % texts.length]));
  const hit = (k: string, i: number): boolean =>
    Reflect.get(cache.get(k) as object, lastKeys[i % texts.length]) !== undefined;
  yield* atRandom('object', size, key, hit, LOOKUPS);
}
