// The rows of the formats that have one on each line: plain lines, and JSON Lines.
import { randomUUID } from 'node:crypto';
import { isObject, show } from '../../util/checks';
import { fromJson, toJson } from '../io/json';
import { losesDigits } from './numbers';
import {
  COMMENT_IN,
  type Columns,
  findColumn,
  problemAt,
  type Row,
  refuseComment,
  type Text,
  withLineFeeds,
} from './rows';

type Parse = (text: string, line: number) => Row;

// Each match is short, since a pattern for a whole string would overflow the stack on a long one.
const TOKENS = /\\.|["[\]{}]|-?\d[-+\d.eE]*/g;
// More than any value that can be stored, with the tags that `dump` gives it.
const DEEPEST = 1500;
// No file has it.
const MARK = randomUUID();

/** Leaves out blank lines and comments. */
export async function* rowsOfLines(
  texts: AsyncIterable<Text>,
  parse: Parse,
  { comment }: Columns,
): AsyncGenerator<Row[], void> {
  for await (const { text, line } of texts) {
    const rows: Row[] = [];
    for (const [i, each] of withLineFeeds(text).split('\n').entries()) {
      if (comment === undefined) refuseComment(each, line + i, COMMENT_IN.fullRow);
      if (each.trim() !== '' && !(comment && each.startsWith(comment)))
        rows.push(parse(each, line + i));
    }
    yield rows;
  }
}

export const plainLine: Parse = (key, line) => ({ key, value: undefined, line });

/** The line with a string in the place of each number that would lose digits: the mark, and its text. */
function markLongNumbers(text: string, line: number): string {
  let [isInString, depth] = [false, 0];
  return text.replace(TOKENS, (token) => {
    if (token === '"') isInString = !isInString;
    else if (isInString) return token;
    else if ('[{'.includes(token) && ++depth > DEEPEST)
      throw problemAt(line, `the line is nested more than ${DEEPEST} deep`);
    else if (']}'.includes(token)) depth--;
    return losesDigits(token) ? `"${MARK}${token}"` : token;
  });
}

/** `pick` makes a row of the parsed line. What it leaves out may have any numbers. */
function ofJson(pick: (parsed: unknown, line: number) => Row): Parse {
  return (text, line) => {
    let parsed: unknown;
    try {
      parsed = JSON.parse(text);
    } catch (error) {
      throw problemAt(line, `each line must be JSON by itself: ${(error as Error).message}`);
    }
    const mayBeOdd = text.length > 2 * DEEPEST || /\d{16}|\d[eE][-+]?\d+(?![\w"-])/.test(text);
    const marked = mayBeOdd ? markLongNumbers(text, line) : text;
    if (marked === text) return pick(parsed, line);
    const { key, value } = pick(JSON.parse(marked), line);
    const long = toJson([key, value]).split(MARK)[1]?.split('"', 1)[0];
    if (long === undefined) return { key, value, line };
    throw problemAt(line, `${show(long)} is too long for a number; put it in quotes`);
  };
}

function untagged(parsed: unknown, line: number): unknown {
  try {
    return fromJson(parsed);
  } catch (error) {
    throw problemAt(line, (error as Error).message);
  }
}

/** For what `dump` prints. */
function dumpedLine(isSet: boolean): Parse {
  return ofJson((parsed, line) => {
    if (isSet) return { key: untagged(parsed, line), value: undefined, line };
    if (!Array.isArray(parsed) || parsed.length !== 2)
      throw problemAt(
        line,
        'the line is no [key, value] pair; give --key COLUMN for objects, or --set for keys',
      );
    return { key: untagged(parsed[0], line), value: untagged(parsed[1], line), line };
  });
}

export function jsonLine({ keys, value, isSet }: Columns): Parse {
  if (keys.length === 0) return dumpedLine(isSet);
  return ofJson((object, line) => {
    if (!isObject(object) || Array.isArray(object))
      throw problemAt(line, `with --key each line must be an object; got ${show(object)}`);
    const cell = (name: string): unknown => {
      if (Object.hasOwn(object, name)) return Reflect.get(object, name);
      return Object.values(object)[findColumn(Object.keys(object), name, line)];
    };
    const key = keys.length === 1 ? cell(keys[0]) : keys.map(cell);
    if (isSet) return { key, value: undefined, line };
    return { key, value: value === undefined ? object : cell(value), line };
  });
}
