import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { SharedCuckooCache } from 'cuckoo-collections';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from './child';

/** The first shard starts with its lock. A cache with a `max` under 2,048 has no other. */
export const FIRST_SHARD = 4096;

/** Options for a cache that does not exist yet. */
export function newOptions(more = {}) {
  return {
    name: 'cache',
    directory: join(temporaryFolder(), 'private'),
    maxBytes: 2 ** 20,
    ...more,
  };
}

export const fileOf = ({ directory, name }) => join(directory, name);

export function open(options = newOptions()) {
  const cache = new SharedCuckooCache(options);
  onTestFinished(() => cache.close());
  return cache;
}

export function peekFile(options, at, length) {
  const descriptor = openSync(fileOf(options), 'r');
  const bytes = Buffer.alloc(length);
  readSync(descriptor, bytes, 0, length, at);
  closeSync(descriptor);
  return bytes;
}

export function pokeFile(options, at, bytes) {
  const descriptor = openSync(fileOf(options), 'r+');
  writeSync(descriptor, bytes, 0, bytes.length, at);
  closeSync(descriptor);
}

export function errorOf(body) {
  try {
    body();
  } catch (error) {
    return error;
  }
  throw new Error('It did not throw');
}
