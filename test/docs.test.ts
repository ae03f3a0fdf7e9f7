// The manual: its samples run, and its links lead somewhere.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import * as library from 'cuckoo-collections';
import GithubSlugger from 'github-slugger';
import { describe, expect, test } from 'vitest';
import { output } from '../out/scripts/shell.mjs';
import { root, temporaryFolder } from './support/child';
import { linksOf, withoutCode } from './support/links';
import { freePort, hasRedis, startRedis } from './support/redis';

const pagesIn = (folder) =>
  readdirSync(join(root, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`);
const usersPages = pagesIn('docs');
const written = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...usersPages,
  ...pagesIn('docs/internals'),
];
const reference = pagesIn('docs/api');
const pages = [...written, ...reference];
const read = (page) => readFileSync(join(root, page), 'utf8');

describe('samples', () => {
  const samplesOf = (language) =>
    pages.flatMap((page) =>
      Array.from(
        read(page).matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs')),
        ([, code]) => [page, code],
      ),
    );

  const arrowsOf = (code) => Array.from(code.matchAll(/\/\/ → (.*)/g), ([, line]) => line);

  /** An empty project that has the package. */
  function newProject() {
    const cwd = temporaryFolder();
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(root, join(cwd, 'node_modules', 'cuckoo-collections'), 'junction');
    for (const peer of [
      '@types',
      'redis',
      'dataloader',
      'prom-client',
      'bson',
      'decimal.js',
      'luxon',
    ])
      symlinkSync(join(root, 'node_modules', peer), join(cwd, 'node_modules', peer), 'junction');
    return cwd;
  }

  /** Runs a command in such a project, and gives the lines that it prints. */
  function linesOf(command, args, env = {}) {
    const options = { cwd: newProject(), env: { ...process.env, FORCE_COLOR: '0', ...env } };
    return output(command, args, options).split('\n');
  }

  // Performance opens with its table instead.
  test.each(['README.md', ...usersPages.filter((page) => page !== 'docs/performance.md')])(
    '%s has one before its first section',
    (page) => expect(read(page).split('\n## ')[0]).toMatch(/```(js|console)\n/),
  );

  test.for(samplesOf('js'))(
    'one in %s prints what its arrows say (%#)',
    async ([, code], { skip }) => {
      const env = {};
      if (code.includes('REDIS_URL')) {
        skip(!hasRedis, 'it needs redis-server');
        const port = await freePort();
        await startRedis(port);
        env.REDIS_URL = `redis://127.0.0.1:${port}`;
      }
      expect(linesOf(process.execPath, ['--input-type=module', '-e', code], env)).toEqual(
        arrowsOf(code),
      );
    },
  );

  const examples = new Set(
    reference.flatMap((page) =>
      Array.from(read(page).matchAll(/^#+ Example\n\n```ts\n(.*?)```/gms), ([, code]) => code),
    ),
  );
  test('the examples in the reference print what their arrows say', () => {
    expect(examples.size).toBeGreaterThan(20);
    const names = Object.keys(library).filter((name) => name !== 'default');
    const blocks = [...examples].map((code) => `{${code}}`).join('\n');
    const program = `import { ${names} } from 'cuckoo-collections';\n${blocks}`;
    expect(linesOf(process.execPath, ['--input-type=module', '-e', program])).toEqual(
      arrowsOf(blocks),
    );
  });

  test('those of the README and of the guide to caching compile in strict TypeScript', () => {
    const cwd = newProject();
    const samples = samplesOf('js').filter(([page]) =>
      ['README.md', 'docs/caching.md'].includes(page),
    );
    expect(samples.length).toBeGreaterThan(3);
    for (const [i, [, code]] of samples.entries()) writeFileSync(join(cwd, `${i}.mts`), code);
    const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', types: ['node'] };
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    const tsc = join(root, 'node_modules', 'typescript', 'bin', 'tsc');
    expect(output(process.execPath, [tsc], { cwd })).toBe('');
  });

  const recipes = read('docs/loading.md').split('\n## Recipes')[1];
  test.for(samplesOf('js').filter(([, code]) => recipes.includes(code)))(
    'a recipe in %s works in a shared cache too (%#)',
    ([, code]) => {
      const place = JSON.stringify({ name: 'cache', directory: 'private', maxBytes: 2 ** 20 });
      const shared = code
        .replace('{ CuckooCache }', '{ CuckooCache, SharedCuckooCache }')
        .replace(
          'const cache = new CuckooCache({',
          `const cache = new SharedCuckooCache({ ...${place},`,
        );
      expect(shared).toContain('new SharedCuckooCache');
      expect(linesOf(process.execPath, ['--input-type=module', '-e', shared])).toEqual(
        arrowsOf(code),
      );
    },
  );

  test.for(samplesOf('console'))(
    'the commands in %s print what follows them (%#)',
    ([, text], { skip }) => {
      skip(process.platform === 'win32', 'they are for a POSIX shell');
      const lines = text.trimEnd().split('\n');
      const commands = lines.filter((line) => line.startsWith('$ ')).map((line) => line.slice(2));
      // The install tests run the real npx.
      const npx = 'npx() { shift; node node_modules/cuckoo-collections/dist/cli/main.js "$@"; }';
      expect(linesOf('sh', ['-ec', [npx, ...commands].join('\n')])).toEqual(
        lines.filter((line) => !line.startsWith('$ ')),
      );
    },
  );
});

