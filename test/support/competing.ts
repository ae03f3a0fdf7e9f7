// Programs for four processes or threads that share a cache, with ids from 0 to 3.

/** Counts to 20,000, and returns the keys that it was the first to add. */
export const compete = ({ SharedCuckooCache }, { options, id }) => {
  const cache = new SharedCuckooCache(options);
  cache.increment('ready');
  while (cache.get('ready') < 4);
  const won = [];
  for (let i = 0; i < 20_000; i++) {
    cache.increment('count');
    if (cache.add(i, id)) won.push(i);
  }
  return won;
};

// Each writes its own keys, and then publishes the least version that a read of one may give.
export const writeAndRead = ({ SharedCuckooCache }, { options, id }) => {
  const [cache, floors] = ['cache', 'floors'].map(
    (name) => new SharedCuckooCache({ ...options, name }),
  );
  const make = (key, version) => `${version} ${key} `.repeat(1 + ((version * 7) % 90));
  floors.increment('ready');
  while (floors.get('ready') < 4);
  const tally = { hits: 0, wrong: [] };
  for (let version = 1; version < 100_000; version++) {
    const mine = `${id}-${(version * 13) % 500}`;
    if (version % 7 === 0) cache.delete(mine);
    else cache.set(mine, make(mine, version));
    floors.set(mine, version);
    const key = `${version % 4}-${Math.floor(Math.random() * 500)}`;
    const floor = floors.get(key) ?? 0;
    const value = cache.get(key);
    if (value === undefined) continue;
    const seen = Number.parseInt(value, 10);
    tally.hits++;
    if (seen < floor || value !== make(key, seen)) tally.wrong.push([key, floor, value]);
  }
  return tally;
};
