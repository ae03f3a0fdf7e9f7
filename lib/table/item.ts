import { badNumber, checkBytes, checkUint64, isObject, wrongType } from '../util/checks';
import type { OwnBytes } from '../util/own-bytes';

/** What identifies an item of a `CuckooTable`. */
export interface ItemKey {
  /** From 0 to 2^64-1. A table returns it as a bigint. */
  id: bigint | number;
  /** The bucket that is tried first. */
  bucket1: number;
  /** The other bucket. It may be the same. */
  bucket2: number;
  /** Ignored where an item is only looked for. */
  data?: Uint8Array | undefined;
}

/** An item of a `CuckooTable`. */
export interface Item extends ItemKey {
  /** Exactly `itemSize` bytes. */
  data: Uint8Array;
}

/** An item as a table returns it. */
export interface StoredItem extends Item {
  /** From 0 to 2^64-1. */
  id: bigint;
}

function checkBucket(name: string, value: unknown): number {
  if (!Number.isInteger(value)) throw badNumber(name, 'an integer', value);
  return value as number;
}

/** Reads each property once. The buckets are integers, but may be out of range. */
export function readKey(name: string, item: ItemKey): ItemKey & { id: bigint } {
  if (!isObject(item)) throw wrongType(name, 'an object with id, bucket1 and bucket2', item);
  return {
    id: checkUint64(`${name}.id`, item.id),
    bucket1: checkBucket(`${name}.bucket1`, item.bucket1),
    bucket2: checkBucket(`${name}.bucket2`, item.bucket2),
  };
}

/** A copy of the item that shares no memory with it. */
export function copyItem(item: Item): Item & { data: OwnBytes } {
  const { bucket1, bucket2 } = readKey('item', item);
  return {
    id: item.id,
    data: new Uint8Array(checkBytes('item.data', item.data)),
    bucket1,
    bucket2,
  };
}

/** Whether two items have the same id and the same buckets in the same order. Data is ignored. */
export function itemsEqual(a: ItemKey, b: ItemKey): boolean {
  const first = readKey('a', a);
  const second = readKey('b', b);
  return (
    first.id === second.id && first.bucket1 === second.bucket1 && first.bucket2 === second.bucket2
  );
}
