// Between keys or values and their stored form, for a file that only names the kind of its codecs.
import { Buffer } from 'node:buffer';
import { type Codec, type CodecKind, codecs } from '../codecs/codecs';
import { MAGIC, VERSION } from '../codecs/object/format';
import { MISSING } from '../native/channel';
import { isReference } from '../store/references';
import { isBytes } from '../util/checks';
import type { Contents } from './contents';
import { MOST_READINGS, toJson } from './json';

// What every encoding of codecs.object starts with. Snapshots record that codec as custom.
const OBJECT_MARK = String.fromCharCode(MAGIC, VERSION);

function decode(stored: unknown, kind: CodecKind): unknown {
  if (kind === 'none') return stored;
  if (kind !== 'custom') return (codecs[kind] as Codec<unknown>).decode(stored as string);
  if (typeof stored !== 'string' || !stored.startsWith(OBJECT_MARK)) return stored;
  const value = codecs.object.decode(stored);
  return codecs.object.encode(value) === stored ? value : stored;
}

/** As JSON. What cannot be decoded, such as a custom codec's, is printed as the text or bytes that it is. */
export function printStored(stored: unknown, kind: CodecKind): string {
  try {
    return toJson(decode(stored, kind));
  } catch {
    return toJson(stored);
  }
}

/** The forms in which the key may be stored. Text stands for its UTF-8 where keys are bytes. */
function storedForms(key: unknown, kind: CodecKind): unknown[] {
  if (kind === 'none') return isReference(key, undefined) ? [] : [key];
  if (kind === 'json' || kind === 'object' || kind === 'v8') return [codecs[kind].encode(key)];
  const forms: unknown[] =
    typeof key === 'string' ? [key, Buffer.from(key)] : [key].filter(isBytes);
  return kind === 'custom' ? [...forms, codecs.object.encode(key)] : forms;
}

/** The stored key and value of the entry whose key is one of these readings of a text. */
export function lookUp(
  contents: Contents,
  kind: CodecKind,
  readings: unknown[],
): [unknown, unknown] | undefined {
  for (const storedKey of new Set(readings.flatMap((key) => storedForms(key, kind)))) {
    const value = contents.find(storedKey);
    if (value !== MISSING) return [storedKey, value];
  }
  // Where not every form could be listed, each key is compared as it is printed. Under codecs.v8,
  // equal values can have different bytes.
  if (kind !== 'v8' && readings.length < MOST_READINGS) return undefined;
  const printed = toJson(readings[0]);
  for (const entry of contents.entries()) if (printStored(entry[0], kind) === printed) return entry;
  return undefined;
}
