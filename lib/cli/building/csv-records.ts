// From text to the cells of CSV. The parser knows one line ending, so it is given LF for each, and a
// cell then gets back those that it had.
import { parse } from 'papaparse';
import { lazily } from '../../util/lazily';
import { fromLine, LINE_END, LONGEST_ROW, type Text, TOO_LONG, withLineFeeds } from './rows';

export interface Dialect {
  readonly delimiter: string;
  /** `undefined` if the user has not said. */
  readonly quotes: boolean | undefined;
  readonly comment: string | undefined;
  /** A pattern for the spaces that are part of each separator, or ''. */
  readonly gap: string;
}

export interface CsvRecord {
  readonly cells: string[];
  /** Where it starts. */
  readonly line: number;
  /** As the file has it, with LF for each line ending. */
  readonly source: string;
  /** Its cells are then of no use, and no record follows it. */
  readonly problem?: string;
  /** A lone CR lies at one end of it, and another line ending at the other. */
  readonly mayBeSplit?: boolean;
}

const NO_QUOTES = 'if quotes are ordinary text here, give --no-quotes';
const UNCLOSED = `a quote is never closed; ${NO_QUOTES}`;
const STRAY = `a quote is not closed, or one within a quoted cell is not doubled; ${NO_QUOTES}`;
const SWALLOWS = `a quoted cell has a tab and a line break, and may have swallowed rows; ${NO_QUOTES}, and otherwise --quotes`;
const UNPAIRED_QUOTE = /(?<!")"(?:"")*(?!")/;
const ENDINGS = new RegExp(`(?:${LINE_END.source})\ufeff*`, 'g');

export function isBlank(cell: string): boolean {
  return cell.trim() === '';
}

/** Finds each separator with its gap, which is the third group. It steps over comments and quoted cells. */
function separatorsOf({ delimiter, quotes, comment, gap }: Dialect): RegExp {
  const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const quoted = quotes === false ? '(?!)' : '(?:"[^"]*"?)+';
  const skipped = comment ? `${escaped(comment)}[^\n]*|${quoted}` : quoted;
  return new RegExp(`(?<=^|\n)(${skipped})|(${escaped(delimiter)})(${gap})(${quoted})?`, 'g');
}

/** The spaces after a header's separators are part of them, if all have some. */
export function gapOf(header: string, dialect: Dialect): string {
  const gaps = [...header.matchAll(separatorsOf({ ...dialect, gap: ' *' }))]
    // That after a last separator may have been trimmed.
    .filter((match) => match[2] && match.index + match[2].length < header.length)
    .map((match) => match[3]);
  if (gaps.length === 0 || gaps.includes('')) return '';
  return gaps.every((gap) => gap === ' ') ? ' ?' : ' *';
}

/** Leaves out comments, and rows that have nothing but separators and unquoted spaces. */
function parseRecords({ text, line: firstLine }: Text, dialect: Dialect): CsvRecord[] {
  const { delimiter, quotes, comment, gap } = dialect;
  const plain = withLineFeeds(text);
  const { data, errors } = parse<string[]>(
    gap === '' ? plain : plain.replace(separatorsOf(dialect), '$1$2$4'),
    {
      delimiter,
      newline: '\n',
      comments: comment || false,
      fastMode: quotes === false || undefined,
    },
  );
  const [error] = errors;
  const lines = plain.split('\n');
  const endings = lazily((): string[] => text.match(ENDINGS) ?? []);
  const hasLoneReturn = /\r[^\r\n]/.test(text);
  const records: CsvRecord[] = [];
  for (let row = 0, at = 0; row < data.length; row++, at++) {
    while (comment && lines[at]?.startsWith(comment)) at++;
    const first = at;
    const record = { cells: data[row], line: firstLine + at, source: lines[at] ?? '' };
    if (row === error?.row)
      return [
        ...records,
        { ...record, problem: error.code === 'MissingQuotes' ? UNCLOSED : STRAY },
      ];
    if (data.length < lines.length && record.cells.some((cell) => cell.includes('\n'))) {
      const mayHoldRows = (cell: string): boolean => cell.includes('\n') && cell.includes('\t');
      if (delimiter === '\t' && quotes === undefined && record.cells.some(mayHoldRows))
        return [...records, { ...record, problem: SWALLOWS }];
      record.cells = record.cells.map((cell) => cell.replaceAll('\n', () => endings()[at++]));
      record.source = lines.slice(first, at + 1).join('\n');
    }
    const { cells, source } = record;
    if (source.length > LONGEST_ROW) return [...records, { ...record, problem: TOO_LONG }];
    if (cells.every(isBlank) && !(source.includes('"') && cells.some(Boolean))) continue;
    const mayBeSplit =
      hasLoneReturn && first > 0 && (endings()[first - 1] === '\r') !== (endings()[at] === '\r');
    records.push(mayBeSplit ? { ...record, mayBeSplit } : record);
  }
  return records;
}

export class RecordReader {
  /** What the last records were read from. */
  text: Text = { text: '', line: 1 };
  /** A row with a quote that later text may close. */
  private open: Text | undefined = undefined;
  private triedLength = 0;
  private mayHaveClosed = false;

  constructor(readonly dialect: Dialect) {}

  /** Takes each piece of the text, and then `undefined` for its end. */
  take(next: Text | undefined): CsvRecord[] {
    const { open } = this;
    const all =
      open === undefined ? next : { text: open.text + (next?.text ?? ''), line: open.line };
    if (all === undefined) return [];
    // Waiting until it may have closed, and has grown by a quarter, keeps a long row's time linear.
    this.mayHaveClosed ||= open === undefined || UNPAIRED_QUOTE.test(next?.text ?? '');
    const isDue = this.mayHaveClosed && all.text.length >= 1.25 * this.triedLength;
    if (next !== undefined && !isDue && all.text.length <= LONGEST_ROW) {
      this.open = all;
      return [];
    }
    this.text = all;
    this.mayHaveClosed = false;
    const records = parseRecords(all, this.dialect);
    const last =
      next !== undefined && records.at(-1)?.problem === UNCLOSED ? records.pop() : undefined;
    this.open = last && fromLine(all, last.line);
    this.triedLength = this.open?.text.length ?? 0;
    if (last !== undefined && this.triedLength > LONGEST_ROW)
      records.push({ ...last, problem: `a quote is not closed, or ${TOO_LONG}; ${NO_QUOTES}` });
    return records;
  }
}
