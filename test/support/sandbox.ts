// Wrappers for `startProgram`, which give a process other surroundings.
import { spawnSync } from 'node:child_process';

/** Runs the shell command in a mount namespace of the process's own. */
export const mounting = (command) => [
  'unshare',
  '--mount',
  'sh',
  '-c',
  `${command} && exec "$@"`,
  'sh',
];

/** Returns the wrapper, or skips the test if it does not work here. */
export function needs({ skip }, wrapper) {
  const [file, ...args] = wrapper;
  skip(
    spawnSync(file, [...args, 'true']).status !== 0,
    `it needs ${file}, and the right to use it`,
  );
  return wrapper;
}
