import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';

export const root = join(import.meta.dirname, '..', '..');
export const isLinuxX64 = process.platform === 'linux' && process.arch === 'x64';

/** It takes root, and a Node that does not refuse, as one linked to a shared libuv may. */
export function canChangeUser(): boolean {
  if (process.getuid?.() !== 0) return false;
  return spawnSync(process.execPath, ['--eval', 'process.setuid(65534)']).status === 0;
}

/** This process's environment, without the sanitizer and the addon that test:sanitized puts in it. */
export const unsanitizedEnv = {
  ...process.env,
  LD_PRELOAD: undefined,
  CUCKOO_COLLECTIONS_PREBUILD: undefined,
};

/** A program that calls `body(library, input)`, which must use nothing else from its surroundings. */
export function programOf(body, input?) {
  return `
    globalThis.settledRss = async () => {
      for (let i = 0; i < 3; i++) { gc(); await new Promise((done) => setTimeout(done, 30)); }
      return process.memoryUsage.rss() / 2 ** 20;
    };
    globalThis.peakRss = () => process.resourceUsage().maxRSS / 1024;
    const self = module;
    globalThis.reload = (withAddon) => {
      for (const path of Object.keys(require.cache))
        if (withAddon || !path.endsWith('.node')) delete require.cache[path];
      self.children.length = 0;
      return require(${JSON.stringify(root)});
    };
    Promise.resolve((${body})(require(${JSON.stringify(root)}), ${JSON.stringify(input)}))
      .then((result) => console.log(JSON.stringify(result ?? null)));`;
}

/** Runs `body` in a new process, and returns its result. `limit` is the arguments of `ulimit`. */
export function inChild(
  body,
  { input = undefined, node = process.execPath, limit = '', flags = [], env = process.env } = {},
) {
  const command = [
    node,
    '--expose-gc',
    '--max-old-space-size=8000',
    ...flags,
    '-e',
    programOf(body, input),
  ];
  const [file, ...args] = limit
    ? ['bash', '-c', `ulimit ${limit} && exec "$@"`, 'bash', ...command]
    : command;
  const { status, signal, stdout, stderr } = spawnSync(file, args, {
    cwd: root,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`The child ended with ${signal ?? status}:\n${stderr}`);
  return JSON.parse(stdout);
}

let leftByTest: { children: ChildProcess[]; workers: Worker[]; folders: string[] } | undefined;

/** What the running test has made. Its folders go last, since Windows refuses to remove one that is in use. */
function toCleanUp() {
  if (leftByTest !== undefined) return leftByTest;
  leftByTest = { children: [], workers: [], folders: [] };
  const { children, workers, folders } = leftByTest;
  onTestFinished(async () => {
    leftByTest = undefined;
    await Promise.all([
      ...children.map((child) => child.kill('SIGKILL') && once(child, 'exit')),
      ...workers.map((worker) => worker.terminate()),
    ]);
    for (const folder of folders) rmSync(folder, { recursive: true, force: true });
  });
  return leftByTest;
}

/** Starts a process that is killed, at the latest, when the test ends. */
export function start(file, args, options = {}) {
  const child = spawn(file, args, { cwd: root, stdio: ['pipe', 'pipe', 'inherit'], ...options });
  toCleanUp().children.push(child);
  return child;
}

function reading(stream) {
  const lines = createInterface({ input: stream })[Symbol.asyncIterator]();
  return async () => {
    const { done, value } = await lines.next();
    if (done) throw new Error('The child has ended');
    return JSON.parse(value);
  };
}

/** Starts `body` in a new process. `next()` gives each line of JSON that it prints, its result last. */
export function startProgram(body, input, { wrapper = [], ...options } = {}) {
  const [file, ...args] = [...wrapper, process.execPath, '-e', programOf(body, input)];
  const child = start(file, args, options);
  return Object.assign(child, { next: reading(child.stdout) });
}

/** The same in a thread. */
export function startThread(body, input) {
  const worker = new Worker(programOf(body, input), { eval: true, stdout: true, stdin: true });
  toCleanUp().workers.push(worker);
  return Object.assign(worker, { next: reading(worker.stdout) });
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'cuckoo-test-'));
  toCleanUp().folders.push(folder);
  return folder;
}
