import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { start, temporaryFolder } from '../support/child';

async function visit(file) {
  const server = start(process.execPath, ['out/examples/server.mjs'], {
    env: { ...process.env, PORT: '0', CACHE_FILE: file },
  });
  const [url] = String(await once(server.stdout, 'data')).split(' ');
  const response = await fetch(`${url}/products/1`);
  const result = { cache: response.headers.get('x-cache'), body: await response.json() };
  server.kill('SIGTERM');
  expect(await once(server, 'exit')).toEqual([0, null]);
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
