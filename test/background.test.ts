// The library's own timers and promises belong to no request.
import { describe, expect, test } from 'vitest';
import { nodeBinary } from '../out/scripts/runtimes.mjs';
import { inChild, isLinuxX64, temporaryFolder } from './support/child';

// Node 24 changed how AsyncLocalStorage works.
const ON_26 = [[], ['--no-async-context-frame']];
const NODES = [{}, ...(isLinuxX64 ? ON_26 : []).map((flags) => ({ node: nodeBinary(26), flags }))];

/** Runs `work` in a request that then ends, and says whether the request was freed. */
const inRequest = (work, afterwards = () => null) => `async (library, input) => {
  const storage = new async_hooks.AsyncLocalStorage();
  const held = new WeakRef({});
  await new Promise((done) =>
    storage.run(held.deref(), async () => done(void (await (${work})(library, input, storage)))));
  const result = await (${afterwards})();
  await settledRss();
  return { freed: held.deref() === undefined, result };
}`;

describe.each(NODES)('on %#', (runtime) => {
  const purging = (load) => `(library, _, storage) => {
    globalThis.disposedIn = [];
    const dispose = () => disposedIn.push(storage.getStore() === undefined ? 'none' : 'a request');
    globalThis.cache = new (${load}).CuckooCache({ ttl: 1e9, ttlAutopurge: true, dispose });
    cache.set('stays', 1).set('goes', 1, 1);
  }`;
  const disposals = async () => {
    while (disposedIn.length === 0) await timers.promises.setTimeout(5);
    return disposedIn;
  };

  test.each([
    ['the first set', 'library'],
    ['loading the library', 'reload(false)'],
  ])('ttlAutopurge does not take on the request of %s', (_, load) => {
    expect(inChild(inRequest(purging(load), disposals), runtime)).toEqual({
      freed: true,
      result: ['none'],
    });
  });

  test('the last save does not keep its request', () => {
    const save = ({ CuckooMap }, folder) => new CuckooMap().save(`${folder}/map`);
    expect(inChild(inRequest(save), { ...runtime, input: temporaryFolder() }).freed).toBe(true);
  });

  test("the renewal of a shared cache's claims does not keep the first load's request", () => {
    const overlap = ({ SharedCuckooCache }, folder, storage) => {
      const fetchMethod = (key) => (key === 'first' ? timers.promises.setTimeout(5, 1) : forEver);
      globalThis.forEver = storage.run(undefined, () => new Promise(() => undefined));
      const directory = `${folder}/private`;
      globalThis.cache = new SharedCuckooCache({
        name: 'c',
        directory,
        maxBytes: 1e6,
        fetchMethod,
        fetchTimeout: Number.POSITIVE_INFINITY,
      });
      const first = cache.fetch('first');
      storage.run(undefined, () => void cache.fetch('second'));
      return first;
    };
    expect(inChild(inRequest(overlap), { ...runtime, input: temporaryFolder() }).freed).toBe(true);
  });
});
