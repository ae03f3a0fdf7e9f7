// The library in a real Next.js app, configured as the manual says, and shipped as a standalone build.
import { spawn } from 'node:child_process';
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../support/child';
import { freePort } from '../support/redis';
import { project, tarball } from './projects';

const manual = readFileSync(join(root, 'docs', 'platforms.md'), 'utf8');
const FILES = {
  'next.config.js': `module.exports = { output: 'standalone', ${/`(serverExternalPackages.*?)`/.exec(manual)[1]} };`,
  'visits.js': `import { SharedCuckooCache } from 'cuckoo-collections';
    export const visits = new SharedCuckooCache({ name: 'visits', directory: process.env.CACHE, maxBytes: 2 ** 20 });`,
  'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
  'app/page.js': `import { visits } from '../visits';
    export const dynamic = 'force-dynamic';
    export default () => <p>{'Visits: ' + visits.get('count')}</p>;`,
  'app/visit/route.js': `import { visits } from '../../visits';
    export const POST = () => Response.json(visits.increment('count'));`,
};

test.each(['turbopack', 'webpack'])(
  'a route and a page share a cache, built by %s',
  async (bundler) => {
    const app = project('next', FILES);
    Object.assign(app.env, { NEXT_TELEMETRY_DISABLED: '1', CACHE: join(app.home, 'cache') });
    app.run('npm', 'install', '--ignore-scripts', tarball, 'next@16.5', 'react@19', 'react-dom@19');
    app.run('npx', '--no', '--', 'next', 'build', `--${bundler}`);
    const shipped = join(app.home, 'shipped');
    renameSync(join(app.cwd, '.next', 'standalone'), shipped);
    rmSync(app.cwd, { recursive: true });

    const port = await freePort();
    const server = spawn('node', ['server.js'], {
      cwd: shipped,
      env: { ...app.env, HOSTNAME: '127.0.0.1', PORT: String(port) },
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    onTestFinished(() => server.kill('SIGKILL'));
    const text = async (path, method?) =>
      (await fetch(`http://127.0.0.1:${port}${path}`, { method })).text();
    await expect.poll(() => text('/')).toContain('Visits: undefined');
    expect([await text('/visit', 'POST'), await text('/visit', 'POST')]).toEqual(['1', '2']);
    expect(await text('/')).toContain('Visits: 2');
  },
);
