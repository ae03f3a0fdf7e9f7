// Users' projects, in empty folders outside the checkout, on a machine with no compiler.
import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';
import { output } from '../../out/scripts/shell.mjs';
import { env } from './environment';

export const tarball = inject('tarball');

const PROGRAMS = ['node', 'npm', 'npx', 'sh', 'git', 'env', 'sed', 'dirname', 'uname', 'basename'];
const found = Object.fromEntries(
  PROGRAMS.map((name) => [name, output('sh', ['-c', `command -v ${name}`])]),
);

const MAIN_JOB = `
  const map = new CuckooMap();
  for (let i = 0; i < 2e6; i++) map.set('key:' + i, i);
  let right = 0;
  for (let i = 0; i < 2e6; i++) if (map.get('key:' + i) === i) right++;
  map.save('map.snapshot').then(() => CuckooMap.load('map.snapshot')).then((copy) => console.log(right, copy.digest() === map.digest()));`;

/** It has `job.js`. `programs` are paths by name, which it finds in the place of the system's. */
export function project(name, files = {}, programs = {}) {
  const home = mkdtempSync(join(dirname(tarball), `${name}-`));
  const [cwd, PATH] = [join(home, 'app'), join(home, 'bin')];
  mkdirSync(PATH);
  for (const [program, path] of Object.entries({ ...found, ...programs }))
    symlinkSync(path, join(PATH, program));
  const all = {
    'package.json': '{}',
    'job.js': `const { CuckooMap } = require('cuckoo-collections');${MAIN_JOB}`,
    ...files,
  };
  for (const [file, text] of Object.entries(all)) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), text);
  }
  const options = { cwd, env: { ...env, PATH } };
  return { ...options, home, run: (command, ...args) => output(command, args, options) };
}

export function installed(name, files?) {
  const app = project(name, files);
  app.run('npm', 'install', '--ignore-scripts', tarball);
  return app;
}
