// What would be published, and the workflows that would publish it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { binaryOf, TARGETS } from '../../out/scripts/prebuilds.mjs';
import { fromCondaForge, hasCondaForge } from '../../out/scripts/runtimes.mjs';
import { isInstalled, output } from '../../out/scripts/shell.mjs';
import { linksOf } from '../support/links';
import { env, tool } from './environment';
import { installed, project, tarball } from './projects';

test('publint and arethetypeswrong accept it', () => {
  expect(output(tool('publint'), ['run', '--strict', tarball], { env })).not.toMatch(
    /Errors:|Warnings:/,
  );
  expect(output(tool('attw'), [tarball], { env })).toContain('No problems found');
});

test('it has every binary, and every file that its pages link to', () => {
  const folder = join(installed('links').cwd, 'node_modules', 'cuckoo-collections');
  for (const target of TARGETS) {
    const path = join(
      folder,
      'prebuilds',
      `${target.platform}-${target.arch}`,
      basename(binaryOf(target)),
    );
    expect(readFileSync(path).equals(readFileSync(binaryOf(target))), path).toBe(true);
  }
  const pages = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.md'));
  const links = pages.flatMap((page) => linksOf(folder, page));
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(({ target }) => !existsSync(join(folder, target)))).toEqual([]);
});

test('a dry run of npm publish has nothing to correct', () => {
  const app = project('publish');
  output('tar', ['xf', tarball, '--strip-components=1'], { cwd: app.cwd });
  // --force, since this version may have been published. No dry run needs a login.
  const printed = app.run('sh', '-c', 'npm publish --dry-run --ignore-scripts --force 2>&1');
  expect(printed).toMatch(/^\+ cuckoo-collections@\d/m);
  const warnings = printed.match(/^npm warn.*/gm) ?? [];
  expect(warnings.filter((line) => !/--force|logged in/.test(line))).toEqual([]);
});

test('actionlint accepts the workflows', ({ skip }) => {
  const onPath = isInstalled('actionlint');
  skip(!onPath && !hasCondaForge(), 'it needs actionlint, or micromamba to fetch it');
  expect(output(onPath ? 'actionlint' : fromCondaForge('actionlint', 'actionlint'), [])).toBe('');
});
