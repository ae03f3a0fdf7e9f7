// Finds the separator and the header of a CSV file, by reading its start with each separator.
import { show } from '../../util/checks';
import { type CsvRecord, type Dialect, gapOf, isBlank, RecordReader } from './csv-records';
import { fromLine, noSuchColumn, problemAt, type Text, withLineFeeds } from './rows';

// Excel reads it as naming the separator, and pads it if it saves the file again.
const SEP_LINE = /^"?sep=(.)"?[,;\t]*\n/i;
// With no header, the separator is found from this many rows, or from this many characters of them.
const SAMPLED_ROWS = 50;
const LONGEST_SAMPLE = 2 ** 18;

export interface LayoutOptions extends Pick<Dialect, 'quotes' | 'comment'> {
  /** Those that the file may have, the likeliest first. */
  readonly delimiters: readonly string[];
  readonly hasHeader: boolean;
  /** The columns that the user has named. */
  readonly wanted: readonly string[];
}

export interface Layout {
  readonly dialect: Dialect;
  /** The header, or with none the first row. */
  readonly first: CsvRecord;
  /** If no separator shows so far: the others that the file may have after all. */
  readonly rivals: readonly string[];
  /** What has been read, from that row on. */
  readonly rest: Text;
}

function filled(record: CsvRecord | undefined): number {
  return record?.cells.filter((cell) => !isBlank(cell)).length ?? 0;
}

/** A column that has no name, before one that has, is named by its number. */
export function namesOf(cells: readonly string[]): string[] {
  const width = cells.findLastIndex((cell) => !isBlank(cell)) + 1;
  return cells.slice(0, width).map((cell, i) => cell.trim() || String(i + 1));
}

export function missingFrom(
  cells: readonly string[],
  wanted: readonly string[],
): string | undefined {
  const names = namesOf(cells).map((name) => name.toLowerCase());
  return wanted.find((name) => !names.includes(name.toLowerCase()));
}

function lacksColumn({ cells, line }: CsvRecord, wanted: readonly string[]): Error {
  return noSuchColumn(line, missingFrom(cells, wanted), namesOf(cells));
}

/** The start of the file, as one separator divides it. */
class Reading extends RecordReader {
  /** The header, or with none the first rows. */
  found: CsvRecord[] = [];
  /** All that it has taken, from the first of those on. */
  rest: Text = this.text;
  /** A row that may have swallowed the header. */
  broken: CsvRecord | undefined = undefined;
  fullest: CsvRecord | undefined = undefined;
  /** By their number of cells, the fullest rows that no blank line sets apart from the header. */
  readonly above = new Map<number, CsvRecord>();
  private nextLine = 0;

  search(next: Text | undefined, { hasHeader, wanted }: LayoutOptions): void {
    const hadFound = this.found.length > 0;
    const records = this.broken || this.found.length >= SAMPLED_ROWS ? [] : this.take(next);
    if (hasHeader) this.findHeader(records, wanted);
    else this.found = [...this.found, ...records].slice(0, SAMPLED_ROWS);
    if (hadFound) this.rest = { ...this.rest, text: this.rest.text + (next?.text ?? '') };
    else if (this.found.length > 0) this.rest = fromLine(this.text, this.found[0].line);
  }

  private findHeader(records: CsvRecord[], wanted: readonly string[]): void {
    // Many a row of data has a cell such as `1`. And R gives the column of row numbers no name.
    const areNumbers = wanted.every((name) => /^\d+$/.test(name));
    for (const record of records) {
      const { cells, line, source, problem } = record;
      if (line > this.nextLine && !areNumbers) this.above.clear();
      this.nextLine = line + source.split('\n').length;
      if (problem !== undefined) this.broken = record;
      else if (wanted.length > 0 && missingFrom(cells, wanted) === undefined) this.found = [record];
      if (this.broken || this.found.length > 0) return;
      if (filled(record) > filled(this.fullest)) this.fullest = record;
      for (const width of source[0] === '#'
        ? []
        : [cells.length, cells.length + Number(areNumbers)])
        if (filled(record) > filled(this.above.get(width))) this.above.set(width, record);
    }
  }

