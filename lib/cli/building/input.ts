// The bytes of a file or of the standard input, unpacked if they are gzipped.
import { Buffer } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { addAbortSignal, pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';

// Enough to tell the kind of file by.
const LEAST_HEAD = 4;
const CHUNK_SIZE = 2 ** 16;

type Chunks = AsyncGenerator<Buffer, void>;

export interface Input {
  /** The first chunk. */
  readonly head: Buffer;
  readonly chunks: Chunks;
}

async function withHead(source: AsyncIterable<Buffer>): Promise<Input> {
  const rest = (async function* (): Chunks {
    yield* source;
  })();
  let head = Buffer.alloc(0);
  while (head.length < LEAST_HEAD) {
    const next = await rest.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* chunks(): Chunks {
    yield head;
    yield* rest;
  }
  return { head, chunks: chunks() };
}

async function* unpacked(chunks: Chunks): Chunks {
  let [size, endOfData] = [0, 0];
  // Not `for await`, which would close the chunks if zlib stopped early.
  async function* counted(): Chunks {
    for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
      const last = next.value.findLastIndex(Boolean);
      if (last !== -1) endOfData = size + last + 1;
      size += next.value.length;
      yield next.value;
    }
  }
  const gunzip = createGunzip({ chunkSize: CHUNK_SIZE });
  try {
    // The iterator hears of every error.
    yield* pipeline(counted(), gunzip, () => undefined);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? new Error(`its gzip data is damaged: ${message}`) : error;
  }
  // zlib takes a zero after a member for the end of the file.
  for await (const _ of counted());
  if (endOfData > gunzip.bytesWritten)
    throw new Error('its gzip data has more after a run of zero bytes, which would be lost');
}

/** The signal closes the file. */
export async function openInput(path: string, signal: AbortSignal): Promise<Input> {
  const stream =
    path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_SIZE });
  const input = await withHead(addAbortSignal(signal, stream));
  const start = input.head.toString('hex', 0, 4);
  if (/^(504b0304|d0cf11e0)/.test(start))
    throw new Error('it is a spreadsheet or a zip archive; save or unpack it as CSV');
  return start.startsWith('1f8b') ? withHead(unpacked(input.chunks)) : input;
}