test('the reference has a page for every export, and a heading for every member of a class', () => {
  const headingsOf = (name) => read(`docs/api/${name}.md`).match(/(?<=^### )\w+/gm) ?? [];
  const ofEveryClass = ['constructor', 'length', 'name', 'prototype'];
  const missing = Object.entries(library).flatMap(([name, value]) => {
    if (name === 'default') return [];
    const headings = headingsOf(name);
    if (!name.includes('Cuckoo')) return [];
    // A read-only collection has these only to refuse them.
    const refused = name.startsWith('Readonly') ? /^(set|add|delete|clear|getOrInsert.*)$/ : /^$/;
    return [value, value.prototype]
      .flatMap(Object.getOwnPropertyNames)
      .filter((member) => /^\w+$/.test(member) && !refused.test(member))
      .filter((member) => !ofEveryClass.includes(member) && !headings.includes(member))
      .map((member) => `${name}.${member}`);
  });
  expect(missing).toEqual([]);
});

test("users' pages name releases by version, never by commit", () => {
  const hashes = ['README.md', ...usersPages].flatMap(
    (page) => withoutCode(root, page).match(/\b(?=\d*[a-f])(?=[a-f]*\d)[\da-f]{7}\b/g) ?? [],
  );
  expect(hashes).toEqual([]);
});

describe('links', () => {
  const links = pages.flatMap((page) => linksOf(root, page));

  function anchorsOf(page) {
    const slugger = new GithubSlugger();
    return Array.from(withoutCode(root, page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
      slugger.slug(heading),
    );
  }

  test('each leads to a file that exists', () => {
    expect(links.length).toBeGreaterThan(100);
    expect(links.filter(({ target }) => !existsSync(join(root, target)))).toEqual([]);
  });

  test('each anchor is a heading of its page', () => {
    const anchored = links.filter(({ anchor }) => anchor !== undefined);
    expect(anchored.length).toBeGreaterThan(30);
    expect(anchored.filter(({ target, anchor }) => !anchorsOf(target).includes(anchor))).toEqual(
      [],
    );
  });

  test('the README leads to every page', () => {
    const reached = links
      .filter(({ page }) => page === 'README.md')
      .map(({ target }) => join(target));
    expect(
      [...written.slice(1), 'docs/api/README.md'].filter((page) => !reached.includes(join(page))),
    ).toEqual([]);
  });
});
