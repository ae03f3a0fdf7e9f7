// Compiled, never run. The install tests compile it again as a consumer on TypeScript 5.
import {
  type CacheFetchOptions,
  type CacheOptions,
  type CacheStatus,
  type Codec,
  CuckooCache,
  CuckooMap,
  CuckooSet,
  CuckooTable,
  codecs,
  createFnv,
  type Options,
  ReadonlyCuckooMap,
  ReadonlyCuckooSet,
  SharedCuckooCache,
  SnapshotError,
} from 'cuckoo-collections';

interface User {
  name: string;
}

const map = new CuckooMap([['a', 1]]);
export const asMap: Map<string, number> = map;
export const asSet: Set<string> = new CuckooSet(['a']);
export const pairs: [string, number][] = [...map];
export const found: (number | undefined)[] = map.getBatch(['a']);
export const filled: Float64Array = new CuckooMap<number, number>().getBatch(
  new Int32Array(1),
  new Float64Array(1),
);
export const union: CuckooSet<string | number> = new CuckooSet(['a']).union(new Set([1]));
export const groups: CuckooMap<boolean, number[]> = CuckooMap.groupBy([1], (n) => n > 0);
export const digests: [number, bigint] = [
  createFnv('fnv32a').update('a').digest(),
  createFnv('fnv64').digest(),
];

const textCodec: Codec<User, string> = {
  encode: (user) => user.name,
  decode: (name) => ({ name }),
};
const byteCodec: Codec<number, Uint8Array> = {
  encode: (n) => Uint8Array.of(n),
  decode: (bytes) => bytes[0] ?? 0,
};
export const inferred: CuckooMap<number, User> = new CuckooMap(null, {
  keyCodec: byteCodec,
  valueCodec: textCodec,
});
export const inline: Options<User, number> = {
  keyCodec: { encode: (user) => user.name, decode: (stored) => ({ name: stored }) },
  valueCodec: { encode: (n) => Uint8Array.of(n), decode: (stored) => stored.byteLength },
};
export const builtIn = new CuckooMap<Uint8Array, User>(null, {
  keyCodec: codecs.bytes,
  valueCodec: codecs.json,
});
export const loaded: Promise<CuckooMap<string, User>> = CuckooMap.load<string, User>('file', {
  valueCodec: codecs.json,
});

const cache = new CuckooCache<string, User>({
  max: 1,
  fetchMethod: async (name) => ({ name }),
  dispose: (user) => user.name,
});
export const fetched: Promise<User | undefined> = cache
  .set('a', { name: 'a' }, { ttl: 1 })
  .fetch('a');
const refreshing = new CuckooCache<string, User, { token: string }>({
  maxSize: 9,
  policy: 'lru',
  valueCodec: codecs.v8,
  fetchMethod: (name, stale, { signal, context, options }) => {
    options.ttl = context.token.length;
    return signal ? stale : { name };
  },
});
export const refreshed: Promise<User | undefined> = refreshing.fetch('a', {
  forceRefresh: true,
  context: { token: '' },
});
export const mapped: (User | undefined)[] = ['a'].map(cache.get, cache);
export const filtered: string[] = ['a'].filter(cache.has, cache);
export const allFetched: Promise<User | undefined>[] = ['a'].map(cache.fetch, cache);
// @ts-expect-error: it would change nothing
cache.ttl = 5000;

// @ts-expect-error: it needs a limit
new CuckooCache({});
// @ts-expect-error: it needs a limit
new CuckooCache<string, string>({ policy: 'lru', fetchMethod: (key) => key });
export function limitedSomehow(all: CacheOptions, some: { ttl?: number }, max?: number): void {
  new CuckooCache(all);
  new CuckooCache({ ...some, policy: 'lru' });
  new CuckooCache({ max, ttl: undefined });
  new CuckooCache(max ? { max } : { maxBytes: 9 });
}
export class Logging<K, V, C> extends CuckooCache<K, V, C> {
  constructor(options: CacheOptions<K, V, C>) {
    super({ ...options, dispose: () => undefined });
  }
  override fetch(key: K, options?: CacheFetchOptions<C, K, V>): Promise<V | undefined> {
    return super.fetch(key, options);
  }
  fetchIn(context: C, key: K): Promise<V | undefined> {
    return this.fetch(key, { context });
  }
}
export const warm: Promise<CuckooCache<string, User>> = CuckooCache.loadOrCreate('file', {
  max: 1,
  fetchMethod: async (name: string): Promise<User> => ({ name }),
});

