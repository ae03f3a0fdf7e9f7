// Runs the command `build`, as a user would.
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import * as library from 'cuckoo-collections';
import { expect } from 'vitest';
import { root, temporaryFolder } from './child';

export const MAIN = join(root, 'dist', 'cli', 'main.js');

/** With the heap that any input must fit. */
export function run(cwd, args, input = '') {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      ['--max-old-space-size=256', MAIN, ...args],
      { cwd, maxBuffer: 2 ** 26 },
      (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.on('error', () => undefined).end(input);
  });
}

export async function attempt(contents, flags, name = 'in.csv') {
  const cwd = temporaryFolder();
  if (name !== '-') fs.writeFileSync(join(cwd, name), contents);
  fs.writeFileSync(join(cwd, 'out'), 'old');
  const result = await run(
    cwd,
    ['build', name, 'out', ...(flags.match(/\S+/g) ?? [])],
    name === '-' ? contents : '',
  );
  expect(fs.readdirSync(cwd).filter((each) => each !== name)).toEqual(['out']);
  return { ...result, path: join(cwd, 'out') };
}

/** Opens the table with the very code that the command prints. */
export async function built(contents, flags, name?) {
  const { status, stdout, stderr, path } = await attempt(contents, flags, name);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const lines = stdout.trimEnd().split('\n');
  const code = lines.pop().replace("'out'", 'path');
  const table = new Function(...Object.keys(library), 'path', `${code} return table;`)(
    ...Object.values(library),
    path,
  );
  return { table, lines, code, path };
}

export const entriesOf = async (...args) => [...(await built(...args)).table];

export async function expectRefusal(words, ...args) {
  const { status, stdout, stderr, path } = await attempt(...args);
  expect({ status, stdout, stderr, old: fs.readFileSync(path, 'utf8') }).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^cuckoo-collections: \P{Cc}+\n$/u),
    old: 'old',
  });
  expect(stderr).toContain(words);
}
