// Places for the shared cache and its peers, all in memory where the system has such a place.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

export const memoryFolder: string = existsSync('/dev/shm') ? '/dev/shm' : tmpdir();

export async function inMemoryFolder<T>(use: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(memoryFolder, 'cuckoo-bench-'));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** In the system's temporary folder, until the process ends. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'cuckoo-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return folder;
}

/** Runs a redis-server that listens only on a Unix socket, whose path it passes on. */
export function withRedis<T>(use: (path: string) => Promise<T>): Promise<T> {
  return inMemoryFolder(async (folder) => {
    const path = join(folder, 'socket');
    const server = spawn('redis-server', ['--port', '0', '--unixsocket', path, '--save', ''], {
      cwd: folder,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    try {
      for await (const line of createInterface(server.stdout))
        if (/ready to accept/i.test(line)) return await use(path);
      throw new Error('Redis did not start');
    } finally {
      server.kill('SIGKILL');
    }
  });
}