// @ts-expect-error: it needs a context
refreshing.fetch('a');
// @ts-expect-error: it needs a context
refreshing.fetch('a', { forceRefresh: true });
new CuckooCache<string, User, { token: string } | undefined>({ max: 1 }).fetch('a');
export const forgetsContext: CuckooCache<string, User> = refreshing;
export const throughPart = (part: Pick<typeof cache, 'fetch'>): unknown => part.fetch('a');

// @ts-expect-error: no such policy
new CuckooCache({ max: 1, policy: 'fifo' });
// @ts-expect-error: not an option of get
cache.get('a', { forceRefresh: true });
export const ids: bigint[] = [...new CuckooTable({ numBuckets: 1, itemSize: 1 })].map(
  (item) => item.id,
);
export const isDamage = (error: unknown): boolean =>
  error instanceof SnapshotError && error.code === 'ERR_SNAPSHOT_DAMAGED';

// A built-in codec leaves the types to the entries and callbacks.
const json = { valueCodec: codecs.json };
export const fromEntries: number | undefined = new CuckooMap([['a', { a: 1 }]], json).get('a')?.a;
export const fromValues: number[] = [...new CuckooSet([{ a: 1 }], { keyCodec: codecs.json })].map(
  ({ a }) => a,
);
const loading = new CuckooCache({
  max: 1,
  valueCodec: codecs.json,
  fetchMethod: async (id: number) => ({ id }),
});
export const fromLoader: number | undefined = loading.get(1)?.id;
const widened = new CuckooMap([['a', 1]], { keyCodec: codecs.json, valueCodec: codecs.json });
widened.set('b', 2);
const untyped = new CuckooMap(null, json);
untyped.set(1, 'a').set(2, {});
const objects = { valueCodec: codecs.object };
export const fromObjects: Date | undefined = new CuckooMap(
  [['a', { at: new Date() }]],
  objects,
).get('a')?.at;
export const asObjectCodec: Codec<User, string> = codecs.object;
new CuckooMap(null, objects).set(1, 'a').set(2, {});
export const decoded: User = codecs.json.decode<User>('{}');
export const asCodecs: [Codec<User, string>, Codec<Uint8Array, Uint8Array>] = [
  codecs.json,
  codecs.bytes,
];
const binary = new CuckooMap(null, { valueCodec: codecs.bytes });
binary.set(1, new Uint8Array(new SharedArrayBuffer(1)));

export const looser: Options = inline;

export const pooled: Uint8Array | undefined = new CuckooMap(null, {
  valueCodec: codecs.buffer,
}).get(1);

// Bytes that the library makes are never shared memory.
const table = new CuckooTable({ numBuckets: 1, itemSize: 1 });
const blobs = new CuckooMap<string, ReturnType<typeof map.snapshot>>(null, {
  valueCodec: codecs.bytes,
});
export const buffers: (ArrayBuffer | undefined)[] = [
  map.snapshot().buffer,
  map.hasBatch([]).buffer,
  blobs.get('a')?.buffer,
  table.get({ id: 1, bucket1: 0, bucket2: 0 })?.buffer,
  ...[...table].map((item) => item.data.buffer),
];

// @ts-expect-error: the wrong type of value
map.set('a', 'b');
// @ts-expect-error: a string is not a batch
map.hasBatch('a');
// @ts-expect-error: no such depth
new CuckooMap(null, { bucketDepth: 3 });
// @ts-expect-error: a codec for another type
new CuckooMap<string, number>(null, { valueCodec: textCodec });
// @ts-expect-error: a set has no values to encode
new CuckooSet(null, { valueCodec: codecs.json });

