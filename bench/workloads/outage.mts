// Four workers under steady traffic, while their origin fails for ten seconds and then hangs for ten.
import { once } from 'node:events';
import { Agent, createServer, get, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { max } from 'simple-statistics';
import { zipfIndexes } from '../keys.mjs';
import { expect, type Figures, type Job } from '../measure.mjs';
import { memoryFolder, temporaryFolder } from '../shared-stores.mjs';
import { nextLine, start } from './processes.mjs';

type Phase = 'healthy' | 'failing' | 'hanging';

const PAGES = 2000;
const PHASE_MS = 10_000;
const PAGE = 'Some words. '.repeat(160);

/** `size` requests in each phase, sent on time whatever has become of the earlier ones. */
export async function outage({ contender, size }: Job): Promise<Figures> {
  const directory = temporaryFolder(memoryFolder);
  let phase: Phase = 'healthy';
  let loads = 0;
  const origin = createServer((_, response) => {
    loads++;
    if (phase !== 'hanging') response.writeHead(phase === 'healthy' ? 200 : 500).end(PAGE);
  }).listen(0, '127.0.0.1');
  await once(origin, 'listening');
  const ORIGIN = `http://127.0.0.1:${(origin.address() as AddressInfo).port}`;
  const env = { PORT: '0', CACHE_DIRECTORY: directory, ORIGIN };
  const server = start('bench/outage-server.mjs', [contender], env);
  // In turn, so that every worker gets its share of a light load.
  const agent = new Agent({ keepAlive: true, scheduling: 'fifo' });
  try {
    const url = await nextLine(server);
    const workers = new Set<unknown>();
    const ask = async (page: number): Promise<{ ok: boolean; ms: number }> => {
      const began = performance.now();
      const request = get(`${url}/products/${page}`, { agent });
      const [response] = (await once(request, 'response')) as [IncomingMessage];
      workers.add(response.headers['x-worker']);
      await once(response.resume(), 'end');
      return { ok: response.statusCode === 200, ms: performance.now() - began };
    };
    await Promise.all(Array.from({ length: 32 }, () => ask(0)));
    expect(workers.size, 4, 'the workers');

    const pages = zipfIndexes(PAGES);
    const figures: Figures = {};
    let next = 0;
    for (phase of ['healthy', 'failing', 'hanging'] as const) {
      const [began, requests] = [performance.now(), []] as [number, ReturnType<typeof ask>[]];
      for (loads = 0; requests.length < size; await sleep(1)) {
        const due = Math.min((size * (performance.now() - began)) / PHASE_MS, size);
        while (requests.length < due) requests.push(ask(pages[next++]));
      }
      const answers = await Promise.all(requests);
      figures[`${phase} errors`] = answers.filter(({ ok }) => !ok).length;
      figures[`${phase} latency`] = max(answers.map(({ ms }) => ms));
      figures[`${phase} loads`] = loads;
    }
    return figures;
  } finally {
    agent.destroy();
    server.kill('SIGKILL');
    origin.close().closeAllConnections();
  }
}
