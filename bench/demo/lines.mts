// Reads a text file line by line, however large it is.
import { createReadStream } from 'node:fs';

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32'],
  ['0000feff', 'utf-32'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** Returns a function that decodes the file's chunks in turn, and then `undefined` for its end. */
function decoderFor(head: Buffer): (chunk?: Buffer) => string {
  const encoding = BYTE_ORDER_MARKS.find(([mark]) =>
    head.toString('hex', 0, 4).startsWith(mark),
  )?.[1];
  if (encoding === 'utf-32') throw new Error('it is UTF-32; save it as UTF-8 or UTF-16');
  if (encoding === undefined && head.includes(0)) {
    throw new Error('it has NUL bytes, so it is binary, or UTF-16 without a byte-order mark');
  }
  // Lines are compared byte by byte, so UTF-8 needs no decoding and any legacy code page works.
  if (encoding === undefined || encoding === 'utf-8') {
    return (chunk) =>
      chunk?.toString('latin1', chunk === head && encoding !== undefined ? 3 : 0) ?? '';
  }
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
}

/** Lines end in LF, CRLF or CR. A last line without an ending counts, as it does for `sort`. */
export async function forEachLine(path: string, visit: (line: string) => void): Promise<void> {
  let decode: ReturnType<typeof decoderFor> | undefined;
  let partial = '';
  let afterReturn = false;
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
    decode ??= decoderFor(chunk);
    const text = decode(chunk);
    // A CRLF may be cut in two by the end of a chunk.
    const lines = (afterReturn && text.startsWith('\n') ? text.slice(1) : text).split(/\r\n|\n|\r/);
    afterReturn = text.endsWith('\r');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    for (const line of lines) visit(line);
  }
  partial += decode?.() ?? '';
  if (partial !== '') visit(partial);
}
