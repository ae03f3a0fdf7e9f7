// The functions of codecs.v8.
import { checkBytes, isBytes } from '../util/checks';
import { lazily } from '../util/lazily';

const v8 = lazily((): typeof import('node:v8') => require('node:v8'));

export function encodeV8(value: unknown): Uint8Array {
  return v8().serialize(value);
}

export function decodeV8(stored: Uint8Array): unknown {
  const bytes = checkBytes('What codecs.v8 decodes', stored);
  try {
    return v8().deserialize(bytes);
  } catch (cause) {
    // Memory or the stack has run out.
    if (cause instanceof RangeError) throw cause;
    throw new Error(
      "codecs.v8 cannot read this value. Its format is the runtime's own, so Bun cannot read what " +
        'Node or Deno wrote, nor they what Bun wrote, nor an older version what a newer one did. ' +
        'Use codecs.object, or give each runtime a cache or snapshot of its own',
      { cause },
    );
  }
}

/** V8's format starts with 0xff, and Bun's with a small version number in four bytes. */
export function isSerialized(stored: unknown): boolean {
  if (!isBytes(stored)) return false;
  const [first, ...next] = stored.subarray(0, 4);
  return first === 0xff || (first !== 0 && next.length === 3 && next.every((byte) => byte === 0));
}
