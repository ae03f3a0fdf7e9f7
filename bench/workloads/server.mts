// Loads examples/server.mts on loopback with wrk.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { output, root } from '../../scripts/shell.mjs';
import { expect, type Figures, type Job } from '../measure.mjs';

const SECONDS = 20;

export async function server({ contender, size }: Job): Promise<Figures> {
  const script = join(root, 'out', 'bench', 'server.mjs');
  const child = spawn(process.execPath, [...process.execArgv, script, contender, String(size)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [port] = await once(child.stdout, 'data');
    const seconds = size < 1_000_000 ? 2 : SECONDS;
    const report = output('wrk', [
      ...[
        '-t1',
        '-c32',
        `-d${seconds}s`,
        '--timeout',
        '30s',
        '-s',
        join(root, 'bench', 'server.lua'),
      ],
      ...[`http://127.0.0.1:${String(port).trim()}`, '--', String(size)],
    ]);
    const { errors, ...figures } = JSON.parse(report.slice(report.lastIndexOf('{'))) as Figures;
    expect(errors, 0, 'failed requests');
    return figures;
  } finally {
    child.kill('SIGKILL');
  }
}
