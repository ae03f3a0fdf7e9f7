// Making a read-only table's file: streamed, in memory, and from CSV.
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ReadonlyCuckooMap } from 'cuckoo-collections';
import { cachedFolder, output, root } from '../../scripts/shell.mjs';
import { OURS } from '../support/contenders.mjs';
import { KEY_OF_20, randomSource, stringsLike } from '../support/keys.mjs';
import { expect, type Figures, type Job, milliseconds } from '../support/measure.mjs';
import { openUnchecked } from '../support/opening.mjs';
import { temporaryFolder } from '../support/places.mjs';

const MIB = 2 ** 20;
const COLD_HITS = 200;
const UNIHAN = '/usr/share/unicode';

/** The variant is the length of the values, or absent for integers. */
function* rowsOf(size: number, variant: string | undefined): Generator<[string, unknown], void> {
  const value =
    variant === undefined ? Number : stringsLike('########'.padEnd(Number(variant), 'v'));
  for (let i = 0; i < size; i++) yield [KEY_OF_20(i), value(i)];
}

/** The task's time, and the longest between two runs of a timer. One that spun would take a core from it. */
async function timed(task: () => Promise<unknown>): Promise<{ time: number; pause: number }> {
  const began = performance.now();
  let [last, pause] = [began, 0];
  const tick = (): void => {
    pause = Math.max(pause, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await task();
  clearInterval(timer);
  tick();
  return { time: last - began, pause };
}

const peakMemory = (): number => process.resourceUsage().maxRSS * 1024;

function evict(path: string): void {
  output('dd', [`if=${path}`, 'iflag=nocache', 'count=0', 'status=none']);
}

async function coldFigures(path: string, size: number): Promise<Figures> {
  evict(path);
  const table = openUnchecked(path, { readAhead: false });
  const random = randomSource(1);
  const before = process.resourceUsage().fsRead;
  for (let i = 0; i < COLD_HITS; i++)
    expect(table.get(KEY_OF_20(random(size))) !== undefined, true, 'a hit');
  const coldHit = (process.resourceUsage().fsRead - before) / 2 / COLD_HITS;
  table.close();
  const verifying = async (readAhead: boolean): Promise<{ time: number; pause: number }> => {
    evict(path);
    const cold = openUnchecked(path, { readAhead });
    return timed(() => cold.verifyAsync()).finally(() => cold.close());
  };
  const [ahead, byPage] = [await verifying(true), await verifying(false)];
  return {
    coldHit,
    verifyPause: Math.max(ahead.pause, byPage.pause),
    coldVerify: byPage.time / ahead.time,
  };
}

/** Ours is `build`, and any other contender the constructor and `save`. */
export async function streamed({ size, variant, contender }: Job): Promise<Figures> {
  const path = join(temporaryFolder(), 'table');
  if (contender !== OURS) {
    const { time } = await timed(() => new ReadonlyCuckooMap(rowsOf(size, variant)).save(path));
    return { time, peak: peakMemory() / MIB };
  }
  const tenth = await timed(() =>
    ReadonlyCuckooMap.build(`${path}.tenth`, rowsOf(size / 10, variant)),
  );
  const { time, pause } = await timed(() => ReadonlyCuckooMap.build(path, rowsOf(size, variant)));
  const peak = peakMemory();
  return {
    time,
    pause,
    peak: peak / MIB,
    overAllowance: peak / (160 * MIB + 40 * size),
    overTenth: time / tenth.time,
    ...(await coldFigures(path, size)),
  };
}

export function lacksCsv(): string | undefined {
  if (process.env.CUCKOO_CSV !== undefined || existsSync(join(UNIHAN, 'Unihan_Readings.txt.bz2')))
    return undefined;
  return "Debian's unicode-data, or a large CSV file in CUCKOO_CSV";
}

/** The file that CUCKOO_CSV names, whose first column is the key, or else Unicode's Han database. */
function realCsv(): [path: string, keys: string[]] {
  const given = process.env.CUCKOO_CSV;
  if (given !== undefined) return [given, [output('head', ['-n1', given]).split(',')[0]]];
  const folder = cachedFolder('unihan', (cwd) => {
    output('sh', ['-c', `bzcat ${UNIHAN}/Unihan_*.txt.bz2 | grep ^U > cells`], { cwd });
    const csv = readFileSync(join(cwd, 'cells'), 'utf8')
      .replace(/[^\t\n]*[,"][^\t\n]*/g, (cell) => `"${cell.replaceAll('"', '""')}"`)
      .replaceAll('\t', ',');
    writeFileSync(join(cwd, 'unihan.csv'), `character,property,value\n${csv}`);
  });
  return [join(folder, 'unihan.csv'), ['character', 'property']];
}

/** Each contender is a process, timed from its start. */
export function fromCsv({ contender }: Job): Figures {
  const [input, keys] = realCsv();
  const path = join(temporaryFolder(), 'table');
  const args =
    contender === OURS
      ? [
          join(root, 'dist', 'cli', 'main.js'),
          'build',
          input,
          path,
          ...keys.flatMap((key) => ['--key', key]),
        ]
      : [join(root, 'out', 'bench', 'csv-to-sqlite.mjs'), input, path, ...keys];
  const time = milliseconds(() => output(process.execPath, args));
  return { time, file: statSync(path).size / MIB };
}
