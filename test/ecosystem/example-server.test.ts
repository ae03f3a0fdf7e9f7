import { once } from 'node:events';
import { existsSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { CuckooCache, codecs } from 'cuckoo-collections';
import { expect, test, vi } from 'vitest';
import { root, start, temporaryFolder } from '../support/child';
import { range } from '../support/values';

const posix = test.skipIf(process.platform === 'win32');
const EXAMPLES = join(root, 'out', 'examples');

/** Starts the server, with a piece of its source replaced, as by a deploy. */
async function deploy(file, [before, after] = ['', ''], SAVE_MS = '60000') {
  const source = readFileSync(join(EXAMPLES, 'server.mjs'), 'utf8');
  expect(source).toContain(before);
  const program = ['--input-type=module', '--eval', source.replace(before, after)];
  const server = start(process.execPath, program, {
    cwd: EXAMPLES,
    stdio: 'pipe',
    env: { ...process.env, PORT: '0', CACHE_FILE: file, SAVE_MS },
  });
  const errors = text(server.stderr);
  const [url, , cached] = String(await once(server.stdout, 'data')).split(' ');
  return {
    cached: Number(cached),
    async visit(id) {
      const response = await fetch(`${url}/products/${id}`);
      return { cache: response.headers.get('x-cache'), body: await response.json() };
    },
    /** Gives the warnings that it has printed. */
    async stop(signal = 'SIGTERM') {
      server.kill(signal);
      expect(await once(server, 'exit')).toEqual(signal === 'SIGTERM' ? [0, null] : [null, signal]);
      return (await errors).match(/CuckooCacheWarning.*/g) ?? [];
    },
  };
}

posix('saves on SIGTERM and starts warm, through a change of limits', async () => {
  const file = join(temporaryFolder(), 'cache');
  let server = await deploy(file, ['max: 5_000_000', 'max: 5']);
  for (const id of range(9)) await server.visit(id);
  const { cache, body } = await server.visit(9);
  expect([cache, body.price, await server.stop()]).toEqual(['miss', '3.50', []]);

  server = await deploy(file, ['max: 5_000_000', 'maxBytes: 1e6']);
  expect([server.cached, await server.visit(9)]).toEqual([5, { cache: 'hit', body }]);
  for (const id of range(20)) await server.visit(id);
  expect(await server.stop()).toEqual([]);
  expect((await deploy(file)).cached).toBe(20);
});

posix('loads again after a type is renamed, or the file truncated, with one warning', async () => {
  const file = join(temporaryFolder(), 'cache');
  const visitTwice = async (edit) => {
    const server = await deploy(file, edit);
    const outcomes = [];
    for (const id of [1, 2, 1, 2]) outcomes.push(await server.visit(id));
    expect(outcomes.map(({ cache, body }) => `${cache} ${body.price}`).join()).toBe(
      'miss 3.50,miss 3.50,hit 3.50,hit 3.50',
    );
    return server.stop();
  };
  expect(await visitTwice()).toEqual([]);
  expect(await visitTwice(['Product: {', 'Item: {'])).toEqual([
    expect.stringContaining('unknown type "Product"'),
  ]);
  truncateSync(file, 100);
  expect(await visitTwice()).toEqual([expect.stringContaining('truncated')]);
});

posix('saves as it goes, so a crash starts warm too', async () => {
  const file = join(temporaryFolder(), 'cache');
  const server = await deploy(file, undefined, '20');
  const { body } = await server.visit(1);
  const savedSize = async () => (await CuckooCache.load(file, { valueCodec: codecs.object })).size;
  await vi.waitUntil(() => existsSync(file) && savedSize(), 20_000);
  await server.stop('SIGKILL');
  expect(await (await deploy(file)).visit(1)).toEqual({ cache: 'hit', body });
});
