// types/addon.d.ts and native/binding/ must describe the same boundary.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CuckooMap } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { root } from './support/child';

const { addon, channel } = createRequire(import.meta.url)('../dist/native/channel.js');
const withoutComments = (path) =>
  readFileSync(join(root, path), 'utf8').replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '');
const declarations = withoutComments('types/addon.d.ts');

/** A member that is not a plain number comes out as NaN. */
function enumsOf(source) {
  const membersOf = (body) =>
    body
      .split(',')
      .filter((member) => member.trim() !== '')
      .map((member) => {
        const [name, value] = member.split('=');
        return [name.trim(), Number(value)];
      });
  return Object.fromEntries(
    Array.from(source.matchAll(/enum (?:class )?(\w+)[^{;)]*\{(.*?)\}/gs), ([, name, body]) => [
      name,
      Object.fromEntries(membersOf(body)),
    ]),
  );
}

const enums = enumsOf(declarations);

test('both languages have the same constants', () => {
  expect(Object.keys(enums)).toHaveLength(13);
  expect(Object.values(enums).flatMap(Object.values)).not.toContain(Number.NaN);
  const headers = [
    ...['base/settings', 'batch/bulk_operation', 'shared/attachment', 'shared/shard'].map(
      (name) => `core/${name}`,
    ),
    'binding/contract',
  ];
  const native = enumsOf(headers.map((name) => withoutComments(`native/${name}.h`)).join(''));
  expect(Object.fromEntries(Object.keys(enums).map((name) => [name, native[name]]))).toEqual(enums);
});

test('no two cells, registers or inputs share a place', () => {
  const { Cell, Input, Limit, Register } = enums;
  for (const [names, array] of [
    [Register, channel.registers],
    [Input, channel.inputs],
  ])
    expect(Object.values(names)).toEqual([...array.keys(), array.length]);
  const cells = Object.entries(Cell);
  for (const [i, [name, first]] of cells.slice(0, -1).entries())
    expect(cells[i + 1][1] - first).toBeGreaterThanOrEqual(
      /^(Batch|Scan)/.test(name) ? Limit.Batch : 1,
    );
  expect(channel.kinds).toHaveLength(Cell.End);
});

test('the addon has exactly the functions and arrays that are declared', () => {
  const names = (pattern) => Array.from(declarations.matchAll(pattern), ([, name]) => name).sort();
  expect(
    Object.keys(addon)
      .filter((name) => typeof addon[name] === 'function')
      .sort(),
  ).toEqual(names(/^ {2}(\w+)\(/gm));
  expect(
    Object.entries(channel)
      .map(([name, array]) => `${name}: ${array.constructor.name}`)
      .sort(),
  ).toEqual(names(/readonly (\w+: \w+Array)/g));
});

test('bytes can be copied out only by the very next call, and only whole', () => {
  const map = new CuckooMap([[1, 'v'.repeat(2 ** 22)]]);
  const target = new Uint8Array(2 ** 22);
  // Leaves the map selected and the key in its cell.
  map.has(1);
  addon.get(1);
  expect(() => addon.copyResult(target.subarray(1))).toThrow('No result');
  addon.get(1);
  addon.clear();
  expect(() => addon.copyResult(target)).toThrow('No result');
});