  /** 2 if it divides every row that it has found alike, 1 if it divides most, and otherwise 0. */
  get fit(): number {
    const widths = this.found.map(({ cells }) => cells.length);
    if (2 * widths.filter((width) => width > 1).length <= widths.length) return 0;
    return widths.every((width) => width === widths[0]) ? 2 : 1;
  }
}

function noHeader(readings: Reading[], wanted: readonly string[]): Error {
  const [{ fullest, broken }] = readings.toSorted((a, b) => filled(b.fullest) - filled(a.fullest));
  if (broken?.problem && filled(fullest) < 2) return problemAt(broken.line, broken.problem);
  return fullest
    ? lacksColumn(fullest, wanted)
    : problemAt(1, 'there is no header, and nothing else');
}

function choose(readings: Reading[], { hasHeader, wanted }: LayoutOptions): Layout {
  const lineOf = ({ found }: Reading): number => found[0]?.line ?? Number.POSITIVE_INFINITY;
  const lastLine = hasHeader ? Math.min(...readings.map(lineOf)) : Number.MAX_VALUE;
  const earliest = readings.filter((each) => lineOf(each) <= lastLine);
  const likely = earliest.filter(({ fit }) => earliest.every((other) => other.fit <= fit));
  const delimiters = likely.map(({ dialect }) => dialect.delimiter);
  // Text seldom has tabs of its own.
  const isTabbed = likely[0].fit > 0 && delimiters.includes('\t');
  const { dialect, found, fit, above, rest } = likely[isTabbed ? delimiters.indexOf('\t') : 0];
  const [first] = found;
  if (fit > 0 && !isTabbed && likely.length > 1)
    throw problemAt(
      first.line,
      `the separator could be ${delimiters.map(show).join(' or ')}; give --delimiter`,
    );
  // A wrong --key that some cell happens to hold would make that row the header.
  const rival = above.get(first.cells.length);
  if (rival && rival.cells.length - filled(rival) <= first.cells.length - filled(first)) {
    const advice = `if the header is line ${first.line}, leave this one out with --comment`;
    throw new Error(`${lacksColumn(rival, wanted).message}; ${advice}`);
  }
  return {
    dialect: { ...dialect, gap: hasHeader ? gapOf(first.source, dialect) : '' },
    first,
    rivals: fit > 0 ? [] : delimiters.slice(1),
    rest,
  };
}

/** `undefined` for a file with no header and no row. */
export async function findLayout(
  texts: AsyncIterator<Text, undefined>,
  options: LayoutOptions,
): Promise<Layout | undefined> {
  const { delimiters, quotes, comment, hasHeader, wanted } = options;
  let next = (await texts.next()).value;
  const stated = SEP_LINE.exec(withLineFeeds(next?.text ?? ''))?.[1];
  if (next && stated) next = fromLine(next, 2);
  const readings = (stated && delimiters.length > 1 ? [stated] : delimiters).map(
    (delimiter) => new Reading({ delimiter, quotes, comment, gap: hasHeader ? ' *' : '' }),
  );
  for (; ; next = (await texts.next()).value) {
    for (const reading of readings) reading.search(next, options);
    const hasEnough = ({ found, rest }: Reading): boolean =>
      found.length === SAMPLED_ROWS || rest.text.length > LONGEST_SAMPLE;
    const isDue = hasHeader || next === undefined || readings.every(hasEnough);
    if (isDue && readings.some(({ found }) => found.length > 0)) return choose(readings, options);
    const isHopeless = readings.every(
      ({ broken, fullest }) => broken || (fullest && wanted.length === 0),
    );
    if (next === undefined && !hasHeader) return undefined;
    if (next === undefined || isHopeless) throw noHeader(readings, wanted);
  }
}
