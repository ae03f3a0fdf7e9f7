import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const withoutCode = (folder, page) =>
  readFileSync(join(folder, page), 'utf8').replace(/```.*?```/gs, '');

/** A Markdown page's links to files. `page` and each `target` are paths within `folder`. */
export function linksOf(folder, page) {
  return Array.from(withoutCode(folder, page).matchAll(/\]\(([^)]*)\)/g), ([, link]) => link)
    .filter((link) => !link.startsWith('https://'))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { page, target: path === '' ? page : join(dirname(page), path), anchor };
    });
}
