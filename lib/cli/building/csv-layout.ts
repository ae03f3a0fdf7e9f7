// Finds the separator and the header of a CSV file, from its first lines.
import { show } from '../../util/checks';
import { type CsvRecord, isBlank, parseRecords } from './csv-records';
import { fromLine, linesIn, noSuchColumn, problemAt, type Text } from './rows';

const DELIMITERS = [',', ';', '\t', '|'];
// The header is among this many rows.
const SAMPLED_ROWS = 50;
// Excel reads it as naming the separator, and pads it if it saves the file again.
const SEP_LINE = /^"?sep=(.)"?[,;\t]*\n/i;

export interface Layout {
  readonly delimiter: string;
  /** One for each cell of a row. A column that has no name has ''. */
  readonly names: readonly string[];
  /** The line of the header, or 0 if there is none. The rows come after it. */
  readonly headerLine: number;
  /** The sample, from the header or else the first row on. */
  readonly rest: Text;
}

/** The sample, as one separator divides it. */
interface Reading {
  readonly delimiter: string;
  readonly records: CsvRecord[];
}

interface Header {
  readonly delimiter: string;
  readonly record: CsvRecord;
}

const namesOf = ({ cells }: CsvRecord): string[] => cells.map((cell) => cell.trim());
const filled = ({ cells }: CsvRecord): number => cells.filter((cell) => !isBlank(cell)).length;

function ambiguous(line: number, among: { delimiter: string }[]): Error {
  const names = among.map(({ delimiter }) => show(delimiter)).join(' or ');
  return problemAt(line, `the separator could be ${names}; give --delimiter`);
}

/**
 * Whether the rows above it can be titles: a blank line sets them apart, or none has its shape.
 * Otherwise a wrong --key that some cell happens to hold would make that row the header.
 */
function canBeHeader(record: CsvRecord, index: number, records: CsvRecord[]): boolean {
  if (record.problem !== undefined) return false;
  const above = records.slice(0, index);
  const last = above.at(-1);
  return (
    (last !== undefined && record.line > last.line + 1 + linesIn(last.cells.join(''))) ||
    above.every(
      (each) => each.cells.length !== record.cells.length || filled(each) < filled(record),
    )
  );
}

function findHeader(readings: Reading[], wanted: readonly string[]): Header {
  const possible = readings.flatMap(({ delimiter, records }) =>
    records.filter(canBeHeader).map((record) => ({ delimiter, record })),
  );
  const hits = ({ record }: Header): number =>
    wanted.filter((name) => namesOf(record).includes(name)).length;
  // A title that is just a column's name loses to a row with several.
  const isWide = ({ record }: Header): number => Number(filled(record) > 1);
  const [best, ...others] = possible.toSorted(
    (a, b) =>
      hits(b) - hits(a) ||
      (hits(a) > 0 ? isWide(b) - isWide(a) : filled(b.record) - filled(a.record)) ||
      a.record.line - b.record.line,
  );
  const broken = readings.map(({ records }) =>
    records.find(({ problem }) => problem !== undefined),
  );
  const missing = wanted.find((name) => best === undefined || !namesOf(best.record).includes(name));
  if (missing !== undefined || wanted.length === 0) {
    // A stray quote above the header hides it, whatever the separator.
    const [first] = broken;
    if (
      first?.problem &&
      broken.every(Boolean) &&
      !(best && isWide(best) && best.record.line < first.line)
    )
      throw problemAt(first.line, first.problem);
    if (best === undefined) throw problemAt(1, 'there is no header, and nothing else');
    throw noSuchColumn(best.record.line, missing, namesOf(best.record).filter(Boolean));
  }
  const rivals = others.filter(
    (other) =>
      other.record.line === best.record.line && hits(other) === hits(best) && isWide(other),
  );
  if (rivals.length > 0) throw ambiguous(best.record.line, [best, ...rivals]);
  return best;
}

/** The separator that divides most rows, and divides them alike. */
function findWithoutHeader(readings: Reading[]): Reading {
  const dividing = readings.filter(
    ({ records }) => 2 * records.filter(({ cells }) => cells.length > 1).length > records.length,
  );
  const even = dividing.filter(({ records }) =>
    // The sample may end within a quoted cell.
    records.every(
      ({ cells, problem }, i) =>
        cells.length === records[0].cells.length || (problem && i === records.length - 1),
    ),
  );
  const likely = even.length > 0 ? even : dividing;
  // Text seldom has tabs of its own.
  const tabs = likely.find(({ delimiter }) => delimiter === '\t');
  if (tabs === undefined && likely.length > 1) throw ambiguous(likely[0].records[0].line, likely);
  return tabs ?? likely[0] ?? readings[0];
}

/** `wanted` are the columns that the user has named. */
export function findLayout(
  start: string,
  wanted: readonly string[],
  hasHeader: boolean,
  givenDelimiter: string | undefined,
): Layout {
  const [sepLine = '', stated] = SEP_LINE.exec(start) ?? [];
  const sample = { text: start.slice(sepLine.length), line: sepLine === '' ? 1 : 2 };
  const known = givenDelimiter ?? stated;
  const readings = (known === undefined ? DELIMITERS : [known]).map((delimiter) => ({
    delimiter,
    records: parseRecords(sample, delimiter).slice(0, SAMPLED_ROWS),
  }));

  if (!hasHeader) {
    const { delimiter, records } = findWithoutHeader(readings);
    const [first] = records;
    if (first?.problem) throw problemAt(first.line, first.problem);
    const names = first?.cells.map((_, i) => String(i + 1)) ?? wanted;
    const missing = wanted.find((name) => !names.includes(name));
    if (missing !== undefined || wanted.length === 0)
      throw noSuchColumn(first?.line ?? 1, missing, names);
    return { delimiter, names, headerLine: 0, rest: sample };
  }

  const { delimiter, record } = findHeader(readings, wanted);
  const names = namesOf(record);
  const seen = new Set<string>();
  const repeated = names.find((name) => name !== '' && seen.size === seen.add(name).size);
  if (repeated !== undefined)
    throw problemAt(record.line, `two columns are named ${show(repeated)}`);
  const rest = fromLine(sample, record.line);
  return { delimiter, names, headerLine: record.line, rest };
}
