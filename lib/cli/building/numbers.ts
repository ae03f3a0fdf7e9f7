// The cells of a --number column, as people and spreadsheets write them.
import { show } from '../../util/checks';
import { problemAt } from './rows';

export type Mark = '.' | ',';

export interface NumberOptions {
  readonly decimal: Mark | undefined;
  readonly nulls: readonly string[];
  /** The columns in which an earlier reading of the file has found decimal commas. It may be added to. */
  readonly withCommas: Set<string>;
}

/** A cell has shown that earlier ones were misread. With `withCommas` as it now is, a new reading will succeed. */
export class ReadAgain extends Error {}

// What may separate thousands besides the other mark: an apostrophe, or some kind of space.
const SPACES = "'\u2019 \u00a0\u202f";

function patternOf(mark: Mark, separators: string): RegExp {
  const whole = `\\d+|[1-9]\\d{0,2}([${separators}])\\d{3}(?:\\1\\d{3})*`;
  return new RegExp(`^[-+]?(?:(?:${whole})(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:e[-+]?\\d+)?$`, 'i');
}

const PATTERNS = { '.': patternOf('.', `,${SPACES}`), ',': patternOf(',', `.${SPACES}`) };
const NOT_OF_THE_NUMBER = { '.': /[^-+\de.]/gi, ',': /[^-+\de,]/gi };
const SHORT_INTEGER = /^-?\d{1,15}$/;

interface Cell {
  readonly text: string;
  readonly line: number;
}

function digitsOf(text: string): string {
  return text.replace(/e.*|\D/gi, '').replace(/^0+/, '');
}

/** Whether the text is too large or too small for a number, or has digits before its point that the nearest lacks. */
export function losesDigits(text: string): boolean {
  const size = Math.abs(Number(text));
  if (size > 0 && size < 2 ** 53) return false;
  const digits = digitsOf(text);
  if (size === 0 || size === Number.POSITIVE_INFINITY) return digits !== '';
  const spellings = [String(size), size.toPrecision(Math.min(digits.length, 100))].map(digitsOf);
  return !spellings.some(
    (each) => each.padEnd(digits.length, '0') === digits.padEnd(each.length, '0'),
  );
}

export class NumberColumn {
  /** The first cell that can have only one decimal mark. */
  private sure: (Cell & { mark: Mark }) | undefined = undefined;
  /** The first cell before that which has a mark, and could be thousands or a fraction. */
  private unsure: Cell | undefined = undefined;
  /** What such cells are read with meanwhile. */
  private readonly assumed: Mark;

  constructor(
    private readonly name: string,
    private readonly options: NumberOptions,
  ) {
    this.assumed = options.decimal ?? (options.withCommas.has(name) ? ',' : '.');
  }

  read(cell: string, line: number): number | null {
    const { decimal, nulls } = this.options;
    const trimmed = cell.trim();
    if (nulls.includes(trimmed)) return null;
    if (SHORT_INTEGER.test(cell)) return Number(cell);
    const text = trimmed.replace('\u2212', '-');
    if (text === '') return null;
    const marks = (['.', ','] as const).filter((mark) => PATTERNS[mark].test(text));
    if (marks.length === 0)
      throw this.problem(
        { text, line },
        'is not a number; if it stands for none, give it to --null',
      );
    if (marks.length === 1) this.sure ??= { text, line, mark: marks[0] };
    else if (this.sure === undefined && /[.,]/.test(text)) this.unsure ??= { text, line };
    const mark = decimal ?? this.sure?.mark ?? this.assumed;
    if (!marks.includes(mark)) {
      const other = decimal
        ? '--decimal gives'
        : `${show(this.sure?.text)} on line ${this.sure?.line}`;
      throw this.problem({ text, line }, `has another decimal mark than ${other}`);
    }
    const plain = text.replace(NOT_OF_THE_NUMBER[mark], '').replace(',', '.');
    if (!losesDigits(plain)) return Number(plain);
    throw this.problem({ text, line }, 'is too long for a number; leave the column as text');
  }

  /** After the last row, since any cell may be the one that tells. */
  static checkMarks(columns: NumberColumn[]): void {
    let again: Error | undefined;
    for (const column of columns) {
      const { sure, unsure, options } = column;
      if (unsure === undefined || options.decimal !== undefined || sure?.mark === column.assumed)
        continue;
      again = column.problem(
        unsure,
        'could be thousands or a fraction; give --decimal . or --decimal ,',
      );
      if (sure === undefined || column.assumed === ',') throw again;
      options.withCommas.add(column.name);
    }
    if (again !== undefined) throw new ReadAgain(again.message);
  }

  private problem({ text, line }: Cell, what: string): Error {
    return problemAt(line, `${show(text)} in column ${show(this.name)} ${what}`);
  }
}
