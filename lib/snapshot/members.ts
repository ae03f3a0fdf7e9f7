import type { OwnBytes } from '../util/own-bytes';
import { type FilePath, toFile } from './files';
import { digestOf, type Source, toBytes, Writer } from './writer';

/** The snapshot methods of every collection. */
export interface Snapshots {
  /**
   * Returns the whole state as bytes, for the class's `restore`.
   * @throws TypeError if a key or value is an object or a symbol, and has no codec.
   * @throws RangeError if the state does not fit in one `Uint8Array`.
   */
  snapshot(): OwnBytes;
  /**
   * Writes the state as of this call to a file, for the class's `load`. The file is replaced
   * atomically. A map, set or cache is not copied, and can be used meanwhile.
   * @throws The `TypeError` of `snapshot`, and errors of the file system, such as `ENOSPC`.
   * @example
   * await new CuckooMap([['a', 1]]).save('map.snapshot');
   * console.log((await CuckooMap.load('map.snapshot')).get('a')); // → 1
   */
  save(path: FilePath): Promise<void>;
  /**
   * Returns sixteen hex digits that change whenever the snapshot would. They are not cryptographic.
   * @throws The `TypeError` of `snapshot`.
   */
  digest(): string;
  /** The slots in use, one a line, as text that is stable for a seed. */
  layout(): string;
}

/** What a class provides for {@link Snapshots}. */
export interface Snapshottable extends Source {
  /** Throws if the collection cannot be written. */
  check(): void;
  /** A table's data, for a save, during which the table's own may change. */
  copyData?(): Uint8Array;
  layout(): string;
}

export function snapshotMembers(
  of: (receiver: unknown, member: string) => Snapshottable,
): Snapshots {
  const checked = (receiver: unknown, member: string): Snapshottable => {
    const collection = of(receiver, member);
    collection.check();
    return collection;
  };
  return {
    snapshot(): OwnBytes {
      return toBytes(checked(this, 'snapshot'));
    },
    save(path: FilePath): Promise<void> {
      return toFile(path, () => {
        const collection = checked(this, 'save');
        return new Writer(collection, collection.copyData?.());
      });
    },
    digest(): string {
      return digestOf(checked(this, 'digest'));
    },
    layout(): string {
      return of(this, 'layout').layout();
    },
  };
}
