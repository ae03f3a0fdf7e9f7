// Programs under other runtimes than this one. Their binaries are for Linux x64.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unpack } from '../../out/scripts/runtimes.mjs';
import { programOf, temporaryFolder, unsanitizedEnv } from './child';

export const bun = () => [join(unpack('@oven/bun-linux-x64@1'), 'bin', 'bun')];
export const deno = (permissions = ['--allow-all']) => [
  join(unpack('@deno/linux-x64-glibc@2'), 'deno'),
  'run',
  ...permissions,
];

/** Runs `body` to its end, as `inChild` does, and gives what `spawnSync` does. */
export function runIn([file, ...args], body, input?) {
  const program = join(temporaryFolder(), 'program.cjs');
  writeFileSync(program, programOf(body, input));
  // The sanitized addon is for Node.
  return spawnSync(file, [...args, program], {
    encoding: 'utf8',
    env: unsanitizedEnv,
    timeout: 120_000,
  });
}

export function resultIn(command, body, input?) {
  const { stdout, stderr, signal } = runIn(command, body, input);
  if (stdout === '') throw new Error(`${signal ?? ''} ${stderr}`);
  return JSON.parse(stdout);
}
