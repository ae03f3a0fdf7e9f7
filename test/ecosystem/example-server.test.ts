import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { expect, test, vi } from 'vitest';
import { start, temporaryFolder } from '../support/child';

/** With `kill` it is given no chance to save at the end. */
async function visit(file, kill = false) {
  const server = start(process.execPath, ['out/examples/server.mjs'], {
    env: { ...process.env, PORT: '0', CACHE_FILE: file, SAVE_MS: kill ? '20' : '60000' },
  });
  const [url] = String(await once(server.stdout, 'data')).split(' ');
  const response = await fetch(`${url}/products/1`);
  const result = { cache: response.headers.get('x-cache'), body: await response.json() };
  if (kill)
    await vi.waitUntil(async () => existsSync(file) && (await CuckooCache.load(file)).size, 20_000);
  server.kill(kill ? 'SIGKILL' : 'SIGTERM');
  expect(await once(server, 'exit')).toEqual(kill ? [null, 'SIGKILL'] : [0, null]);
  return result;
}

test.skipIf(process.platform === 'win32')(
  'saves on SIGTERM and starts warm, or cold after damage',
  async () => {
    const file = join(temporaryFolder(), 'cache');
    const first = await visit(file);
    expect(first.cache).toBe('miss');
    expect(await visit(file)).toEqual({ cache: 'hit', body: first.body });
    writeFileSync(file, 'not a snapshot');
    expect((await visit(file)).cache).toBe('miss');
  },
);

test.skipIf(process.platform === 'win32')(
  'saves as it goes, so a crash starts warm too',
  async () => {
    const file = join(temporaryFolder(), 'cache');
    const { body } = await visit(file, true);
    expect(await visit(file)).toEqual({ cache: 'hit', body });
  },
);
