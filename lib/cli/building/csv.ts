// The rows of a CSV file.
import { Shape } from '../../codecs/object/shape';
import { show } from '../../util/checks';
import { findLayout, type Layout, type LayoutOptions, missingFrom, namesOf } from './csv-layout';
import { type CsvRecord, isBlank, RecordReader } from './csv-records';
import { NumberColumn, type NumberOptions } from './numbers';
import {
  COMMENT_IN,
  type Columns,
  findColumn,
  noSuchColumn,
  problemAt,
  type Row,
  refuseComment,
  type Text,
} from './rows';

export interface CsvOptions extends Columns, LayoutOptions, NumberOptions {
  readonly numbers: readonly string[];
}

// Short rows are filled out, so a batch's text does not bound its cells.
const MOST_CELLS_AT_ONCE = 2 ** 16;
const SHORT = 'with fewer cells than there are columns, whose last were taken as empty';
const REPEATS = 'that repeat the header, and were left out';

class RowMaker {
  readonly names: string[];
  /** For each kind of row of which the user should be told: how many, and the line of the first. */
  private readonly odd = new Map<string, [count: number, line: number]>();
  private readonly keyIndexes: number[];
  private readonly valueIndex: number;
  private readonly numbers: [index: number, column: NumberColumn][];
  /** Every whole row has the named columns. It has the others, such as a spreadsheet's margin, where they hold something. */
  private readonly named: number[];
  private readonly shape: Shape;
  private widest = 0;

  constructor(
    private readonly layout: Layout,
    private readonly options: CsvOptions,
  ) {
    const { first } = layout;
    const { hasHeader, keys, value, isSet, numbers } = options;
    // With no header, a column that is not of the key may first appear in a later row.
    const numbered = [value, ...numbers]
      .map(Number)
      .filter((number) => number <= MOST_CELLS_AT_ONCE);
    const length = Math.max(first.cells.length, ...numbered);
    const names = namesOf(hasHeader ? first.cells : Array.from({ length }, (_, i) => `${i + 1}`));
    if (keys.length === 0) throw noSuchColumn(first.line, undefined, names);
    const indexOf = (name: string): number => findColumn(names, name, first.line);
    this.names = names;
    this.keyIndexes = keys.map(indexOf);
    this.valueIndex = value === undefined ? -1 : indexOf(value);
    this.numbers = [...new Set(numbers.map(indexOf))].map((i) => [
      i,
      new NumberColumn(names[i], options),
    ]);
    this.named = [...names.keys()].filter((i) => !hasHeader || !isBlank(first.cells[i]));
    const stored = isSet || value !== undefined ? [] : this.named.map((i) => names[i]);
    const seen = new Set<string>();
    const repeated = stored.find((name) => seen.size === seen.add(name).size);
    if (repeated !== undefined)
      throw problemAt(first.line, `two columns are named ${show(repeated)}; give --value or --set`);
    this.shape = new Shape(stored, true, true);
  }

  /** `undefined` for a header. `batch` has the records around it. */
  make(record: CsvRecord, batch: CsvRecord[]): Row | undefined {
    const { cells, line, source, problem } = record;
    const { names, keyIndexes, options } = this;
    const { first, rivals } = this.layout;
    if (options.hasHeader && line === first.line && problem === undefined) return undefined;
    const kind =
      cells.length >= names.length ? 'fullRow' : cells.length > 1 ? 'shortRow' : 'loneCell';
    if (options.comment === undefined) refuseComment(source, line, COMMENT_IN[kind]);
    if (problem !== undefined) throw problemAt(line, problem);
    if (
      options.hasHeader &&
      names.length > 1 &&
      names.every((_, i) => cells[i]?.trim() === first.cells[i].trim())
    ) {
      this.note(REPEATS, line);
      return undefined;
    }
    if (rivals.length > 0 || first.source[0] === '#') this.checkDoubts(record);
    this.widest = Math.max(this.widest, cells.length);
    if (cells.length !== names.length) this.fit(record, batch);
    const typed: unknown[] = cells;
    for (const [i, column] of this.numbers) typed[i] = column.read(cells[i], line);
    const key = keyIndexes.length === 1 ? typed[keyIndexes[0]] : keyIndexes.map((i) => typed[i]);
    if (options.isSet) return { key, value: undefined, line };
    return {
      key,
      value: this.valueIndex === -1 ? this.whole(typed, line) : typed[this.valueIndex],
      line,
    };
  }

