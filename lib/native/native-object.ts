// How a public class, such as `CuckooMap`, reaches the native collection behind it.
import { type Owner, Register } from '../../types/addon';
import { globalState } from '../util/global-state';
import { addon, channel } from './channel';
import { root } from './load';
import { SnapshotError, type SnapshotErrorCode } from './snapshot-error';

const { registers } = channel;

// The addon frees dropped collections whenever it allocates, which is enough in a busy program. For
// one that drops a table and goes idle, the finalizer of a throwaway object tells us when a full
// garbage collection has run. The watcher is global, since this copy of the library may be dropped
// along with its tables.
const watcher = globalState<{ registry?: FinalizationRegistry<undefined> }>(
  `watcher ${root}`,
  () => ({}),
);

function watchForCollection(): void {
  watcher.registry = new FinalizationRegistry(() => {
    watcher.registry = undefined;
    if (addon.sweep() !== 0) watchForCollection();
  });
  watcher.registry.register({}, undefined);
}

/** Makes a native collection that lives as long as `owner`, and returns its handle. */
export type CreateNative = (owner: Owner) => number;

/** The owner of a native collection. A public class keeps one in a private field. */
export class NativeObject implements Owner {
  private readonly handle: number = 0;

  constructor(make: CreateNative) {
    this.handle = make(this);
    if (watcher.registry === undefined) watchForCollection();
  }

  /** Makes this the collection that the next native call is about. */
  select(): void {
    registers[Register.Handle] = this.handle;
  }

  /** As `select`, for the other collections of a bulk operation. */
  selectAs(register: Register.Probe | Register.Source): void {
    registers[register] = this.handle;
  }

  get size(): number {
    this.select();
    return addon.size();
  }

  /** `T` is the type that the public class gives its `stats()`. */
  stats<T>(): T {
    this.select();
    return addon.stats() as T;
  }

  /** Frees it now, rather than when it is collected. */
  release(): void {
    this.select();
    addon.release();
  }

  snapshotError(code: string, message: string): Error {
    return new SnapshotError(code as SnapshotErrorCode, message);
  }

  /** Makes a native copy of this collection, for the constructor of another `NativeObject`. */
  protected copier(): CreateNative {
    return (owner) => {
      this.select();
      return addon.clone(owner);
    };
  }
}

// A constructor's parameters are public API, so `wrap` passes existing contents to it through this
// variable.
let handedOver: object | undefined;

/**
 * An instance of a public class around contents that already exist, as after `restore` or `clone`.
 */
export function wrap<T>(Class: new (...args: never[]) => T, contents: object): T {
  handedOver = contents;
  try {
    return new Class();
  } finally {
    handedOver = undefined;
  }
}

/** What a public constructor does first: takes the contents from `wrap`, if it was called by that. */
export function adopt<H extends object>(): H | undefined {
  const contents = handedOver as H | undefined;
  handedOver = undefined;
  return contents;
}
