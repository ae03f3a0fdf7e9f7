// node-redis's client-side cache, ours and its own, full of the replies to GET.
import { CuckooClientSideCache } from 'cuckoo-collections/redis';
import { BasicClientSideCache, createClient } from 'redis';
import { OURS } from '../support/contenders.mjs';
import { randomSource } from '../support/keys.mjs';
import { expect, type Job } from '../support/measure.mjs';
import { startRedis } from '../support/places.mjs';
import { SLICE, type Slice, timeOnceAsync } from '../support/slices.mjs';
import { key, value } from './shared.mjs';

const AT_ONCE = 1000;
// The run may outlast the default.
const AN_HOUR = 3_600_000;

interface Client {
  get(key: string): Promise<string | null>;
  /** Reads these keys for the first time, AT_ONCE in flight. */
  miss(first: number, end: number): Promise<void>;
  /** Overwrites these keys, AT_ONCE in flight. */
  write(first: number, end: number): Promise<void>;
  close(expectedHits: number): void;
}

/** A client of a new server that has `size` keys. */
async function connect(contender: string, size: number): Promise<Client> {
  const clientSideCache =
    contender === OURS
      ? new CuckooClientSideCache({ maxBytes: 1000 * size, ttl: AN_HOUR })
      : new BasicClientSideCache();
  const client = await createClient({
    RESP: 3,
    socket: { path: await startRedis(), tls: false },
    clientSideCache,
  }).connect();
  // Past this many, Redis invalidates keys in order to forget them.
  await client.configSet('tracking-table-max-keys', '0');
  const inBatches = async (
    from: number,
    end: number,
    call: (indexes: number[]) => Promise<unknown>,
  ): Promise<void> => {
    for (let first = from; first < end; first += AT_ONCE)
      await call(Array.from({ length: Math.min(AT_ONCE, end - first) }, (_, i) => first + i));
  };
  await inBatches(0, size, (indexes) => client.mSet(indexes.flatMap((i) => [key(i), value(i)])));
  return {
    get: (each) => client.get(each),
    miss: (first, end) =>
      inBatches(first, end, (indexes) => Promise.all(indexes.map((i) => client.get(key(i))))),
    write: (first, end) =>
      inBatches(first, end, (indexes) =>
        Promise.all(indexes.map((i) => client.set(key(i), value(i)))),
      ),
    close(expectedHits: number): void {
      expect(clientSideCache.stats().hitCount, expectedHits, 'the hits');
      client.destroy();
    },
  };
}

/** In slices. */
export async function* calls({ size, contender }: Job): AsyncGenerator<Slice, void> {
  const client = await connect(contender, size);
  for (let first = 0; first < size; first += SLICE) {
    const end = Math.min(first + SLICE, size);
    yield timeOnceAsync('miss', end - first, () => client.miss(first, end));
  }
  const random = randomSource(1);
  let hits = 0;
  for (; hits < size / 4; hits += SLICE) {
    const keys = Array.from({ length: SLICE }, () => key(random(size)));
    yield timeOnceAsync('hit', SLICE, async () => {
      for (const each of keys) expect((await client.get(each))?.length, 100, 'a hit');
    });
  }
  for (let first = 0; first + SLICE <= size / 4; first += SLICE)
    yield timeOnceAsync('write', SLICE, () => client.write(first, first + SLICE));
  client.close(hits);
}
