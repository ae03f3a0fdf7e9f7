// The folders show which way the code depends. Biome and clang-tidy refuse only cycles of files.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from './support/child';

/** For each folder under `top`, the other folders that its files import or include. */
function dependenciesIn(top) {
  const graph = new Map();
  const files = readdirSync(join(root, top), { recursive: true }).filter(
    (name) => /\.(m?ts|h|cpp)$/.test(name) && !name.includes('node_modules'),
  );
  for (const file of files) {
    const folder = dirname(file);
    const text = readFileSync(join(root, top, file), 'utf8');
    const targets = [
      ...Array.from(text.matchAll(/(?:from |import\()'(\.[^']*)'/g), ([, path]) =>
        join(folder, path),
      ),
      ...Array.from(text.matchAll(/#include "(\w+\/.*)"/g), ([, path]) => join(path)),
    ];
    const others = targets.map(dirname).filter((other) => other !== folder);
    graph.set(folder, [...(graph.get(folder) ?? []), ...others]);
  }
  return graph;
}

test.each(['lib', 'native', 'bench'])('no folder in %s depends on itself through others', (top) => {
  const graph = dependenciesIn(top);
  expect([...graph.values()].flat().length).toBeGreaterThan(50);
  // Take away the folders that depend on none that is left, until only cycles could remain.
  for (let size = 0; size !== graph.size; ) {
    size = graph.size;
    for (const [folder, others] of graph)
      if (!others.some((other) => graph.has(other))) graph.delete(folder);
  }
  expect([...graph.keys()]).toEqual([]);
});
