// What the readers of each format have in common.
import { show } from '../../util/checks';

/** In characters. Without a limit, one unclosed quote would take the rest of the file into memory. */
export const LONGEST_ROW = 2 ** 22;
export const TOO_LONG = 'the row is longer than 4 MiB';
export const LINE_END = /\r\n?|\n/;

const MOST_NAMES_SHOWN = 60;

/** Whole lines, with the endings that the file has. */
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
  /** What the lines to leave out start with. '' says that there are none. */
  readonly comment: string | undefined;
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

/** A column whose name differs only in case will do, if there is just one. */
export function findColumn(names: readonly string[], wanted: string, line: number): number {
  const fold = names.includes(wanted) ? String : (name: string): string => name.toLowerCase();
  const [found, other] = [...names.keys()].filter((i) => fold(names[i]) === fold(wanted));
  if (found === undefined) throw noSuchColumn(line, wanted, names);
  if (other === undefined) return found;
  throw problemAt(line, `two columns are named ${show(names[found])} and ${show(names[other])}`);
}

/** How a comment or a footnote starts. The less a line is like a row, the less it takes. */
export const COMMENT_IN = {
  // `#fff` and `#1` can well be keys.
  fullRow: /^(#(?=#|\s|$)|\/\/(?=\s|$))/,
  shortRow: /^(#|\/\/|--|%|```)/,
  loneCell: /^(#|\/\/|--|%|```|[^\s"']{1,20}(?= +\S))/,
};

export function refuseComment(text: string, line: number, start: RegExp): void {
  const mark = start.exec(text)?.[0];
  if (mark === undefined) return;
  throw problemAt(
    line,
    `this looks like a comment; give --comment='${mark}' to leave such lines out, or --comment='' to keep them`,
  );
}

/** It drops a byte-order mark at the start of a line too, since files that were joined have one each. */
export function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/\ufeff(?<=(^|\n).)\ufeff*/g, '');
}

/** How many lines end in the text. */
export function linesIn(text: string): number {
  let count = text.includes('\r') ? (text.match(/\r(?!\n)/g)?.length ?? 0) : 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** The rest of the text, from one of its lines on. */
export function fromLine({ text, line: first }: Text, line: number): Text {
  const lineEnds = new RegExp(LINE_END, 'g');
  for (let passed = first; passed < line; passed++) lineEnds.test(text);
  return { text: text.slice(lineEnds.lastIndex), line };
}
