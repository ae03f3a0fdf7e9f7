// Writing to the standard output no faster than its reader takes it.

// About what a pipe holds.
const CHUNK_LENGTH = 2 ** 16;

/** `print` hears of each failed write itself. Without a listener, the event would end the process. */
export function ignoreClosedPipes(): void {
  process.stdout.on('error', () => undefined);
}

/** False if the reader has gone, as `head` does. */
function write(text: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error && error.code !== 'EPIPE' && error.code !== 'EOF') reject(error);
      else resolve(!error);
    });
  });
}

/** Holds one chunk at a time, and stops quietly if the reader goes. */
export async function print(lines: Iterable<string>): Promise<void> {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    if (!(await write(chunk))) return;
    chunk = '';
  }
  if (chunk !== '') await write(chunk);
}