const sharedOptions = { name: 'users', maxBytes: 1e6, valueCodec: codecs.json };
const shared = new SharedCuckooCache({
  ...sharedOptions,
  fetchMethod: async (id: number): Promise<User> => ({ name: `${id}` }),
});
export const sharedUser: Promise<User | undefined> = shared.fetch(1);
export const sharedResults: [boolean, number, number, boolean] = [
  shared.add(1, { name: 'a' }, 5),
  shared.increment(2),
  shared.stats().recoveries,
  SharedCuckooCache.unlink(sharedOptions),
];
// @ts-expect-error: it needs a size
new SharedCuckooCache({ name: 'users' });

const status: CacheStatus = {};
const resilient = new SharedCuckooCache<number, string, { tenant: string }>({
  name: 'pages',
  maxBytes: 1e6,
  allowStale: true,
  maxStale: 5,
  onFetchError: (_error, key) => void key.toFixed(),
  fetchMethod: (key, stale, { context }) => stale ?? `${context.tenant}/${key}`,
});
export const page: Promise<string | undefined> = resilient.fetch(1, {
  context: { tenant: 'a' },
  allowStaleOnFetchAbort: true,
  status,
});
export const outcomes: [string | undefined, true | undefined] = [
  status.fetch,
  status.returnedStale,
];
// @ts-expect-error: it is an option of the cache alone
resilient.fetch(1, { maxStale: 5, context: { tenant: 'a' } });
// @ts-expect-error: it needs a context
resilient.fetch(1);

const prices = new ReadonlyCuckooMap([['a', 1]]);
export const asReadonlyMap: ReadonlyMap<string, number> = prices;
export const asReadonlySet: ReadonlySet<string> = new ReadonlyCuckooSet(['a']);
export const joined: CuckooSet<string | number> = new ReadonlyCuckooSet(['a']).union(new Set([1]));
export const opened: User | undefined = ReadonlyCuckooMap.open<string, User>('users', {
  valueCodec: codecs.object,
}).get('a');
// @ts-expect-error it cannot be changed
prices.set('b', 2);
// @ts-expect-error it cannot be changed
new ReadonlyCuckooSet(['a']).clear();
// @ts-expect-error a set has no values to encode
ReadonlyCuckooSet.open('names', { valueCodec: codecs.object });

const counts = SharedCuckooCache.open<string, number>({ name: 'counts' });
export const counted: number = counts.update('a', (count = 0) => count + 1, 1000);
export const removed: undefined = counts.update('a', () => undefined);
export const touched: boolean = counts.touch('a');
// @ts-expect-error the change must give a value of the cache
counts.update('a', () => 'one');

const timed = new CuckooCache<string, User>({
  maxSize: 99,
  fetchTimeout: 5000,
  fetchMethod(name, _stale, { options }) {
    options.allowStaleOnFetchRejection = options.noDisposeOnSet = true;
    options.sizeCalculation = (user, key) => user.name.length + key.length;
    return { name };
  },
});
timed.fetch('a', { fetchTimeout: 50, sizeCalculation: (user) => user.name.length });
export const loadFigures: number[] = [timed.fetchStats().timeouts, shared.fetchStats().loadTime];
export const anyCache: CuckooCache<unknown, unknown> = timed;
// @ts-expect-error: it is in milliseconds
timed.fetch('a', { fetchTimeout: '5s' });

