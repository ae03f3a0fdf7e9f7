// The installed package, under the tools that users have.
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sourceHash } from '../../out/scripts/prebuilds.mjs';
import { nodeBinary, unpack } from '../../out/scripts/runtimes.mjs';
import { output } from '../../out/scripts/shell.mjs';
import { inChild, isLinuxX64, root } from '../support/child';
import { CLASSES, inputOf, useKeyv } from '../support/keyv';
import { env, tool, tools } from './environment';
import { installed, project } from './projects';

test('the main job runs from the tarball, with scripts off and no compiler', () => {
  const app = installed('tarball');
  expect(app.run('node', 'job.js')).toBe('2000000 true');
  expect(app.run('npm', 'ls', '--all', '--parseable').split('\n')).toHaveLength(5);
  const { scripts, dependencies } = JSON.parse(
    readFileSync(join(app.cwd, 'node_modules/cuckoo-collections/package.json'), 'utf8'),
  );
  expect(Object.keys(dependencies)).toEqual(['@exodus/bytes', 'node-gyp-build', 'papaparse']);
  expect(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([]);
});

test('the command runs through npx', () => {
  const app = installed('command', { 'prices.csv': 'name;cents\ntea;350\n' });
  app.run('node', 'job.js');
  const command = (...args) => app.run('npx', '--no', '--', 'cuckoo-collections', ...args);
  expect(command('--version')).toMatch(/^\d+\.\d+\.\d+$/);
  expect(command('get', 'map.snapshot', 'key:7')).toBe('7');
  command('build', 'prices.csv', 'prices.cuckoo', '--key', 'name');
  expect(command('get', 'prices.cuckoo', 'tea')).toBe('{"name":"tea","cents":"350"}');
});

test("the README's demo runs in a clone, with no compiler", () => {
  const app = project('demo');
  app.run('git', 'clone', '--quiet', root, 'clone');
  const printed = app.run('sh', '-c', 'cd clone && npm ci && npm run demo -- --keys 20000');
  expect(printed).toContain('verified every entry');
});

test('import and require give the same objects', () => {
  const app = installed('esm', {
    'both.mjs': `import * as imported from 'cuckoo-collections';
      import { createRequire } from 'node:module';
      const required = createRequire(import.meta.url)('cuckoo-collections');
      console.log(Object.keys(required).filter((name) => imported[name] === required[name]).sort().join(' '));`,
  });
  expect(app.run('node', 'both.mjs')).toBe(
    'CuckooCache CuckooMap CuckooSet CuckooTable MAX_EVICTIONS ReadonlyCuckooMap ReadonlyCuckooSet SharedCuckooCache SnapshotError codecs copyItem createFnv fnv32 fnv32a fnv64 fnv64a itemsEqual xorFold',
  );
});

test.each(['typescript', 'typescript-newest-5'])(
  'its types compile on %s, with ES2022 or ESNext and no @types/node',
  (compiler) => {
    const app = installed(compiler);
    copyFileSync(join(root, 'test', 'types', 'api.mts'), join(app.cwd, 'api.mts'));
    for (const lib of ['es2022', 'esnext']) {
      const flags = [
        '--strict',
        '--noEmit',
        '--isolatedModules',
        '--exactOptionalPropertyTypes',
        '--module',
        'node16',
        '--target',
        'es2022',
        '--lib',
        lib,
      ];
      expect(
        app.run('node', join(tools, 'node_modules', compiler, 'bin', 'tsc'), ...flags, 'api.mts'),
      ).toBe('');
    }
  },
);

// Keyv 6 needs Node 22, so it is among the tools, where `npm ci` of the checkout does not warn of it.
const keyv6 = join(tools, 'node_modules', 'keyv');

test.for(CLASSES)('%s works as a Keyv 6 store, on Node 22', (Class, { skip }) => {
  skip(!isLinuxX64, 'Node 22 is fetched for linux-x64 only');
  expect(inChild(useKeyv, { input: inputOf(6, keyv6, Class), node: nodeBinary(22) })).toEqual({
    full: 100,
    iterated: 100,
    cleared: 0,
  });
});

test("both caches have the type of Keyv 6's stores", () => {
  const app = installed('keyv', {
    'store.mts': `import { CuckooCache, SharedCuckooCache } from 'cuckoo-collections';
      import { Keyv, type KeyvMapType } from 'keyv';
      const cache = new CuckooCache<string, string>({ max: 1 });
      new Keyv({ store: cache });
      // \`store\` takes anything, so this is the check with teeth.
      export const stores: KeyvMapType[] = [cache, new SharedCuckooCache<string, string>({ name: 'a', maxBytes: 1e6 })];`,
  });
  symlinkSync(keyv6, join(app.cwd, 'node_modules', 'keyv'));
  const tsc = join(tools, 'node_modules', 'typescript-newest-5', 'bin', 'tsc');
  const flags = [
    '--strict',
    '--noEmit',
    '--skipLibCheck',
    '--module',
    'node16',
    '--lib',
    'esnext,dom',
  ];
  expect(app.run('node', tsc, ...flags, 'store.mts')).toBe('');
});

test('works under Jest, whose matchers see the entries', () => {
  const spec = `const { CuckooCache, CuckooMap, SnapshotError, codecs } = require('cuckoo-collections');
    test('map', async () => {
      expect(new CuckooMap([[1, 2], [3, 4]])).toEqual(new CuckooMap([[3, 4], [1, 2]]));
      expect(new CuckooMap([[1, 2]])).toStrictEqual(new Map([[1, 2]]));
      expect(() => expect(new CuckooMap([[1, 2]])).toEqual(new CuckooMap([[1, 3]]))).toThrow(/- +1 => 3,.*\\+ +1 => 2,/s);
      const map = new CuckooMap([[Buffer.from('a'), 1]], { keyCodec: codecs.bytes });
      await map.save(__filename + '.snapshot');
      expect((await CuckooMap.load(__filename + '.snapshot', { keyCodec: codecs.bytes })).get(Uint8Array.of(97))).toBe(1);
      expect(() => CuckooMap.restore(new Uint8Array(9))).toThrow(SnapshotError);
    });
    test('cache', () => {
      let time = 0;
      const cacheOf = (key, ttl) => new CuckooCache({ max: 9, now: () => time }).set(key, 1, ttl);
      const [expired, other] = [cacheOf('a', 1), cacheOf('b', 0)];
      time = 2;
      expect(expired).not.toEqual(other);
      expect(other).toEqual(cacheOf('b', 0));
      expect(new CuckooMap([[1, 2]])).toMatchInlineSnapshot('\\nMap {\\n  1 => 2,\\n}\\n');
    });
    test('resetModules', () => {
      const [outer, inner] = [0, 100].map((from) => {
        jest.resetModules();
        return new (require('cuckoo-collections').CuckooSet)([1, 2, 3, 4, 5, 6].map((n) => n + from));
      });
      expect(Array.from(outer, (n) => [...inner].length && n)).toEqual([1, 2, 3, 4, 5, 6]);
    });`;
  const app = installed('jest', { 'a.test.js': spec, 'b.test.js': spec });
  expect(JSON.parse(app.run(tool('jest'), '--runInBand', '--json')).numPassedTests).toBe(6);
});

test('a failing assertion shows a diff under Vitest 3', () => {
  const spec = `import { CuckooCache, CuckooMap, CuckooSet, CuckooTable, ReadonlyCuckooMap } from 'cuckoo-collections';
    const tableOf = (id) => {
      const table = new CuckooTable({ numBuckets: 2, itemSize: 1 });
      table.insert({ id, bucket1: 0, bucket2: 1, data: Uint8Array.of(0) });
      return table;
    };
    test.each([
      (n) => new CuckooMap([['k', n]]),
      // Another key, since Vitest prints equal failures once.
      (n) => new ReadonlyCuckooMap([['r', n]]),
      (n) => new CuckooSet([n]),
      (n) => new CuckooCache({ max: 1 }).set('k', n),
      tableOf,
    ])('fails', (make) => expect(make(77)).toEqual(make(88)));
    test('passes', () => expect(new CuckooMap([[1, 2]])).toEqual(new Map([[1, 2]])));`;
  const app = installed('vitest', { 'a.test.mjs': spec });
  const { stdout, stderr } = spawnSync(tool('vitest'), ['run', '--globals', '--no-color'], {
    cwd: app.cwd,
    env: app.env,
    encoding: 'utf8',
  });
  expect(stdout).toMatch(/RUN +v3.*5 failed \| 1 passed/s);
  expect([/^- .*88n?,$/gm, /^\+ .*77n?,$/gm].map((line) => stderr.match(line).length)).toEqual([
    5, 5,
  ]);
});

test('an esbuild bundle runs with the package external, and otherwise names that remedy', () => {
  const app = installed('esbuild');
  const bundle = (...flags) => {
    app.run(
      tool('esbuild'),
      'job.js',
      '--bundle',
      '--platform=node',
      '--outfile=bundle/job.js',
      ...flags,
    );
    return app.run('node', 'bundle/job.js');
  };
  expect(bundle('--external:cuckoo-collections')).toBe('2000000 true');
  expect(bundle).toThrow('--external:cuckoo-collections');
});

test('with no binary, the error names the platform and commands that build one', () => {
  const app = installed('source');
  const loaded = () =>
    app.run(
      'node',
      '-p',
      "require('./node_modules/cuckoo-collections/dist/native/channel.js').addon.build",
    );
  expect(loaded()).toBe(`cuckoo-sources:${sourceHash()}`);
  rmSync(join(app.cwd, 'node_modules/cuckoo-collections/prebuilds'), { recursive: true });
  const message = app.run(
    'node',
    '-e',
    "try { require('cuckoo-collections') } catch (error) { console.log(error.message) }",
  );
  expect(message).toContain(`${process.platform}-${process.arch}`);
  for (const command of message.match(/^ {2}np.*/gm))
    output('sh', ['-c', command], { cwd: app.cwd, env });
  expect(loaded()).toBe('cuckoo-sources:local');
  expect(app.run('node', 'job.js')).toBe('2000000 true');
});

/** Runs what was built with the installed package gone, as it is on the machine that it is shipped to. */
function runAlone(app, ...command) {
  rmSync(join(app.cwd, 'node_modules'), { recursive: true });
  return app.run(...command);
}

test('the files that @vercel/nft traces are enough', () => {
  const app = installed('nft');
  app.run(tool('nft'), 'build', 'job.js');
  expect(runAlone(app, 'node', 'dist/job.js')).toBe('2000000 true');
});

test('an ncc bundle runs with no configuration', () => {
  const app = installed('ncc');
  app.run(tool('ncc'), 'build', 'job.js', '--out', 'bundle');
  expect(runAlone(app, 'node', 'bundle/index.js')).toBe('2000000 true');
});

test.runIf(isLinuxX64)("Bun's single executable runs with the prebuilds beside it", () => {
  const app = installed('bun');
  const bun = join(unpack('@oven/bun-linux-x64@1'), 'bin', 'bun');
  app.run(bun, 'build', '--compile', 'job.js', '--outfile', 'shipped/job');
  cpSync(join(app.cwd, 'node_modules/cuckoo-collections/prebuilds'), join(app.cwd, 'prebuilds'), {
    recursive: true,
  });
  expect(() => runAlone(app, './shipped/job')).toThrow('prebuilds folder beside it');
  renameSync(join(app.cwd, 'prebuilds'), join(app.cwd, 'shipped/prebuilds'));
  expect(app.run('./shipped/job')).toBe('2000000 true');
});

test.runIf(isLinuxX64)('under --permission, the error names the flags that are missing', () => {
  const app = installed('permission');
  const program =
    "try { require('cuckoo-collections'); console.log('ok') } catch (error) { console.log(error.message) }";
  const load = (...flags) =>
    app
      .run(nodeBinary(24), '--no-warnings', '--permission', ...flags, '-e', program)
      .split('\n')[0];
  const [all, onlyOurs] = ['', '/cuckoo-collections'].map(
    (part) => `--allow-fs-read=${app.cwd}/node_modules${part}`,
  );
  const [addons, alpine] = ['--allow-addons', '--allow-fs-read=/etc/alpine-release'];
  const needs = "Under Node's permission model, cuckoo-collections needs";
  expect([load(onlyOurs), load(all, alpine), load(all, addons), load(all, addons, alpine)]).toEqual(
    [`${needs} ${addons} ${all} ${alpine}`, `${needs} ${addons}`, `${needs} ${alpine}`, 'ok'],
  );
});

test('cuckoo-collections/redis asks for node-redis, and takes the first release that has a cache', () => {
  const app = installed('redis', {
    'cache.mjs': `import { CuckooClientSideCache } from 'cuckoo-collections/redis';
      const { createClient } = await import('@redis/client');
      const clientSideCache = new CuckooClientSideCache({ maxBytes: 1e6 });
      console.log(createClient({ RESP: 3, clientSideCache }).clientSideCache === clientSideCache, clientSideCache.stats().hitRate());`,
  });
  expect(() => app.run('node', 'cache.mjs')).toThrow('npm install redis');
  app.run('npm', 'install', '--ignore-scripts', '@redis/client@5.1.0');
  expect(app.run('node', 'cache.mjs')).toBe('true 1');
});
