// The members that ReadonlyCuckooMap and ReadonlyCuckooSet share beyond the standard's.

import { CollectionKind } from '../../types/addon';
import {
  type CollectionMembers,
  defineEmpty,
  readingMembers,
  type StoreOf,
} from '../collections/common';
import type { FilePath } from '../snapshot/files';
import { snapshotMembers } from '../snapshot/members';
import { snapshottable } from '../snapshot/stores';
import { passAsBuiltIn } from '../util/inherited-table';
import { type Disposes, defineMembers, dispose } from '../util/members';
import type { OwnBytes } from '../util/own-bytes';
import type { ReadonlyKind, ReadonlyStore } from './store';

/** What read-only maps and sets have beyond the standard. */
export interface ReadonlyMembers<K>
  extends Pick<CollectionMembers<K>, 'hasBatch' | 'stats' | 'digest'>,
    Disposes {
  /** The bytes of its file, for the class's `restore`. */
  snapshot(): OwnBytes;
  /**
   * Writes its file, for the class's `open` or `load`. The file is replaced atomically, and whoever
   * has the old one open keeps that.
   */
  save(path: FilePath): Promise<void>;
  /**
   * Checks every byte now, as `open` does unless it is given `verify: false`.
   * @throws SnapshotError if any is damaged.
   */
  verify(): void;
  /**
   * Checks every byte on another thread. It finishes even if the table is closed meanwhile.
   * @throws SnapshotError if any is damaged.
   */
  verifyAsync(): Promise<void>;
  /**
   * Frees or unmaps it, as `[Symbol.dispose]` does. A save under way finishes. Any other use then
   * throws `ERR_CUCKOO_CLOSED`, that of an iterator included.
   */
  close(): void;
}

/** The types leave these methods out, but the built-in's must not be inherited. */
function refuseChanges(prototype: object, kind: ReadonlyKind): void {
  const [Changeable, ...adders] =
    kind === CollectionKind.ReadonlyMap
      ? ['CuckooMap', 'set', 'getOrInsert', 'getOrInsertComputed']
      : ['CuckooSet', 'add'];
  for (const name of [...adders, 'delete', 'clear']) {
    defineMembers(prototype, {
      [name](): never {
        throw new TypeError(
          `Cannot call ${name} on a Readonly${Changeable}; copy it with new ${Changeable}(it) to change it`,
        );
      },
    });
  }
}

/** `storeOf` gives the receiver's table, open or not, or throws if it is of another class. */
export function defineReadonlyMembers(
  Class: new () => object,
  kind: ReadonlyKind,
  storeOf: (receiver: unknown, member: string) => ReadonlyStore,
): void {
  const { prototype } = Class;
  const openStoreOf: StoreOf = (receiver, member) => storeOf(receiver, member).checkOpen();
  const { snapshot, save, digest } = snapshotMembers((receiver, member) =>
    snapshottable(storeOf(receiver, member), kind),
  );
  const own = {
    verify(): void {
      storeOf(this, 'verify').verify();
    },
    async verifyAsync(): Promise<void> {
      await storeOf(this, 'verifyAsync').verifyAsync();
    },
    close(): void {
      storeOf(this, 'close').close();
    },
  };
  const reading = readingMembers(kind, openStoreOf);
  defineMembers(prototype, { snapshot, save, digest, ...reading, ...own, [dispose]: own.close });
  defineEmpty(Class, openStoreOf);
  refuseChanges(prototype, kind);
  passAsBuiltIn(prototype);
}
