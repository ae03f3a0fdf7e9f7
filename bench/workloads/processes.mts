// The shared cache among several processes.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { SharedCuckooCache } from 'cuckoo-collections';
import { median, sum } from 'simple-statistics';
import { root } from '../../scripts/shell.mjs';
import { OURS } from '../contenders.mjs';
import { zipfIndexes } from '../keys.mjs';
import { expect, type Figures, type Job } from '../measure.mjs';
import { memoryFolder, temporaryFolder } from '../shared-stores.mjs';
import { key, roomFor, value } from './shared.mjs';

type Child = ChildProcessByStdio<Writable, Readable, null>;

const CONNECTIONS = 32;
const PASSES = 5;

export function start(script: string, args: string[], env: NodeJS.ProcessEnv = {}): Child {
  return spawn(process.execPath, [join(root, 'out', script), ...args], {
    env: { ...process.env, ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
}

export async function nextLine(child: Child): Promise<string> {
  return String(await once(child.stdout, 'data')).trim();
}

/** Calls a second, until the slowest has finished. */
async function rateOf(clients: Child[]): Promise<number> {
  const began = performance.now();
  for (const client of clients) client.stdin.write('\n');
  const counts = await Promise.all(clients.map(nextLine));
  return (1000 * sum(counts.map(Number))) / (performance.now() - began);
}

export async function scaling({ contender, size }: Job): Promise<Figures> {
  const directory = temporaryFolder(memoryFolder);
  const options = { name: 'cache', directory, ...roomFor(size) };
  const cache = new SharedCuckooCache<string, string>(options);
  for (let i = 0; i < size; i++) cache.set(key(i), value(i));
  cache.close();
  const clients = (contender === OURS ? [2, 3] : [2]).map((seed) =>
    start('bench/shared-client.mjs', [JSON.stringify({ options, size, seed })]),
  );
  try {
    await Promise.all(clients.map(nextLine));
    const rates: number[] = [];
    for (let pass = 0; pass < PASSES; pass++) rates.push(await rateOf(clients));
    return { throughput: median(rates) };
  } finally {
    for (const client of clients) client.kill('SIGKILL');
  }
}

/** A size that Linux gives in one of a process's files. */
export function procBytes(pid: number | string | undefined, file: string, name: string): number {
  const text = readFileSync(`/proc/${pid}/${file}`, 'utf8');
  return 1024 * Number(RegExp(`^${name}:\\s+(\\d+)`, 'm').exec(text)?.[1]);
}

/** Counts a page that several processes share once among them. */
export function proportionalBytes(pid: number | string | undefined): number {
  return procBytes(pid, 'smaps_rollup', 'Pss');
}

/** Starts the server, makes the requests and kills it. */
async function visit(script: string, directory: string, pages: Uint32Array): Promise<Figures> {
  const server = start(script, [], { PORT: '0', CACHE_DIRECTORY: directory });
  const agent = new Agent({ keepAlive: true });
  try {
    const url = await nextLine(server);
    const workers = new Set<string>();
    let next = 0;
    let loads = 0;
    const lane = async (): Promise<void> => {
      while (next < pages.length) {
        const request = get(`${url}/products/${pages[next++]}`, { agent });
        const [response] = (await once(request, 'response')) as [IncomingMessage];
        expect(response.statusCode, 200, 'a response');
        workers.add(String(response.headers['x-worker']));
        if (response.headers['x-cache'] === 'miss') loads++;
        await once(response.resume(), 'end');
      }
    };
    await Promise.all(Array.from({ length: CONNECTIONS }, lane));
    expect(workers.size, 4, 'the workers');
    return { loads, memory: sum([...workers].map(proportionalBytes)) / 2 ** 20 };
  } finally {
    agent.destroy();
    server.kill('SIGKILL');
  }
}

/** `size` requests among half as many pages, and a twentieth as many more after a restart. */
export async function cluster({ contender, size }: Job): Promise<Figures> {
  const script = contender === OURS ? 'examples/cluster.mjs' : 'bench/cluster.mjs';
  const pages = zipfIndexes(size / 2);
  const later = pages.subarray(size, size + size / 20);
  const directory = temporaryFolder(memoryFolder);
  const figures = await visit(script, directory, pages.subarray(0, size));
  const { loads } = await visit(script, directory, later);
  return { ...figures, restarted: 100 * (1 - loads / later.length) };
}
