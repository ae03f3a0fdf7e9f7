// Places for the shared cache and its peers, all in memory where the system has such a place.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

export const memoryFolder: string = existsSync('/dev/shm') ? '/dev/shm' : tmpdir();

/** A new folder, by default in the system's temporary one, that lasts until the process ends. */
export function temporaryFolder(parent: string = tmpdir()): string {
  const folder = mkdtempSync(join(parent, 'cuckoo-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return folder;
}

/** Starts a redis-server that lasts until the process ends, and gives the path of its Unix socket. */
export async function startRedis(): Promise<string> {
  const folder = temporaryFolder(memoryFolder);
  const path = join(folder, 'socket');
  const server = spawn('redis-server', ['--port', '0', '--unixsocket', path, '--save', ''], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  process.on('exit', () => server.kill('SIGKILL'));
  for await (const line of createInterface(server.stdout)) {
    if (!/ready to accept/i.test(line)) continue;
    server.unref();
    (server.stdout as Socket).unref();
    return path;
  }
  throw new Error('Redis did not start');
}
