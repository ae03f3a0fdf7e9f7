import { join } from 'node:path';
import { CuckooSet } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { inChild, root, temporaryFolder } from './support/child';

function runWorkers(_library, { path, code, count, terminate }) {
  const { Worker } = require('node:worker_threads');
  const { once } = require('node:events');
  const one = async (id) => {
    const source = `(${code})(require(${JSON.stringify(path)}), ${id}, require('node:worker_threads').parentPort)`;
    const worker = new Worker(source, { eval: true });
    if (!terminate) return (await once(worker, 'message'))[0];
    // Some are stopped while the addon is still loading.
    await once(worker, id % 4 === 0 ? 'online' : 'message');
    await new Promise((done) => setTimeout(done, id % 23));
    return worker.terminate();
  };
  const lane = async (first) => {
    const results = [];
    for (let id = first; id < count; id += 4) results.push(await one(id));
    return results;
  };
  return Promise.all([0, 1, 2, 3].map(lane)).then((lanes) => lanes.flat());
}

const inWorkers = (body, options) =>
  inChild(runWorkers, { input: { path: root, code: String(body), ...options } });

test('several workers use tables of their own at once', () => {
  const digests = inWorkers(
    ({ CuckooMap }, _id, port) => {
      const map = new CuckooMap(null, { seed: 1 });
      for (let i = 0; i < 200_000; i++) map.set(`k${i}`, (map.get(`k${i - 1}`) ?? 0) + 1);
      port.postMessage(`${map.get('k199999')} ${map.digest()}`);
    },
    { count: 4 },
  );
  expect(digests).toEqual(new Array(4).fill(expect.stringMatching(/^200000 /)));
  expect(new Set(digests).size).toBe(1);
});

test('terminating workers in the middle of native calls never aborts', () => {
  const codes = inWorkers(
    ({ CuckooCache, CuckooMap }, id, port) => {
      const map = new CuckooMap();
      const cache = new CuckooCache({ max: 10, dispose() {} });
      const jobs = [
        (i) => map.set(i % 50, 'я'.repeat(100_000)).get(0),
        (i) => cache.set(i, 2n ** 999n),
        (i) => CuckooMap.restore(map.set(i % 999, i).snapshot()).clone(),
        (i) => [...map.setBatch([i % 99], [2n ** 999n])],
        () => new CuckooCache({ max: 1 }).stats(),
        () => {
          try {
            CuckooMap.restore(new Uint8Array(50));
          } catch {}
        },
      ];
      port.postMessage('busy');
      for (let i = 0; ; i++) jobs[id % jobs.length](i);
    },
    { count: 96, terminate: true },
  );
  expect(codes).toHaveLength(96);
});

test.runIf(process.platform === 'linux').each([
  ['build', ({ ReadonlyCuckooSet }, path) => ReadonlyCuckooSet.build(path, [1])],
  ['save', ({ CuckooSet }, path) => new CuckooSet([1]).save(path)],
  ['load', ({ CuckooSet }, path) => CuckooSet.load(path)],
])('workers that are terminated during %s leave no descriptor open', async (_, job) => {
  const folder = temporaryFolder();
  await new CuckooSet([1]).save(join(folder, 'file'));
  const code = `async (library, id, port) => {
    port.postMessage('busy');
    for (;;) await (${job})(library, ${JSON.stringify(join(folder, 'file'))});
  }`;
  const openAfterwards = async (library, { run, folder, ...options }) => {
    const fs = require('node:fs');
    await new Function('require', `return ${run}`)(require)(library, options);
    const links = fs.readdirSync('/proc/self/fd').map((name) => `/proc/self/fd/${name}`);
    const paths = links.filter((link) => fs.existsSync(link)).map((link) => fs.readlinkSync(link));
    return paths.filter((path) => path.startsWith(folder));
  };
  const input = { run: String(runWorkers), folder, path: root, code, count: 120, terminate: true };
  expect(inChild(openAfterwards, { input })).toEqual([]);
});
