// From bytes in any encoding, with any line endings, to whole lines of text.
import { Buffer, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { show } from '../../util/checks';
import type { Input } from './input';
import { LONGEST_ROW, linesIn, problemAt, type Text, TOO_LONG } from './rows';

const UTF_8 = 'utf-8';
const WINDOWS = 'windows-1252';
// Always given, since without it some releases of Node 20 to 25 decode Windows-1252 as Latin-1.
const STREAM = { stream: true };
// The rows of this many characters die young, which costs the garbage collector least.
const PIECE_LENGTH = 2 ** 13;
const GIVE_ENCODING = 'give --encoding, or save the file as UTF-8';

/** What a file that starts with these bytes is, if not text that can be read. */
const FOREIGN: [start: RegExp, what: string][] = [
  [/^(504b0304|d0cf11e0)/, 'a spreadsheet or a zip archive; save or unpack it as CSV'],
  [/^(fffe0000|0000feff)/, 'UTF-32; save it as UTF-8'],
];
const MARKS: [start: RegExp, encoding: string][] = [
  [/^efbbbf/, UTF_8],
  [/^fffe/, 'utf-16le'],
  [/^feff/, 'utf-16be'],
];

const BEYOND_ASCII = /[\x80-\xff]/;
const UNUSED_IN_WINDOWS = /[\x81\x8d\x8f\x90\x9d]/;

export function checkEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new Error(
      `--encoding must be a name such as utf-8, windows-1251 or shift_jis; got ${show(label)}`,
    );
  }
}

/** `undefined` if only the lines can tell. */
function encodingOf(head: Buffer, given: string | undefined): string | undefined {
  const start = head.toString('hex', 0, 4);
  const foreign = FOREIGN.find(([pattern]) => pattern.test(start));
  if (foreign !== undefined) throw problemAt(1, `the file is ${foreign[1]}`);
  const marked = MARKS.find(([pattern]) => pattern.test(start))?.[1];
  // The name utf-16 leaves the order of bytes to the mark.
  if (given !== undefined) return given === 'utf-16le' && marked === 'utf-16be' ? marked : given;
  if (marked !== undefined) return marked;
  // In UTF-16, one byte of each separator, digit and line ending is zero.
  const [even, odd] = [0, 1].map(
    (parity) => head.filter((byte, at) => byte === 0 && at % 2 === parity).length,
  );
  if (Math.abs(even - odd) <= head.length / 16) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Decodes whole lines, whose characters are bytes. The first one beyond ASCII decides the encoding. */
class ByteLines {
  private readonly windows = new TextDecoder(WINDOWS);
  private decidedAt: number | undefined;

  constructor(
    private encoding: string | undefined,
    private readonly notes: string[],
  ) {}

  decode({ text, line }: Text): string {
    if (!BEYOND_ASCII.test(text)) return text;
    const bytes = Buffer.from(text, 'latin1');
    if (this.encoding !== UTF_8 || !isUtf8(bytes)) {
      for (const [i, each] of text.split('\n').entries())
        if (BEYOND_ASCII.test(each)) this.check(each, line + i);
    }
    return this.encoding === UTF_8 ? bytes.toString() : this.windows.decode(bytes, STREAM);
  }

  private check(text: string, line: number): void {
    const found = isUtf8(Buffer.from(text, 'latin1')) ? UTF_8 : WINDOWS;
    if (this.encoding === undefined) {
      [this.encoding, this.decidedAt] = [found, line];
      if (found === WINDOWS)
        this.notes.push(
          `Line ${line} is not UTF-8, so the file was read as Windows-1252; --encoding names another`,
        );
    }
    if (found !== this.encoding) {
      const [is, other] = found === UTF_8 ? ['is', 'is not'] : ['is not', 'is'];
      const though = this.decidedAt === undefined ? '' : `, though line ${this.decidedAt} ${other}`;
      throw problemAt(line, `the text ${is} UTF-8${though}; ${GIVE_ENCODING}`);
    }
    if (found === WINDOWS && UNUSED_IN_WINDOWS.test(text))
      throw problemAt(line, `the text is neither UTF-8 nor Windows-1252; ${GIVE_ENCODING}`);
  }
}

/** Takes each chunk with the line that it starts in, and then `undefined` for the end. */
type Decode = (chunk: Buffer | undefined, line: number) => string;

function decoderOf(encoding: string): Decode {
  // The strict one only says that there is a fault, and the other shows where.
  const [strict, lenient] = [true, false].map((fatal) => new TextDecoder(encoding, { fatal }));
  return (chunk, line) => {
    const text = lenient.decode(chunk, chunk && STREAM);
    try {
      strict.decode(chunk, chunk && STREAM);
      return text;
    } catch {
      const at = line + linesIn(text, text.indexOf('\ufffd'));
      throw problemAt(at, `the text is not ${encoding}; ${GIVE_ENCODING}`);
    }
  };
}

function cleaned(text: string, line: number): Text {
  const zero = text.indexOf('\0');
  if (zero !== -1)
    throw problemAt(
      line + linesIn(text, zero),
      `there is a zero byte, so this is no text; ${GIVE_ENCODING}`,
    );
  // Files that were joined have a byte-order mark each.
  return { text: text.includes('\ufeff') ? text.replace(/(?<=^|\n)\ufeff+/g, '') : text, line };
}

/** Every CRLF and CR becomes LF. `notes` gains what the user should know of a guess. */
export async function* textOf(
  { head, chunks }: Input,
  given: string | undefined,
  notes: string[],
): AsyncGenerator<Text, void> {
  const encoding = encodingOf(head, given);
  const byteLines =
    encoding === undefined || encoding === UTF_8 ? new ByteLines(encoding, notes) : undefined;
  const decode: Decode = byteLines
    ? (chunk) => chunk?.toString('latin1') ?? ''
    : decoderOf(encoding as string);
  let line = 1;
  const finished = (lines: string): Text => {
    const text = cleaned(byteLines?.decode({ text: lines, line }) ?? lines, line);
    line += linesIn(lines);
    return text;
  };

  let partial = '';
  let afterReturn = false;
  for await (const chunk of chunks) {
    const decoded = decode(chunk, line);
    // A CRLF may be cut in two by the end of a chunk.
    const text = decoded.slice(afterReturn && decoded[0] === '\n' ? 1 : 0).replace(/\r\n?/g, '\n');
    if (decoded !== '') afterReturn = decoded.endsWith('\r');
    const end = text.lastIndexOf('\n') + 1;
    if (partial.length + (end === 0 ? text.length : text.indexOf('\n')) > LONGEST_ROW)
      throw problemAt(line, TOO_LONG);
    for (let start = 0; start < end; partial = '') {
      const stop = text.indexOf('\n', start + PIECE_LENGTH) + 1 || end;
      yield finished(partial + text.slice(start, stop));
      start = stop;
    }
    partial += text.slice(end);
  }
  partial += decode(undefined, line);
  // Programs from the days of DOS end a file with Ctrl-Z.
  if (partial !== '' && partial !== '\x1a') yield finished(`${partial}\n`);
}
