// How each public class reaches its native half.
import { type Owner, Register } from '../../types/addon';
import { SnapshotError, type SnapshotErrorCode } from '../snapshot/error';
import { globalState } from '../util/global-state';
import { addon, channel } from './channel';
import { root } from './load';

const { registers } = channel;

// Sweeping on allocation covers a busy program. This covers one that drops a table and goes idle:
// a throwaway object tells when a full collection has run. The watcher outlives this copy of the
// library, which may be dropped along with its tables.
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

  /** For a call that is about more than one collection. */
  selectAs(register: Register.Probe | Register.Source): void {
    registers[register] = this.handle;
  }

  /** Loads its figures, for `figure` to read. */
  describe(): void {
    this.select();
    addon.describe();
  }

  /** Frees it now, rather than when it is collected. */
  release(): void {
    this.select();
    addon.release();
  }

  snapshotError(code: string, message: string): Error {
    return new SnapshotError(code as SnapshotErrorCode, message);
  }

  /** For a new half that is a copy of this one. */
  protected copier(): CreateNative {
    return (owner) => {
      this.select();
      return addon.clone(owner);
    };
  }
}

// A constructor's parameters are public, so a half that exists already goes around them.
let handedOver: object | undefined;

/** An instance of the class around `contents`. */
export function wrap<T>(Class: new (...args: never[]) => T, contents: object): T {
  handedOver = contents;
  try {
    return new Class();
  } finally {
    handedOver = undefined;
  }
}

/** What a constructor does first: takes the half from `wrap`, or else makes one. */
export function adoptOrCreate<H extends object>(create: () => H): H {
  const contents = handedOver as H | undefined;
  handedOver = undefined;
  return contents ?? create();
}
