// Loads the example server on loopback with wrk, while it saves.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { output, root } from '../../scripts/shell.mjs';
import { expect, type Figures, type Job } from '../measure.mjs';
import { temporaryFolder } from '../shared-stores.mjs';

const SECONDS = 20;
const WARM_UP_SECONDS = 1;

/** New keys start from `fresh`. */
function load(port: string, seconds: number, size: number, fresh: number): Figures {
  const script = join(root, 'bench', 'server.lua');
  const report = output('wrk', [
    ...['-t1', '-c32', `-d${seconds}s`, '--timeout', '30s', '-s', script],
    ...[`http://127.0.0.1:${port}`, '--', String(size), String(fresh)],
  ]);
  const { errors, ...figures } = JSON.parse(report.slice(report.lastIndexOf('{'))) as Figures;
  expect(errors, 0, 'failed requests');
  return figures;
}

export async function server({ contender, size }: Job): Promise<Figures> {
  const folder = temporaryFolder();
  const script = join(root, 'out', 'bench', 'server.mjs');
  const args = [...process.execArgv, script, contender, String(size), join(folder, 'cache')];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  try {
    const port = String(await once(child.stdout, 'data')).trim();
    const dots = text(child.stdout);
    // Node accepts one connection for each turn of its loop, and the turns are slow until the HTTP
    // code has been compiled. So the last connection's first request waits, whatever the cache.
    const start = load(port, WARM_UP_SECONDS, size, size);
    const figures = load(port, size < 1_000_000 ? 3 : SECONDS, size, 2 * size);
    child.kill('SIGKILL');
    return { ...figures, worstAtStart: start.worst, saves: (await dots).length };
  } finally {
    child.kill('SIGKILL');
    await closed;
  }
}
