import { closeSync, constants, opendirSync, openSync } from 'node:fs';

/**
 * Opens a file or a folder for reading, for the time that `use` takes. It is opened and closed
 * synchronously: a worker that is stopped during an asynchronous open or close leaks the descriptor.
 */
export async function withDescriptor<T>(
  path: string,
  use: (descriptor: number) => Promise<T>,
): Promise<T> {
  const descriptor = openToRead(path);
  try {
    return await use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function openToRead(path: string): number {
  // Opening a pipe would otherwise wait for a writer.
  return openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
}

/** Lists a folder a batch at a time. It is opened and closed as by `withDescriptor`. */
export async function* namesIn(path: string, bufferSize: number): AsyncGenerator<string, void> {
  const folder = opendirSync(path, { bufferSize });
  try {
    for (let entry = await folder.read(); entry !== null; entry = await folder.read())
      yield entry.name;
  } finally {
    folder.closeSync();
  }
}
