// Writes an object's keys: as a reference if the encoding has had them lately, and otherwise as a key
// list. A bounded memo has the bytes of common lists, which are the same as writing them would give.
import { Limit, Tag } from './format';
import type { Writer } from './writer';

export interface KeyList {
  readonly tag: Tag;
  readonly keys: readonly string[];
}

interface Written extends KeyList {
  readonly bytes: Uint8Array;
}

const SLOT_BITS = 9;
const LONGEST_REMEMBERED = 2048;
// One miss in this many is remembered, so lists that never recur cost little.
const REMEMBER_EVERY = 7;

const memo = new Array<Written | undefined>(2 ** SLOT_BITS).fill(undefined);
let misses = 0;

export function areSameKeys(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

function isListOf(list: KeyList, tag: Tag, keys: readonly string[]): boolean {
  return list.tag === tag && (list.keys === keys || areSameKeys(list.keys, keys));
}

function slotOf(keys: readonly string[]): number {
  const last = keys.at(-1) ?? '';
  let hash = last === '' ? 0 : last.charCodeAt(0);
  for (let i = 0; i < keys.length; i++) hash = (hash * 31 + keys[i].length) | 0;
  return Math.imul(hash, 0x9e3779b1) >>> (32 - SLOT_BITS);
}

function writeList(writer: Writer, tag: Tag, keys: readonly string[]): KeyList {
  const slot = slotOf(keys);
  const known = memo[slot];
  if (known !== undefined && isListOf(known, tag, keys)) {
    writer.append(known.bytes);
    return known;
  }
  const size = writer.keyList(tag, keys);
  misses = (misses + 1) % REMEMBER_EVERY;
  if (misses === 0 && size <= LONGEST_REMEMBERED)
    memo[slot] = { tag, keys, bytes: writer.copyOfLast(size) };
  return { tag, keys };
}

/** `earlier` has the key lists of this encoding, and gains any new one. */
export function writeKeys(
  writer: Writer,
  earlier: KeyList[],
  tag: Tag,
  keys: readonly string[],
): void {
  const recent = Math.min(earlier.length, Limit.RecentKeyLists);
  let since = 0;
  while (since < recent && !isListOf(earlier[earlier.length - 1 - since], tag, keys)) since++;
  if (since < recent) writer.tag(Tag.ObjectAgain + since);
  else earlier.push(writeList(writer, tag, keys));
}
