// What the readers of each format have in common.
import { show } from '../../util/checks';

/** In characters. Without a limit, one unclosed quote would take the rest of the file into memory. */
export const LONGEST_ROW = 2 ** 24;
export const TOO_LONG = 'the row is longer than 16 MiB';

const MOST_NAMES_SHOWN = 60;

/** Whole lines, each of which ends in LF. */
export interface Text {
  readonly text: string;
  /** Of the first, from 1. */
  readonly line: number;
}

export interface Row {
  readonly key: unknown;
  readonly value: unknown;
  readonly line: number;
}

/** Which parts of a record make the key and the value. */
export interface Columns {
  readonly keys: readonly string[];
  readonly value: string | undefined;
  readonly isSet: boolean;
}

export function problemAt(line: number, what: string): Error {
  return new Error(`line ${line}: ${what}`);
}

export function noSuchColumn(
  line: number,
  wanted: string | undefined,
  names: readonly string[],
): Error {
  const shown = names.slice(0, MOST_NAMES_SHOWN).map(show);
  if (names.length > shown.length) shown.push(`and ${names.length - shown.length} more`);
  const problem = wanted === undefined ? 'give --key COLUMN' : `there is no column ${show(wanted)}`;
  return problemAt(line, `${problem}; the columns are ${shown.join(', ') || 'none'}`);
}

/** How many lines end before `end`. */
export function linesIn(text: string, end = text.length): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at !== -1 && at < end; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** The rest of the text, from one of its lines on. */
export function fromLine({ text, line: first }: Text, line: number): Text {
  let start = 0;
  for (let passed = first; passed < line; passed++) start = text.indexOf('\n', start) + 1;
  return { text: text.slice(start), line };
}

/** The same items, after `first`. */
export async function* startingWith<T>(
  first: T[],
  rest: AsyncGenerator<T, void>,
): AsyncGenerator<T, void> {
  yield* first;
  yield* rest;
}