  private note(what: string, line: number): void {
    const [count, firstLine] = this.odd.get(what) ?? [0, line];
    this.odd.set(what, [count + 1, firstLine]);
  }

  /** A first row of one cell shows no separator. Such a header may be a title, and one after `#` a comment. */
  private checkDoubts({ cells, source, line }: CsvRecord): void {
    const { first, rivals } = this.layout;
    const { hasHeader, wanted } = this.options;
    const unquoted = source.replaceAll('"', '');
    const readings = [cells, ...rivals.map((each) => unquoted.split(each))].filter(
      ({ length }) => length > 1,
    );
    if (hasHeader && readings.some((each) => missingFrom(each, wanted) === undefined))
      throw problemAt(
        line,
        `this could be the header, as could line ${first.line}; leave one out with --comment, or give --delimiter`,
      );
    if (
      !hasHeader &&
      rivals.length > 0 &&
      readings.length > 0 &&
      (source[0] !== '"' || cells.length > 1)
    )
      throw problemAt(
        line,
        'this row may have a separator, which most rows lack; give --delimiter',
      );
  }

  private fit({ cells, line, mayBeSplit }: CsvRecord, batch: CsvRecord[]): void {
    const { length } = this.names;
    if (this.options.hasHeader && !cells.slice(length).every(isBlank)) {
      const isAsInR = batch.every(
        (each) => each.line === this.layout.first.line || each.cells.length === length + 1,
      );
      const cause = isAsInR
        ? 'the header is one name short, as R writes it when rows have names; start the header with a separator, or name the column'
        : `put quotes around a cell that has ${show(this.layout.dialect.delimiter)} in it, or give --delimiter`;
      throw problemAt(
        line,
        `the row has too many cells: ${cells.length}, for ${length} columns; ${cause}`,
      );
    }
    if (this.options.hasHeader) cells.splice(length);
    const lacking = this.keyIndexes.find((i) => i >= cells.length);
    if (lacking !== undefined)
      throw problemAt(line, `the row ends before its key, in column ${show(this.names[lacking])}`);
    if (cells.length < length && mayBeSplit)
      throw problemAt(
        line,
        'a carriage return cuts the row short; put quotes around the cell that has it',
      );
    if (cells.length < length) this.note(SHORT, line);
    while (cells.length < length) cells.push('');
  }

  private whole(cells: unknown[], line: number): object {
    const { named } = this;
    let next = 0;
    const row = this.shape.build({ value: () => cells[named[next++]] });
    for (let i = 0, seen = 0; named.length < cells.length && i < cells.length; i++) {
      if (named[seen] === i) seen++;
      else if (!isBlank(String(cells[i] ?? ''))) {
        if (Object.hasOwn(row, i + 1))
          throw problemAt(line, `column ${i + 1} has a cell, and no name`);
        Reflect.set(row, i + 1, cells[i]);
      }
    }
    return row;
  }

  /** After the last row. Gives what the user should be told. */
  finish(): string[] {
    const { names, widest, layout } = this;
    if (!this.options.hasHeader && widest < names.length)
      throw noSuchColumn(layout.first.line, names.at(-1), names.slice(0, widest));
    NumberColumn.checkMarks(this.numbers.map(([, column]) => column));
    return Array.from(
      this.odd,
      ([what, [count, line]]) => `Rows ${what}: ${count}, from line ${line}`,
    );
  }
}

export async function* csvRows(
  texts: AsyncIterator<Text, undefined>,
  options: CsvOptions,
  notes: string[],
): AsyncGenerator<Row[], void> {
  const layout = await findLayout(texts, options);
  if (layout === undefined) return;
  if (options.hasHeader && layout.first.line > 1)
    notes.push(`The header is line ${layout.first.line}, and the lines above it were left out`);
  const maker = new RowMaker(layout, options);
  const reader = new RecordReader(layout.dialect);
  const step = Math.ceil(MOST_CELLS_AT_ONCE / maker.names.length);
  for (let next: Text | undefined = layout.rest; ; next = (await texts.next()).value) {
    const records = reader.take(next);
    // Taken out of the list, so that their filled cells can be freed.
    while (records.length > 0) {
      const batch = records.splice(0, step);
      yield batch.map((record) => maker.make(record, batch)).filter((row) => row !== undefined);
    }
    if (next === undefined) break;
  }
  notes.push(...maker.finish());
}
