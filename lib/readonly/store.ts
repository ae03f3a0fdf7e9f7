import { CollectionKind, type Placement, type Register } from '../../types/addon';
import { emptySetLike } from '../collections/equality';
import { addAll } from '../collections/operand';
import * as native from '../native/channel';
import { NativeObject } from '../native/native-object';
import { aboutFile } from '../snapshot/diagnosis';
import { randomSeed } from '../store/options';
import { Store } from '../store/store';

const { addon } = native;

export type ReadonlyKind = CollectionKind.ReadonlyMap | CollectionKind.ReadonlySet;

export function isReadonly(kind: unknown): kind is ReadonlyKind {
  return kind === CollectionKind.ReadonlyMap || kind === CollectionKind.ReadonlySet;
}

function closedError(): Error {
  return Object.assign(new Error('The read-only table has been closed'), {
    code: 'ERR_CUCKOO_CLOSED',
  });
}

/**
 * The native table of a read-only map or set. Cursors, batches and set algebra read it as they read
 * any store; the addon refuses every call that would change it.
 */
export class ReadonlyStore extends Store {
  closed = false;
  /** Of the file that it has mapped, if any. */
  path: string | undefined = undefined;

  /** Throws if the table has been closed, and otherwise returns it. */
  checkOpen(): this {
    if (this.closed) throw closedError();
    return this;
  }

  // A codec or an iterator can close the table in the middle of any method, so each native call
  // checks.
  override select(): void {
    this.checkOpen();
    super.select();
  }

  override selectAs(register: Register.Probe | Register.Source): void {
    this.checkOpen();
    super.selectAs(register);
  }

  override get(key: unknown): unknown {
    this.putKey(key);
    return this.takeValue(addon.readonlyGet(key));
  }

  override has(key: unknown): boolean {
    this.putKey(key);
    return addon.readonlyHas(key);
  }

  override snapshotError(code: string, message: string): Error {
    return super.snapshotError(code, aboutFile(this.path, message));
  }

  /** The default seed is no secret, so keys could be chosen to slow a set that had it. */
  override placementOfResults(): Placement {
    return { seed: this.placement().seed || randomSeed() };
  }

  /** For set algebra, which goes on to change the copy: an ordinary set with the same keys. */
  override clone(): Store {
    return addAll(emptySetLike(this), this);
  }

  verify(): void {
    this.select();
    addon.readonlyVerify();
  }

  async verifyAsync(): Promise<void> {
    const verifier = new NativeObject((owner) => {
      this.select();
      return addon.verifyStart(owner);
    });
    try {
      do verifier.select();
      while ((await addon.verifyStep()) !== 0);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      throw code === 'ERR_SNAPSHOT_DAMAGED' ? this.snapshotError(code, message) : error;
    } finally {
      verifier.release();
    }
  }

  close(): void {
    if (this.closed) return;
    this.release();
    this.closed = true;
    // Cursors then drop what they have read ahead.
    this.version++;
  }
}
