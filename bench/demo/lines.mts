// Reads a text file line by line, however large it is.
import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32'],
  ['0000feff', 'utf-32'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

interface Decoder {
  /** Takes the file's chunks in turn, and then `undefined` for its end. */
  decode(chunk?: Buffer): string;
  /** Makes a line fit to be shown. */
  toText(line: string): string;
}

function bytesToText(line: string): string {
  const bytes = Buffer.from(line, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : line;
}

function decoderFor(head: Buffer): Decoder {
  const encoding = BYTE_ORDER_MARKS.find(([mark]) =>
    head.toString('hex', 0, 4).startsWith(mark),
  )?.[1];
  if (encoding === 'utf-32') throw new Error('it is UTF-32; save it as UTF-8 or UTF-16');
  if (encoding === undefined && head.includes(0)) {
    throw new Error('it has NUL bytes, so it is binary, or UTF-16 without a byte-order mark');
  }
  // Lines are compared byte by byte, so UTF-8 needs no decoding and any legacy code page works.
  if (encoding === undefined || encoding === 'utf-8') {
    const markSize = encoding === undefined ? 0 : 3;
    return {
      decode: (chunk) => chunk?.toString('latin1', chunk === head ? markSize : 0) ?? '',
      toText: bytesToText,
    };
  }
  const decoder = new TextDecoder(encoding, { fatal: true });
  return {
    decode: (chunk) => decoder.decode(chunk, { stream: chunk !== undefined }),
    toText: String,
  };
}

/**
 * Gives `visit` the lines, many at a time, and returns what makes one fit to be shown. Lines end in
 * LF, CRLF or CR. A last line without an ending counts, as it does for `sort`.
 */
export async function readLines(
  path: string,
  visit: (lines: string[]) => void,
): Promise<Decoder['toText']> {
  let decoder: Decoder | undefined;
  let partial = '';
  let afterReturn = false;
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
    decoder ??= decoderFor(chunk);
    const text = decoder.decode(chunk);
    // A CRLF may be cut in two by the end of a chunk.
    const lines = (afterReturn && text.startsWith('\n') ? text.slice(1) : text).split(/\r\n|\n|\r/);
    afterReturn = text.endsWith('\r');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    visit(lines);
  }
  partial += decoder?.decode() ?? '';
  if (partial !== '') visit([partial]);
  return decoder?.toText ?? String;
}
