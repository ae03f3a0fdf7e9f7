import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { start } from '../support/child';
import { newOptions } from '../support/shared';
import { range } from '../support/values';

async function visit(directory) {
  const server = start(process.execPath, ['out/examples/cluster.mjs'], {
    env: { ...process.env, PORT: '0', CACHE_DIRECTORY: directory, NODE_CLUSTER_SCHED_POLICY: 'rr' },
  });
  const url = String(await once(server.stdout, 'data')).trim();
  const answers = await Promise.all(
    range(40).map(async () => {
      const [response] = await once(get(`${url}/products/1`, { agent: false }), 'response');
      return { ...response.headers, body: await text(response) };
    }),
  );
  server.kill('SIGKILL');
  const distinct = (name) => [...new Set(answers.map((answer) => answer[name]))];
  const loads = answers.filter((answer) => answer['x-cache'] === 'miss').length;
  return { workers: distinct('x-worker').length, bodies: distinct('body'), loads };
}

test('four workers load a page once, and have it after a crash', async () => {
  const { directory } = newOptions();
  const first = await visit(directory);
  expect(first).toEqual({ workers: 4, bodies: [expect.stringContaining('/products/1')], loads: 1 });
  expect(await visit(directory)).toEqual({ ...first, loads: 0 });
});
