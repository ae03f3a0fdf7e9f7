// The commands in the README and the manual, under each package manager. They install HEAD.
import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { nodeBinary, unpack } from '../../out/scripts/runtimes.mjs';
import { output } from '../../out/scripts/shell.mjs';
import { isLinuxX64, root } from '../support/child';
import { env, tool } from './environment';
import { project, tarball } from './projects';

const read = (page) => readFileSync(join(root, page), 'utf8');
const within = (spec, path) => () => join(unpack(spec), path);

describe.runIf(isLinuxX64)("the README's commands", () => {
  const [, commands] = /```sh\n(.*?)```/s.exec(read('README.md'));

  test.each([
    [10, 20],
    [11, 24],
    [12, 26],
  ])('install it on npm %i and Node %i, and npm ci does so again', (npm, node) => {
    const programs = {
      npm: join(unpack(`npm@${npm}`), 'bin', 'npm-cli.js'),
      node: nodeBinary(node),
    };
    const app = project('npm', {}, programs);
    expect(app.run('npm', '--version')).toMatch(RegExp(`^${npm}\\.`));
    app.run('sh', '-ec', commands.replace('/path/to/cuckoo-collections', root));
    rmSync(join(app.cwd, 'node_modules'), { recursive: true });
    app.run('npm', 'ci');
    expect(app.run('node', 'job.js')).toBe('2000000 true');
  });
});

describe.runIf(isLinuxX64)("the manual's command", () => {
  test.each([
    ['pnpm 10', 'pnpm', () => tool('pnpm'), 'node'],
    ['pnpm 12', 'pnpm', within('@pnpm/exe.linux-x64@12', 'pnpm'), 'node'],
    ['Yarn 1', 'yarn', within('yarn@1', 'bin/yarn.js'), 'node'],
    ["Yarn 4, with Plug'n'Play", 'yarn', within('@yarnpkg/cli-dist@4', 'bin/yarn.js'), 'yarn node'],
    ['Bun', 'bun', within('@oven/bun-linux-x64@1', 'bin/bun'), 'bun'],
  ])('installs the tarball under %s', (_, name, path, runtime) => {
    const [, command] = RegExp(`\`(${name} add [^\`]*)\``).exec(read('docs/platforms.md'));
    const app = project(name, {}, { [name]: path() });
    copyFileSync(tarball, join(app.cwd, basename(tarball)));
    // Each keeps its store in this home, and Yarn would otherwise ask a registry of its own.
    const registry = output('npm', ['config', 'get', 'registry'], { env }).replace(/\/$/, '');
    Object.assign(app.env, {
      HOME: app.home,
      YARN_NPM_REGISTRY_SERVER: registry,
      npm_config_registry: registry,
    });
    app.run('sh', '-ec', command);
    expect(app.run('sh', '-c', `${runtime} job.js`)).toBe('2000000 true');
  });
});
