// From text to the cells of CSV.
import { parse } from 'papaparse';
import { fromLine, LONGEST_ROW, linesIn, problemAt, type Text, TOO_LONG } from './rows';

export interface CsvRecord {
  readonly cells: string[];
  /** Where it starts. */
  readonly line: number;
  /** Its cells are then of no use. */
  readonly problem: string | undefined;
}

const UNCLOSED = 'a quote is never closed';
const STRAY = 'a quote is not closed, or one within a quoted cell is not doubled';

export function isBlank(cell: string): boolean {
  return cell.trim() === '';
}

/** Leaves out those whose cells are all blank. */
export function parseRecords({ text, line: firstLine }: Text, delimiter: string): CsvRecord[] {
  const { data, errors } = parse<string[]>(text, { delimiter, newline: '\n' });
  const problems = new Map(
    errors.toReversed().map(({ row, code }) => [row, code === 'MissingQuotes' ? UNCLOSED : STRAY]),
  );
  // The text's last line ending is followed by an empty row.
  const isSimple =
    data.length === linesIn(text) + 1 && text.length <= LONGEST_ROW && errors.length === 0;
  const records: CsvRecord[] = [];
  for (let row = 0, line = firstLine; row < data.length; row++) {
    const cells = data[row];
    const whole = isSimple ? '' : cells.join(delimiter);
    const problem = isSimple
      ? undefined
      : (problems.get(row) ?? (whole.length > LONGEST_ROW ? TOO_LONG : undefined));
    if (problem !== undefined || !cells.every(isBlank)) records.push({ cells, line, problem });
    line += 1 + linesIn(whole);
  }
  return records;
}

export async function* recordsOf(
  texts: AsyncIterable<Text>,
  delimiter: string,
): AsyncGenerator<CsvRecord[], void> {
  /** A row with a quote that later text may close. */
  let open: Text | undefined;
  let triedLength = 0;
  for await (const next of texts) {
    const all: Text = open === undefined ? next : { text: open.text + next.text, line: open.line };
    // Waiting until it has doubled keeps the time for a long row linear.
    if (open !== undefined && all.text.length < 2 * triedLength) {
      open = all;
      continue;
    }
    const records = parseRecords(all, delimiter);
    const last = records.at(-1)?.problem === UNCLOSED ? records.pop() : undefined;
    yield records;
    open = last && fromLine(all, last.line);
    triedLength = open?.text.length ?? 0;
    if (open !== undefined && triedLength > LONGEST_ROW)
      throw problemAt(open.line, `a quote is not closed, or ${TOO_LONG}`);
  }
  if (open !== undefined) yield parseRecords(open, delimiter);
}
