// The native builder of a table's file. Its slow work, and all that touches the disk, is done on
// another thread, while this one goes on to the next rows or writes the last piece.
import { toNamespacedPath } from 'node:path';
import { Cell, CollectionKind } from '../../types/addon';
import { adviseCodec } from '../codecs/advice';
import { codecNumbers } from '../codecs/codecs';
import * as native from '../native/channel';
import { NativeObject } from '../native/native-object';
import { awaitedLater, ignore } from '../snapshot/temporary-file';
import { type Encoding, encodingOf } from '../store/encoding';
import { randomSeed, type Settings } from '../store/options';
import { checkPair, show } from '../util/checks';
import type { ReadonlyKind } from './store';

const { addon, put } = native;

function needsCodec(role: 'key' | 'value', item: unknown): TypeError {
  return new TypeError(
    `A read-only table cannot hold ${show(item)} as a ${role}; give it a ${adviseCodec(role, item)}`,
  );
}

export class FileBuilder extends NativeObject {
  private readonly keys: Encoding;
  private readonly values: Encoding;
  /** The native step that is under way, or else the last. */
  private running: Promise<number> = Promise.resolve(0);
  private isEnding = false;

  constructor(
    private readonly kind: ReadonlyKind,
    { seed = 0n, keyCodec, valueCodec }: Settings,
    scratch: string,
  ) {
    const options = { kind, seed, secret: randomSeed(), ...codecNumbers({ keyCodec, valueCodec }) };
    super((owner) => addon.buildStart(owner, { ...options, scratch: toNamespacedPath(scratch) }));
    this.keys = encodingOf('keyCodec', keyCodec);
    this.values = encodingOf('valueCodec', valueCodec);
  }

  /** Takes a pair, or for a set a key. True if it is time to flush. */
  add(row: unknown): boolean {
    if (this.kind === CollectionKind.ReadonlySet)
      return this.addRaw(this.keys.encode(row), undefined);
    const { 0: key, 1: value } = checkPair(row);
    return this.addRaw(this.keys.encodeCopy(key), this.values.encode(value));
  }

  private addRaw(key: unknown, value: unknown): boolean {
    this.select();
    if (!put(Cell.Key, key, this.keys.codec !== undefined)) throw needsCodec('key', key);
    if (!put(Cell.Value, value, this.values.codec !== undefined)) throw needsCodec('value', value);
    return addon.buildAdd(key, value);
  }

  private start(step: () => Promise<number>): void {
    this.select();
    this.running = awaitedLater(step());
  }

  /** Waits for the last flush, and starts another. So the event loop turns between any two. */
  async flush(): Promise<void> {
    await this.running;
    if (!this.isEnding) this.start(addon.buildFlush);
  }

  /** After the last row. Gives the number of distinct keys. */
  async finishRows(): Promise<number> {
    await this.flush();
    return this.running;
  }

  /** The file. `check` runs between the steps, and may throw. */
  async *pieces(check: () => void): AsyncGenerator<Uint8Array, void> {
    let [buffer, other] = [new Uint8Array(0), new Uint8Array(0)];
    this.start(addon.buildStep);
    for (;;) {
      const size = await this.running;
      check();
      if (size < 0) return;
      if (size > buffer.length) buffer = new Uint8Array(size);
      this.select();
      addon.buildTake(buffer);
      this.start(addon.buildStep);
      if (size === 0) continue;
      yield buffer.subarray(0, size);
      [buffer, other] = [other, buffer];
    }
  }

  async end(): Promise<void> {
    this.isEnding = true;
    await this.running.catch(ignore);
    this.start(addon.buildEnd);
    await this.running;
  }
}
