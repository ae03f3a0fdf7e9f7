// Real text in bulk: a file that CUCKOO_TEXT names, or else the C files of Debian's linux-source.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder, output } from '../../scripts/shell.mjs';

const SOURCES = '/usr/src';
// Over 10M lines.
const KERNEL_BYTES = 400_000_000;
// Some tens of thousands of words.
const PIECE_BYTES = 2 ** 18;

function kernelArchive(): string | undefined {
  const names = existsSync(SOURCES) ? readdirSync(SOURCES) : [];
  return names.find((name) => /^linux-source-.*\.tar\.xz$/.test(name));
}

export function lacksText(): string | undefined {
  if ((process.env.CUCKOO_TEXT ?? kernelArchive()) !== undefined) return undefined;
  return "Debian's linux-source, or a large text file in CUCKOO_TEXT";
}

function textFile(): string {
  if (process.env.CUCKOO_TEXT !== undefined) return process.env.CUCKOO_TEXT;
  const archive = kernelArchive() as string;
  const unpack = `tar -xJOf "$0" --wildcards '*.c' | head -c ${KERNEL_BYTES} > text`;
  const folder = cachedFolder(archive, (cwd) =>
    output('sh', ['-c', unpack, join(SOURCES, archive)], { cwd }),
  );
  return join(folder, 'text');
}

/** The first `count` words or lines, in lists. Each list is split anew, as a program's would be. */
export function* itemsOfText(
  separator: RegExp | string,
  count: number,
): Generator<() => string[], void> {
  const bytes = readFileSync(textFile());
  for (let start = 0, left = count; left > 0; ) {
    if (start >= bytes.length)
      throw new Error(`The text has only ${count - left} of ${count} items`);
    const end = bytes.indexOf('\n', start + PIECE_BYTES) + 1 || bytes.length;
    const [from, most] = [start, left];
    const split = (): string[] => bytes.toString('utf8', from, end - 1).split(separator, most);
    left -= split().length;
    start = end;
    yield split;
  }
}
