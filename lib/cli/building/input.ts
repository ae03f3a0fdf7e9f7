// The bytes of a file or of the standard input, unpacked if they are gzipped.
import { Buffer } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { addAbortSignal, pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { startingWith } from './rows';

// Enough to tell the encoding by.
const LEAST_HEAD = 512;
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
  return { head, chunks: startingWith([head], rest) };
}

async function* unpacked(chunks: Chunks): Chunks {
  try {
    // The iterator hears of every error.
    yield* pipeline(chunks, createGunzip({ chunkSize: CHUNK_SIZE }), () => undefined);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? new Error(`its gzip data is damaged: ${message}`) : error;
  }
}

/** The signal closes the file. */
export async function openInput(path: string, signal: AbortSignal): Promise<Input> {
  const stream =
    path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_SIZE });
  const input = await withHead(addAbortSignal(signal, stream));
  return input.head.toString('hex', 0, 2) === '1f8b' ? withHead(unpacked(input.chunks)) : input;
}
