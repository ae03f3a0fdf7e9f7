// Writes docs/api from the TSDoc. With --check, only fails if those pages are out of date.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { tidyPage } from './reference-pages.mjs';
import { cacheDir, output, root, run } from './shell.mjs';

const tools = join(root, 'scripts', 'reference');
const target = join(root, 'docs', 'api');

function pagesIn(folder: string): Map<string, string> {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return new Map(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

function generate(): Map<string, string> {
  const draft = join(cacheDir, 'reference');
  output('npm', ['ci', '--no-audit', '--no-fund'], { cwd: tools });
  run('npx', ['typedoc', '--out', draft], { cwd: tools });
  const entry = readFileSync(join(tools, 'entry.ts'), 'utf8');
  const unexported = Array.from(entry.matchAll(/export type \{(.*?)\}/gs), ([, names]) =>
    names.split(',').map((name) => name.trim()),
  ).flat();
  const pages = pagesIn(draft);
  for (const [name, page] of pages) {
    const isExported = !unexported.includes(basename(name, '.md'));
    pages.set(name, tidyPage(page, isExported ? '' : 'The package does not export this name.'));
  }
  return pages;
}

const wanted = generate();
if (process.argv.includes('--check')) {
  const found = pagesIn(target);
  const names = new Set([...wanted.keys(), ...found.keys()]);
  const stale = [...names].filter((name) => wanted.get(name) !== found.get(name));
  if (stale.length !== 0) {
    console.error(`Out of date in docs/api: ${stale.join(', ')}. Run npm run docs.`);
    process.exitCode = 1;
  }
} else {
  rmSync(target, { recursive: true, force: true });
  mkdirSync(target);
  for (const [name, page] of wanted) writeFileSync(join(target, name), page);
}
