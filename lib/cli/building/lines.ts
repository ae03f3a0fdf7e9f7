// The rows of the formats that have one on each line: plain lines, and JSON Lines.
import { isObject, show } from '../../util/checks';
import { fromJson } from '../io/json';
import { losesDigits } from './numbers';
import { type Columns, noSuchColumn, problemAt, type Row, type Text } from './rows';

type Parse = (text: string, line: number) => Row;

const STRING_OR_NUMBER = /"(?:[^"\\]+|\\.)*"|[-\d][-+\d.eE]*/g;

/** Leaves out blank lines. */
export async function* rowsOfLines(
  texts: AsyncIterable<Text>,
  parse: Parse,
): AsyncGenerator<Row[], void> {
  for await (const { text, line } of texts) {
    const rows: Row[] = [];
    for (const [i, each] of text.split('\n').entries())
      if (each.trim() !== '') rows.push(parse(each, line + i));
    yield rows;
  }
}

export const plainLine: Parse = (key, line) => ({ key, value: undefined, line });

function parseJson(text: string, line: number): unknown {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw problemAt(line, `each line must be JSON by itself: ${(error as Error).message}`);
  }
  const long = /\d{16}/.test(text) && text.match(STRING_OR_NUMBER)?.find(losesDigits);
  if (long) throw problemAt(line, `${show(long)} is too long for a number; put it in quotes`);
  return parsed;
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
  return (text, line) => {
    const parsed = parseJson(text, line);
    if (isSet) return { key: untagged(parsed, line), value: undefined, line };
    if (!Array.isArray(parsed) || parsed.length !== 2)
      throw problemAt(
        line,
        'the line is no [key, value] pair; give --key COLUMN for objects, or --set for keys',
      );
    return { key: untagged(parsed[0], line), value: untagged(parsed[1], line), line };
  };
}

export function jsonLine({ keys, value, isSet }: Columns): Parse {
  if (keys.length === 0) return dumpedLine(isSet);
  return (text, line) => {
    const object = parseJson(text, line);
    if (!isObject(object) || Array.isArray(object))
      throw problemAt(line, `with --key each line must be an object; got ${show(object)}`);
    const cell = (name: string): unknown => {
      if (!Object.hasOwn(object, name)) throw noSuchColumn(line, name, Object.keys(object));
      return Reflect.get(object, name);
    };
    const key = keys.length === 1 ? cell(keys[0]) : keys.map(cell);
    if (isSet) return { key, value: undefined, line };
    return { key, value: value === undefined ? object : cell(value), line };
  };
}
