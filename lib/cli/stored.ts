// Between keys or values and their stored form, for a file that only names the kind of its codecs.
import { Buffer } from 'node:buffer';
import { ALL_TRAITS, codecs, traitsOf } from '../codecs/codecs';
import { CUSTOM, NO_CODEC, type Traits } from '../codecs/traits';
import { isReference } from '../store/references';
import { isBytes, isObject } from '../util/checks';
import { MISSING } from '../util/missing';
import type { Contents } from './contents';
import { toJson } from './io/json';

// Snapshots record these as custom, and their encodings tell them apart.
const MARKED = ALL_TRAITS.filter((traits) => traits.marked);

function decode(stored: unknown, traits: Traits): unknown {
  if (traits.standIn !== undefined) return traits.standIn.decode(stored as string);
  const codec = traits === CUSTOM && MARKED.find((each) => each.mayHaveMade(stored))?.standIn;
  if (!codec) return stored;
  const value = codec.decode(stored as string);
  return codec.encode(value) === stored ? value : stored;
}

/** As JSON. What cannot be decoded, such as a custom codec's, is printed as the text or bytes that it is. */
export function printStored(stored: unknown, traits: Traits): string {
  try {
    return toJson(decode(stored, traits));
  } catch {
    return toJson(stored);
  }
}

/** The key's encoding under each marked codec that takes it. */
function markedForms(key: unknown): unknown[] {
  return MARKED.flatMap((traits) => {
    try {
      return storedForms(key, traits);
    } catch {
      return [];
    }
  });
}

/** The forms in which the key may be stored. Text stands for its UTF-8 where keys are bytes. */
function storedForms(key: unknown, traits: Traits): unknown[] {
  if (traits === NO_CODEC) return isReference(key, undefined) ? [] : [key];
  if (traits.standIn !== undefined && !traits.verbatim) return [traits.standIn.encode(key)];
  const forms: unknown[] =
    typeof key === 'string' ? [key, Buffer.from(key)] : [key].filter(isBytes);
  return traits === CUSTOM ? [...forms, ...markedForms(key)] : forms;
}

/**
 * Whether a key that is printed as this one may be stored in another form. `codecs.object` tells a
 * `Buffer` from other bytes, and a null prototype from the usual one, which are printed alike.
 */
function hasOtherForms(key: unknown, traits: Traits): boolean {
  return traits.unstable ?? (isObject(key) && [CUSTOM, traitsOf(codecs.object)].includes(traits));
}

/** The stored key and value of the entry that has this key. */
export function lookUp(
  contents: Contents,
  traits: Traits,
  key: unknown,
): [unknown, unknown] | undefined {
  for (const storedKey of storedForms(key, traits)) {
    const value = contents.find(storedKey);
    if (value !== MISSING) return [storedKey, value];
  }
  if (!hasOtherForms(key, traits)) return undefined;
  const printed = toJson(key);
  for (const entry of contents.entries())
    if (printStored(entry[0], traits) === printed) return entry;
  return undefined;
}
