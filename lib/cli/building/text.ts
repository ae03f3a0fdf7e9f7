// From bytes to whole lines of text.
import { show } from '../../util/checks';
import type { Input } from './input';
import { LINE_END, LONGEST_ROW, linesIn, problemAt, type Text, TOO_LONG } from './rows';

// The rows of this many characters die young, which costs the garbage collector least.
const PIECE_LENGTH = 2 ** 13;
const GIVE_ENCODING =
  'give --encoding, such as --encoding windows-1252 for a file from Excel in Western Europe or America';

/** Gives the text of each chunk, and of the end. `lineAfter` tells the line that some more text ends in. */
async function* decoded(
  { head, chunks }: Input,
  given: string | undefined,
  lineAfter: (text: string) => number,
): AsyncGenerator<string, void> {
  // Node's own decoder garbles some encodings, such as Korean's.
  const { getBOMEncoding, normalizeEncoding, TextDecoder } = await import(
    '@exodus/bytes/encoding.js'
  );
  if (given !== undefined && [null, 'replacement'].includes(normalizeEncoding(given)))
    throw new Error(
      `--encoding must be a name such as utf-8, windows-1251 or shift_jis; got ${show(given)}`,
    );
  const decoder = new TextDecoder(getBOMEncoding(head) ?? given, { fatal: true });
  const decode = (chunk: Uint8Array | undefined): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      // The decoder does not say where. A later chunk may start with the rest of a character.
      const marked = new TextDecoder(decoder.encoding).decode(chunk, { stream: true });
      const before = marked.substring(0, marked.indexOf('\ufffd', chunk === head ? 0 : 3));
      throw problemAt(lineAfter(before), `the text is not ${decoder.encoding}; ${GIVE_ENCODING}`);
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode(undefined);
}

function refuseZeroes({ text, line }: Text): void {
  const zero = text.indexOf('\0');
  if (zero === -1) return;
  // In UTF-16 every line ending has one, so the first comes no later than that.
  const mayBeWide = line + linesIn(text.substring(0, zero - 1)) === 1;
  const advice = mayBeWide ? '; if the file is UTF-16, give --encoding utf-16le or utf-16be' : '';
  throw problemAt(line + linesIn(text.slice(0, zero)), `there is a zero byte${advice}`);
}

export async function* textOf(
  input: Input,
  encoding: string | undefined,
): AsyncGenerator<Text, undefined> {
  let line = 1;
  let partial = '';
  const finished = (rest: string): Text => {
    const piece = { text: partial + rest, line };
    refuseZeroes(piece);
    line += linesIn(piece.text);
    partial = '';
    return piece;
  };
  const lineEnds = new RegExp(LINE_END, 'g');
  for await (const text of decoded(input, encoding, (more) => line + linesIn(partial + more))) {
    // A CR at the very end may be half of a CRLF.
    const end = text.lastIndexOf('\n') + 1 || text.slice(0, -1).lastIndexOf('\r') + 1;
    if (partial.length + (end === 0 ? text.length - 1 : text.search(LINE_END)) > LONGEST_ROW)
      throw problemAt(line, TOO_LONG);
    for (let start = 0, stop = 0; start < end; start = stop) {
      lineEnds.lastIndex = start + PIECE_LENGTH;
      stop = lineEnds.test(text) ? Math.min(lineEnds.lastIndex, end) : end;
      yield finished(text.slice(start, stop));
    }
    partial += text.slice(end);
  }
  // Programs from the days of DOS end a file with Ctrl-Z.
  if (partial.endsWith('\x1a') && /(^|\r).$/.test(partial)) partial = partial.slice(0, -1);
  if (partial !== '') yield finished('\n');
}
