// The three ways to come by a read-only table: building it, copying its bytes, and mapping its file.

import { statSync } from 'node:fs';
import { totalmem } from 'node:os';
import { toNamespacedPath } from 'node:path';
import { CollectionKind, Register } from '../../types/addon';
import { codecNumbers } from '../codecs/codecs';
import { Contents } from '../collections/contents';
import { addon } from '../native/channel';
import { explainRefusal, START_SIZE } from '../snapshot/diagnosis';
import { checkPath, type FilePath, readStart } from '../snapshot/files';
import { checkOptionsMatch } from '../snapshot/matching';
import type { Restorer } from '../snapshot/reader';
import { refuseReferences } from '../snapshot/stores';
import { type Options, readSettings, type Settings } from '../store/options';
import { Store } from '../store/store';
import { checkBoolean, optional } from '../util/checks';
import { isAsyncOnly } from './row-source';
import { type ReadonlyKind, ReadonlyStore } from './store';

/** The options of a read-only map. `open`, `load` and `restore` need the codecs that it was built with. */
export interface ReadonlyOptions<K = unknown, V = unknown>
  extends Pick<Options<K, V>, 'keyCodec' | 'valueCodec'> {
  /** From 0 to 2^64-1. With the entries, their order and the codecs, it decides the bytes. Default: 0. */
  seed?: number | bigint | undefined;
}

/** The options of a read-only set. Its values are keys, so it has no `valueCodec`. */
export type ReadonlySetOptions<T = unknown> = Omit<ReadonlyOptions<T>, 'valueCodec'>;

/** The options that only `open` has. */
export interface Opening {
  /**
   * Whether to check every byte against the file's checksum first, which reads the whole file.
   * With `false` the table opens at once, and a damaged file can give wrong answers. Default: `true`.
   */
  verify?: boolean | undefined;
  /**
   * With `false`, a lookup reads only the pages that it needs, where it would read megabytes around
   * them. Default: `false` for a file over half the memory that the process may use.
   */
  readAhead?: boolean | undefined;
}

// No process that runs Node has less than twice this.
const SURELY_FITS = 2 ** 24;

/** `more` are options that the caller reads itself. */
export function settingsOf(
  kind: ReadonlyKind,
  options: ReadonlyOptions | undefined,
  ...more: string[]
): Settings {
  const valueCodec = kind === CollectionKind.ReadonlyMap ? ['valueCodec'] : [];
  return readSettings(options, ['seed', 'keyCodec', ...valueCodec, ...more]);
}

/**
 * Builds a table. `fill` first puts the entries in an ordinary map or set, which removes repeated
 * keys and fixes the order. That collection has a secret seed, so that keys cannot be chosen to
 * slow it.
 */
export function build(
  kind: ReadonlyKind,
  source: unknown,
  options: ReadonlyOptions | undefined,
  fill: (contents: Contents) => void,
): ReadonlyStore {
  if (isAsyncOnly(source)) {
    const name = kind === CollectionKind.ReadonlyMap ? 'ReadonlyCuckooMap' : 'ReadonlyCuckooSet';
    throw new TypeError(
      'The constructor cannot wait for a stream or another async iterable; ' +
        `use await ${name}.build(path, entries), and then open(path)`,
    );
  }
  const { seed = 0n, keyCodec, valueCodec } = settingsOf(kind, options);
  const ordinary = kind === CollectionKind.ReadonlyMap ? CollectionKind.Map : CollectionKind.Set;
  const entries = Store.create(ordinary, { keyCodec, valueCodec });
  try {
    fill(Contents.around(entries));
    refuseReferences(entries, ordinary, 'a read-only table');
    const table = new ReadonlyStore(entries, addon.createEmpty);
    entries.selectAs(Register.Source);
    table.select();
    addon.readonlyBuild({ seed, ...codecNumbers(entries) });
    return table;
  } finally {
    entries.release();
  }
}

export function readonlyRestorer<T>(
  kind: ReadonlyKind,
  options: ReadonlyOptions | undefined,
  finish: (table: ReadonlyStore) => T,
  ...more: string[]
): Restorer<ReadonlyStore, T> {
  const settings = settingsOf(kind, options, ...more);
  return {
    kind,
    createOwner: (make) => new ReadonlyStore(settings, make),
    finish(table: ReadonlyStore): T {
      checkOptionsMatch(table, kind, settings);
      return finish(table);
    },
  };
}

/** Whether the file is at most half the memory that the process may use. */
function fitsInMemory(path: string): boolean {
  const { size } = statSync(path);
  if (size <= SURELY_FITS) return true;
  // Deno would ask its user for a permission.
  const total = 'Deno' in globalThis ? Number.POSITIVE_INFINITY : totalmem();
  return size <= Math.min(total, process.constrainedMemory?.() || total) / 2;
}

export function open<T>(
  kind: ReadonlyKind,
  given: FilePath,
  options: (ReadonlyOptions & Opening) | undefined,
  wrap: (table: ReadonlyStore) => T,
): T {
  const { createOwner, finish } = readonlyRestorer(kind, options, wrap, 'readAhead', 'verify');
  const verify = optional('verify', options?.verify, checkBoolean) ?? true;
  const readAhead = optional('readAhead', options?.readAhead, checkBoolean);
  const path = checkPath(given);
  // Through Node first, so that the errors are its own and its permission model has a say.
  const start = readStart(path, START_SIZE);
  const table = createOwner(addon.createEmpty);
  try {
    table.select();
    addon.readonlyOpen(toNamespacedPath(path), kind, readAhead ?? fitsInMemory(path));
    const opened = finish(table, undefined);
    if (verify) table.verify();
    table.path = path;
    return opened;
  } catch (error) {
    table.release();
    throw explainRefusal(error, start, path);
  }
}