const tally = new CuckooMap<string, number>().incrementBatch(['a'], Float64Array.of(2));
export const tallied: [number, boolean, Uint8Array] = [
  tally.increment('a'),
  new CuckooSet<number>().insert(1),
  new CuckooSet<number>().insertBatch(Int32Array.of(1)),
];
// @ts-expect-error: its values are no numbers
new CuckooMap<string, string>().increment('a');
// @ts-expect-error: its values are no numbers
new CuckooMap<string, User>().incrementBatch(['a']);
new CuckooMap().increment('a');
new CuckooMap<string, number | string>().incrementBatch(['a']).set('b', 'text');
export function countIn<K, V extends number>(counts: CuckooMap<K, V>, key: K): number {
  return counts.increment(key);
}
export class Tally<K> extends CuckooMap<K, number> {
  countAll(keys: K[]): this {
    return this.incrementBatch(keys);
  }
}
export const byCell: number[] | undefined = CuckooMap.groupBy([1], (n) => [n, n], {
  keyCodec: codecs.json,
}).get([1, 1]);
// @ts-expect-error: the groups are held by reference
CuckooMap.groupBy([1], String, { valueCodec: codecs.json });

class Money {
  private constructor(readonly cents: bigint) {}
  static of(cents: bigint): Money {
    return new Money(cents);
  }
}
class Point {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}
}
export const price: Money | undefined = new CuckooMap<[string, number], Money>(null, {
  keyCodec: codecs.key,
  valueCodec: codecs.object.extend({
    Money: { class: Money, encode: (money) => money.cents, decode: (cents) => Money.of(cents) },
  }),
}).get(['a', 1]);
codecs.object.extend({
  Point: { class: Point, encode: (p) => [p.x, p.y], decode: ([x, y]) => new Point(x, y) },
  RegExp: { class: RegExp, encode: (r) => r.source, decode: (text) => new RegExp(text) },
  Error: {
    class: Error,
    encode: ({ message }) => ({ message }),
    decode: ({ message }) => new Error(message),
  },
  Money: { class: Money, encode: (m) => m.cents, decode: (cents: bigint) => Money.of(cents) },
});
codecs.object.extend({ Point });
codecs.object.extend({ Point, Money });
codecs.object.extend({
  Point,
  RegExp: { class: RegExp, encode: (r) => r.source, decode: (text) => new RegExp(text) },
});
// @ts-expect-error: it is no class
codecs.object.extend({ Point: new Point(0, 0) });
codecs.object.extend({
  // @ts-expect-error: a point has no z
  Point: { class: Point, encode: (point) => point.z, decode: () => new Point(0, 0) },
});
codecs.object.extend({
  // @ts-expect-error: what is stored is a number
  Point: { class: Point, encode: (point) => point.x, decode: (x) => new Point(x.length, 0) },
});
// @ts-expect-error: it gives no point
codecs.object.extend({ Point: { class: Point, encode: (p) => p.x, decode: (x) => x } });
codecs.object.extend({
  RegExp: { class: RegExp, encode: (r) => r.source, decode: (text) => new RegExp(text) },
  // @ts-expect-error: it gives no money
  Money: { class: Money, encode: (m) => m.cents, decode: (cents: bigint) => cents },
});
codecs.object.extend({
  Money: {
    class: Money,
    encode: (money: Money) => money.cents,
    decode: (cents) => Money.of(cents),
  },
});

async function* rowsOfPrices(): AsyncGenerator<[string, number]> {
  yield ['tea', 350];
}
export const built: Promise<void>[] = [
  ReadonlyCuckooMap.build('prices', rowsOfPrices(), { signal: undefined, seed: 1 }),
  ReadonlyCuckooSet.build('cells', [[1, 2]], { keyCodec: codecs.key }),
  ReadonlyCuckooMap.open('prices', { readAhead: false }).verifyAsync(),
];
// @ts-expect-error: a map's rows are pairs
ReadonlyCuckooMap.build('prices', ['tea']);
// @ts-expect-error: it is an option of open
ReadonlyCuckooMap.load('prices', { readAhead: false });

export const commonest: [string, number][] = [
  ...new CuckooMap<string, number>().sorted({ by: 'value', descending: true, limit: 10 }),
];
export const inOrder: string[] = [...new ReadonlyCuckooSet<string>().sorted()];
// @ts-expect-error: a set has only its values to sort by
new CuckooSet<string>().sorted({ by: 'key' });
