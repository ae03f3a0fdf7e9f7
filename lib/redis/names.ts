// Strings that stand for commands and for keys.
import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import { isBytes } from '../util/checks';
import type { Argument } from './provider';

// The index repeats a name for each of the command's keys, so a long one is replaced by its digest.
const LONGEST_NAME = 200;

const mappingNames = new WeakMap<object, string>();

function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

/** The caller may use a Buffer again before its command is sent. */
export function copyOf(argument: Argument): Argument {
  return isBytes(argument) ? Buffer.from(argument) : argument;
}

/** A type mapping takes a type of the protocol to a constructor, such as `Buffer`. */
function nameOfMapping(mapping: object): string {
  let name = mappingNames.get(mapping);
  if (name === undefined) {
    const pairs: [string, { name: string } | undefined][] = Object.entries(mapping);
    name = pairs.map(([type, to]) => `~${type}${to?.name};`).join('');
    mappingNames.set(mapping, name);
  }
  return name;
}

/** Two commands have the same name only if they would get the same reply. */
export function nameOfCommand(
  args: readonly Argument[],
  mapping: object | undefined,
  scope = '',
): string {
  let name = mapping === undefined ? scope : scope + nameOfMapping(mapping);
  for (const arg of args)
    name += typeof arg === 'string' ? `${arg.length}:${arg}` : `${arg.length}b${latin1(arg)}`;
  if (name.length <= LONGEST_NAME) return name;
  return `#${createHash('sha256').update(name, 'utf16le').digest('binary')}`;
}

/** A character for each byte that Redis has, however the key was given. */
export function nameOfKey(key: Argument): string {
  if (typeof key !== 'string') return latin1(key);
  return Buffer.byteLength(key) === key.length ? key : Buffer.from(key).toString('latin1');
}
