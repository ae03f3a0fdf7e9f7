// node-redis's client-side cache, ours and its own, full of the replies to GET.
import { CuckooClientSideCache } from 'cuckoo-collections/redis';
import { BasicClientSideCache, createClient } from 'redis';
import { OURS } from '../contenders.mjs';
import { expect, type Figures, fullGcPause, type Job, settledRss } from '../measure.mjs';
import { withRedis } from '../shared-stores.mjs';
import { key, value } from './shared.mjs';
import { randomIndexes } from './strings.mjs';

const AT_ONCE = 1000;

export function clientSide({ contender, size }: Job): Promise<Figures> {
  return withRedis(async (path) => {
    const clientSideCache =
      contender === OURS
        ? new CuckooClientSideCache({ maxBytes: 1000 * size })
        : new BasicClientSideCache();
    const client = await createClient({
      RESP: 3,
      socket: { path, tls: false },
      clientSideCache,
    }).connect();
    // Past this many, Redis invalidates keys in order to forget them.
    await client.configSet('tracking-table-max-keys', '0');
    const inBatches = async (call: (indexes: number[]) => Promise<unknown>): Promise<void> => {
      for (let first = 0; first < size; first += AT_ONCE)
        await call(Array.from({ length: Math.min(AT_ONCE, size - first) }, (_, i) => first + i));
    };
    await inBatches((indexes) => client.mSet(indexes.flatMap((i) => [key(i), value(i)])));
    const before = await settledRss();
    let began = performance.now();
    await inBatches((indexes) => Promise.all(indexes.map((i) => client.get(key(i)))));
    const miss = ((performance.now() - began) * 1e6) / size;
    const memory = ((await settledRss()) - before) / size;
    const pause = fullGcPause();

    const keys = Array.from(randomIndexes(size).subarray(0, size / 4), (i) => key(i));
    began = performance.now();
    for (const each of keys) expect((await client.get(each))?.length, 100, 'a hit');
    const hit = ((performance.now() - began) * 1e6) / keys.length;
    expect(clientSideCache.stats().hitCount, keys.length, 'the hits');
    client.destroy();
    return { hit, miss, memory, pause };
  });
}
