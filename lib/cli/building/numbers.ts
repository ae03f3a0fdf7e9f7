// The cells of a --number column, as people and spreadsheets write them.
import { show } from '../../util/checks';
import { problemAt } from './rows';

type Mark = '.' | ',';

// What may separate thousands besides the other mark: an apostrophe, or some kind of space.
const SPACES = "'\u2019 \u00a0\u202f";

function patternOf(mark: Mark, separators: string): RegExp {
  const whole = `\\d+|[1-9]\\d{0,2}([${separators}])\\d{3}(?:\\1\\d{3})*`;
  return new RegExp(`^[-+]?(?:(?:${whole})(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:e[-+]?\\d+)?$`, 'i');
}

const PATTERNS = { '.': patternOf('.', `,${SPACES}`), ',': patternOf(',', `.${SPACES}`) };
const NOT_OF_THE_NUMBER = { '.': /[^-+\de.]/gi, ',': /[^-+\de,]/gi };
const SHORT_INTEGER = /^-?\d{1,15}$/;
const LONG_INTEGER = /^[-+]?\d{16,}$/;

// So many cells must have a comma that can only be a decimal one, before 1,234 counts as a fraction.
// One or two may be slips.
const PROOF_OF_COMMAS = 10;

interface Cell {
  readonly text: string;
  readonly line: number;
}

/** Whether the nearest number has other digits than this integer. */
export function losesDigits(integer: string): boolean {
  if (!LONG_INTEGER.test(integer)) return false;
  const number = Number(integer);
  return (
    !Number.isFinite(number) || (String(number) !== integer && BigInt(number) !== BigInt(integer))
  );
}

export class NumberColumn {
  /** For each decimal mark, the cells that can have no other: how many, and the first. */
  private readonly sure: Record<Mark, number> = { '.': 0, ',': 0 };
  private readonly firstSure: Partial<Record<Mark, Cell>> = {};
  /** The first cell that has been read as a fraction with that mark, and could be thousands. */
  private readonly firstUnsure: Partial<Record<Mark, Cell>> = {};

  /** Semicolons separate cells where commas are decimal marks, and there 1.234 is seldom a fraction. */
  constructor(
    private readonly name: string,
    private readonly hasSemicolons: boolean,
  ) {}

  read(cell: string, line: number): number | null {
    if (SHORT_INTEGER.test(cell)) return Number(cell);
    const text = cell.trim().replace('\u2212', '-');
    if (text === '') return null;
    const [withPoint, withComma] = [PATTERNS['.'].test(text), PATTERNS[','].test(text)];
    if (!withPoint && !withComma) throw this.problem({ text, line }, 'is not a number');
    const mark = withComma && (!withPoint || text.includes(',')) ? ',' : '.';
    if (withPoint !== withComma) {
      this.sure[mark]++;
      this.firstSure[mark] ??= { text, line };
      const other = this.firstSure[mark === '.' ? ',' : '.'];
      if (other !== undefined)
        throw this.problem(
          { text, line },
          `has another decimal mark than ${show(other.text)} on line ${other.line}`,
        );
    } else if (text.includes(mark)) this.firstUnsure[mark] ??= { text, line };

    const plain = text.replace(NOT_OF_THE_NUMBER[mark], '').replace(',', '.');
    const number = Number(plain);
    if (Number.isFinite(number) && !losesDigits(plain)) return number;
    throw this.problem({ text, line }, 'is too long for a number; leave the column as text');
  }

  /** After the last cell, since any may be the one that tells. */
  checkMarks(): void {
    const pointsAreDecimal = this.sure['.'] > 0 || (this.sure[','] === 0 && !this.hasSemicolons);
    const unsure =
      (this.sure[','] < PROOF_OF_COMMAS && this.firstUnsure[',']) ||
      (!pointsAreDecimal && this.firstUnsure['.']);
    if (!unsure) return;
    const readings = `${unsure.text.replace(/[.,]/, '')} or ${unsure.text}0`;
    throw this.problem(unsure, `could be thousands or a fraction; write it as ${readings}`);
  }

  private problem({ text, line }: Cell, what: string): Error {
    return problemAt(line, `${show(text)} in column ${show(this.name)} ${what}`);
  }
}
