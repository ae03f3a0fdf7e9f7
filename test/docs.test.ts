import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { output } from '../out/scripts/shell.mjs';
import { root } from './support/child';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(root, page), 'utf8');
const samples = pages.flatMap((page) =>
  Array.from(read(page).matchAll(/```js\n(.*?)```/gs), ([, code]) => [page, code]),
);

test('the README has samples', () => {
  expect(samples.some(([page]) => page === 'README.md')).toBe(true);
});

test.each(samples)('a sample in %s prints what its arrows say (%#)', (_page, code) => {
  const expected = Array.from(code.matchAll(/\/\/ → (.*)/g), ([, line]) => line);
  const env = { ...process.env, FORCE_COLOR: '0' };
  expect(
    output(process.execPath, ['--input-type=module', '-e', code], { env }).split('\n'),
  ).toEqual(expected);
});

test('links lead to files that exist', () => {
  const links = pages.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\(([^)#:]+)[)#]/g), ([, link]) =>
      join(root, dirname(page), link),
    ),
  );
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter((link) => !existsSync(link))).toEqual([]);
});
