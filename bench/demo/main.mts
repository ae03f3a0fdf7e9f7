// npm run demo [-- --keys N]    fills a ReadonlyCuckooMap, a CuckooMap and a Map, and compares them
// npm run demo -- FILE          counts the lines of a text file, and shows the commonest
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { output, root } from '../../scripts/shell.mjs';
import type { Figures } from '../support/measure.mjs';
import { countLines } from './count.mjs';

async function countFile(file: string): Promise<void> {
  // npm runs scripts from the project's root, and says where the user was.
  await countLines(resolve(process.env.INIT_CWD ?? '.', file)).catch((error: Error) => {
    throw new Error(`Cannot read ${file}: ${error.message}`);
  });
}

function compareWithMap(keys: number): void {
  if (!Number.isInteger(keys) || keys < 1 || keys > 2 ** 24) {
    throw new Error('--keys must be a whole number from 1 to 16777216, where Map stops');
  }
  const names = ['ReadonlyCuckooMap', 'CuckooMap', 'Map'];
  const sides = names.map((name): Figures => {
    console.log(
      `Filling a ${name} with ${keys.toLocaleString('en-US')} string keys, and reading them back...`,
    );
    const script = join(root, 'out', 'bench', 'demo', 'fill.mjs');
    return JSON.parse(
      output(process.execPath, [
        '--expose-gc',
        '--max-old-space-size=4000',
        script,
        name,
        String(keys),
      ]),
    );
  });
  const row = (label: string, ...cells: string[]): void =>
    console.log(label.padEnd(24) + cells.map((cell) => cell.padStart(18)).join(''));
  row('', ...names);
  for (const [name, label, unit] of [
    ['fill', 'Fill', 'ms'],
    ['open', 'Open or load its file', 'ms'],
    ['read', 'Read in random order', 'ms'],
    ['memory', 'Resident memory', 'MiB'],
    ['gc', 'Full GC pause', 'ms'],
  ]) {
    const cell = ({ [name]: figure }: Figures): string =>
      figure === undefined ? '-' : `${figure.toFixed(figure < 10 ? 1 : 0)} ${unit}`;
    row(label, ...sides.map(cell));
  }
  console.log('Saved both of ours, read them back from their files, and verified every entry.');
}

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { keys: { type: 'string', default: '5000000' } },
  });
  if (positionals.length > 1) throw new Error('Give one file at most');
  if (positionals.length === 1) await countFile(positionals[0]);
  else compareWithMap(Number(values.keys));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
