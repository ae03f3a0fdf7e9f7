// The handler for SIGBUS takes only the faults of our own mappings.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { nodeBinary } from '../../out/scripts/runtimes.mjs';
import { isLinuxX64, root } from '../support/child';
import { bun, deno, runIn } from '../support/runtimes';

/** Takes these steps in order, and prints what comes of each. */
async function takeSteps(library, { folder, steps, root }) {
  const fs = require('node:fs');
  const say = (word) => fs.writeSync(1, `${word} `);
  const foreign = { exports: {} };
  process.dlopen(foreign, `${folder}/foreign.node`);
  const tables = [];
  const open = ({ ReadonlyCuckooSet }) => {
    const path = `${folder}/table${tables.length}`;
    fs.writeFileSync(path, new ReadonlyCuckooSet([1]).snapshot());
    tables.push([path, ReadonlyCuckooSet.open(path)]);
  };
  const inWorker = (from, then = '') =>
    new Promise((done) => {
      const [program, path] = [`${folder}/worker.cjs`, JSON.stringify(`${folder}/of-worker`)];
      fs.writeFileSync(
        program,
        `const { ReadonlyCuckooSet } = require(${JSON.stringify(from)});
         require('node:fs').writeFileSync(${path}, new ReadonlyCuckooSet([1]).snapshot());
         ReadonlyCuckooSet.open(${path}).has(1); ${then}`,
      );
      new (require('node:worker_threads').Worker)(program).on('exit', done);
    });
  const actions = {
    open: () => open(library),
    openCopy: () => open(require(`${folder}/copy`)),
    // This thread has not loaded the copy, so the worker is its last user.
    endedWorker: () => inWorker(`${folder}/copy`),
    handler: () => foreign.exports.handle(),
    listener: () => process.on('SIGBUS', () => say('heard')),
    truncate() {
      for (const [path, table] of tables) {
        fs.truncateSync(path);
        require('node:assert').throws(() => table.has(1), { code: 'ERR_SNAPSHOT_DAMAGED' });
        say('refused');
      }
    },
    fault: () => foreign.exports.fault(),
    faultInWorker: () =>
      inWorker(
        root,
        `const foreign = { exports: {} };
         process.dlopen(foreign, ${JSON.stringify(`${folder}/foreign.node`)});
         foreign.exports.fault();`,
      ),
    async send() {
      process.kill(process.pid, 'SIGBUS');
      await new Promise((done) => setTimeout(done, 1000));
    },
    trap() {
      // A module whose one function reads past the end of its memory.
      const hex =
        '0061736d010000000105016000017f030201000503010000070501016600000a0901070041002802000b';
      const { f } = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(hex, 'hex')))
        .exports;
      require('node:assert').throws(f, WebAssembly.RuntimeError);
      say('trapped');
    },
  };
  for (const step of steps) await actions[step]();
  return 'alive';
}

describe.runIf(isLinuxX64)('SIGBUS', () => {
  let folder: string;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'cuckoo-test-'));
    execFileSync('g++', [
      ...['-shared', '-fPIC', '-I', join(root, 'node_modules', 'node-api-headers', 'include')],
      ...[join(root, 'test', 'support', 'foreign-mapping.cpp'), '-o', join(folder, 'foreign.node')],
    ]);
    for (const part of ['package.json', 'dist', 'build/Release/cuckoo.node'])
      cpSync(join(root, part), join(folder, 'copy', part), { recursive: true });
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  function outcomeOf(command, steps) {
    const { stdout, signal, status } = runIn(command, takeSteps, {
      folder,
      root,
      steps: steps.split(' '),
    });
    return `${stdout.trim()} ${signal ?? status}`.trim();
  }

  describe.each([
    ['this Node', () => [process.execPath]],
    ['Node 26', () => [nodeBinary(26)]],
    ['Bun', bun],
    ['Deno', deno],
  ])('on %s', (_, command) => {
    const WAYS = [
      ['open truncate', 'refused'],
      ['open openCopy truncate', 'refused refused'],
      ['endedWorker', ''],
      ['open endedWorker truncate', 'refused'],
      ['endedWorker open truncate', 'refused'],
    ];

    test.each(WAYS)("after `%s`, another's fault reaches the earlier handler", (steps, said) => {
      expect(outcomeOf(command(), `handler ${steps} fault`)).toBe(
        `${said} handled "alive" 0`.trim(),
      );
    });

    test('with no such handler, it ends the process as it would without us', () => {
      const alone = outcomeOf(command(), 'fault');
      expect(alone).toMatch(/^SIG/);
      for (const [steps, said] of WAYS)
        expect(outcomeOf(command(), `${steps} fault`), steps).toBe(`${said} ${alone}`.trim());
      expect(outcomeOf(command(), 'open faultInWorker')).toBe(alone);
    });

    test('a signal that is sent does what it would without us', () => {
      expect(outcomeOf(command(), 'open send')).toBe(outcomeOf(command(), 'send'));
    });

    test('WebAssembly still traps', () => {
      expect(outcomeOf(command(), 'open trap truncate trap')).toBe(
        'trapped refused trapped "alive" 0',
      );
    });
  });

  test("Node's own listener hears a signal that is sent, and not our faults", () => {
    expect(outcomeOf([process.execPath], 'open listener open truncate send')).toBe(
      'refused refused heard "alive" 0',
    );
  });
});
