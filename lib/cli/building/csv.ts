// The rows of a CSV file.
import { Shape } from '../../codecs/object/shape';
import { show } from '../../util/checks';
import { findLayout, type Layout } from './csv-layout';
import { type CsvRecord, isBlank, recordsOf } from './csv-records';
import { NumberColumn } from './numbers';
import { type Columns, problemAt, type Row, startingWith, type Text } from './rows';

export interface CsvOptions extends Columns {
  readonly numbers: readonly string[];
  readonly hasHeader: boolean;
  readonly delimiter: string | undefined;
}

// The layout is found from this many lines that are not blank, or else this many characters.
const SAMPLED_LINES = 100;
const LONGEST_SAMPLE = 2 ** 18;

/** Rows of which the user should be told. */
class Tally {
  private count = 0;
  private firstLine = 0;

  constructor(private readonly what: string) {}

  add(line: number): void {
    if (this.count++ === 0) this.firstLine = line;
  }

  notes(): string[] {
    return this.count === 0
      ? []
      : [`Rows ${this.what}: ${this.count}, from line ${this.firstLine}`];
  }
}

class RowMaker {
  private readonly short = new Tally(
    'with fewer cells than there are columns, whose last were taken as empty',
  );
  private readonly headers = new Tally('that repeat the header, and were left out');
  private readonly keyIndexes: number[];
  private readonly valueIndex: number;
  private readonly named: number[];
  /** Columns with no name before a named one, as a spreadsheet's margin or pandas's index. */
  private readonly unnamed: number[];
  /** Past this, cells must be empty. */
  private readonly width: number;
  private readonly numbers: [index: number, column: NumberColumn][];
  private readonly shape: Shape;
  private hasSpacedHeader = false;

  constructor(
    private readonly layout: Layout,
    private readonly options: CsvOptions,
  ) {
    const { names, delimiter } = layout;
    this.keyIndexes = options.keys.map((name) => names.indexOf(name));
    this.valueIndex = options.value === undefined ? -1 : names.indexOf(options.value);
    this.width = names.findLastIndex(Boolean) + 1;
    this.named = [...names.keys()].filter((i) => names[i] !== '');
    this.unnamed = [...names.keys()].filter((i) => names[i] === '' && i < this.width);
    this.numbers = [...new Set(options.numbers)].map((name) => [
      names.indexOf(name),
      new NumberColumn(name, delimiter === ';'),
    ]);
    this.shape = new Shape(names.filter(Boolean), true, true);
  }

  /** `undefined` for a header. */
  make({ cells, line, problem }: CsvRecord): Row | undefined {
    const { names, headerLine } = this.layout;
    if (problem !== undefined) throw problemAt(line, problem);
    if (line === headerLine) {
      this.hasSpacedHeader = cells.length > 1 && cells.slice(1).every((cell) => cell[0] === ' ');
      return undefined;
    }
    if (cells.length !== this.width) this.fit(cells, line);
    if (
      headerLine !== 0 &&
      this.named.length > 1 &&
      cells.every((cell, i) => cell.trim() === names[i])
    ) {
      this.headers.add(line);
      return undefined;
    }
    const typed: unknown[] = cells;
    for (const [i, column] of this.numbers) typed[i] = column.read(cells[i], line);
    const { keyIndexes } = this;
    const key = keyIndexes.length === 1 ? typed[keyIndexes[0]] : keyIndexes.map((i) => typed[i]);
    if (this.options.isSet) return { key, value: undefined, line };
    return {
      key,
      value: this.valueIndex === -1 ? this.whole(typed, line) : typed[this.valueIndex],
      line,
    };
  }

  private fit(cells: string[], line: number): void {
    const { names, delimiter } = this.layout;
    if (cells.length > names.length || !cells.slice(this.width).every(isBlank)) {
      throw problemAt(
        line,
        `the row has too many cells: ${cells.length}, for ${this.width} columns; ` +
          `put quotes around a cell that has ${show(delimiter)} in it`,
      );
    }
    const lacking = this.keyIndexes.find((i) => i >= cells.length);
    if (lacking !== undefined)
      throw problemAt(line, `the row ends before its key, in column ${show(names[lacking])}`);
    if (cells.length < this.width) this.short.add(line);
    while (cells.length < this.width) cells.push('');
  }

  private whole(cells: unknown[], line: number): object {
    let next = 0;
    const row = this.shape.build({ value: () => cells[this.named[next++]] });
    for (const i of this.unnamed) {
      if (isBlank(cells[i] as string)) continue;
      if (Object.hasOwn(row, i + 1))
        throw problemAt(line, `column ${i + 1} has a cell, and no name`);
      Reflect.set(row, i + 1, cells[i]);
    }
    return row;
  }

  /** After the last row. Gives what the user should be told. */
  finish(): string[] {
    for (const [, column] of this.numbers) column.checkMarks();
    const spaces =
      'The header has a space after each separator. In other rows, such a space is part of its cell';
    return [
      ...(this.hasSpacedHeader ? [spaces] : []),
      ...this.short.notes(),
      ...this.headers.notes(),
    ];
  }
}

export async function* csvRows(
  texts: AsyncGenerator<Text, void>,
  options: CsvOptions,
  notes: string[],
): AsyncGenerator<Row[], void> {
  let start = '';
  while (
    start.length < LONGEST_SAMPLE &&
    (start.match(/[^\s,;|].*/g)?.length ?? 0) < SAMPLED_LINES
  ) {
    const next = await texts.next();
    if (next.done) break;
    start += next.value.text;
  }
  const { keys, value, numbers, hasHeader, delimiter } = options;
  const wanted =
    keys.length === 0 ? [] : [...keys, ...(value === undefined ? [] : [value]), ...numbers];
  const layout = findLayout(start, wanted, hasHeader, delimiter);
  if (layout.headerLine > 1)
    notes.push(`The header is line ${layout.headerLine}, and the lines above it were left out`);
  const maker = new RowMaker(layout, options);
  for await (const records of recordsOf(startingWith([layout.rest], texts), layout.delimiter))
    yield records.map((record) => maker.make(record)).filter((row) => row !== undefined);
  notes.push(...maker.finish());
}
