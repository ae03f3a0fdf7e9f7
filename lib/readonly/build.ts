// The static `build`: from rows to a table's file, in little memory and with no long pause.
import { types } from 'node:util';
import { Replacement, scratchFor } from '../snapshot/atomic-file';
import { checkPath, type FilePath } from '../snapshot/files';
import { ignore } from '../snapshot/temporary-file';
import {
  checkSignal,
  isObject,
  isThenable,
  optional,
  type Signal,
  show,
  wrongType,
} from '../util/checks';
import { lazily } from '../util/lazily';
import { Timer } from '../util/timers';
import { FileBuilder } from './file-builder';
import { RowSource } from './row-source';
import { type ReadonlyOptions, settingsOf } from './sources';
import type { ReadonlyKind } from './store';

const perfHooks = lazily((): typeof import('node:perf_hooks') => require('node:perf_hooks'));

/** The option that only `build` has. */
export interface Abortable {
  /** Gives the build up. It then rejects with the signal's reason, and the old file stays. */
  signal?: Signal | undefined;
}

// The event loop gets a turn after rows have taken this many milliseconds.
const TURN_AFTER = 5;
// A source that may be stuck at a row gets this many milliseconds to close.
const GRACE = 250;

/** Of the same class and code, so that callers can tell it as they would its cause. */
function aboutRow(row: number, cause: unknown): Error {
  const { name, message, code }: Partial<NodeJS.ErrnoException> = types.isNativeError(cause)
    ? cause
    : { message: show(cause) };
  const Class = [TypeError, RangeError].find((each) => each.name === name) ?? Error;
  const error = new Class(`Cannot store row ${row}: ${message}`, { cause });
  return code === undefined ? error : Object.assign(error, { code });
}

/** Gives the number of distinct keys. */
async function takeRows(
  source: RowSource,
  builder: FileBuilder,
  check: () => void,
): Promise<number> {
  const { performance } = perfHooks();
  let turnAt = performance.now() + TURN_AFTER;
  for (let row = 1; ; row++) {
    check();
    let value: unknown;
    try {
      let result = source.next();
      // The command's source has most rows at hand, and gives those with no promise.
      if (source.isAsync && isThenable(result)) result = await result;
      if (!isObject(result))
        throw wrongType("The result of the iterator's next", 'an object', result);
      if ((result as IteratorResult<unknown>).done) break;
      value = (result as IteratorYieldResult<unknown>).value;
    } catch (error) {
      source.ended = true;
      throw error;
    }
    check();
    let isFull: boolean;
    try {
      isFull = builder.add(value);
    } catch (error) {
      throw aboutRow(row, error);
    }
    if (!isFull && performance.now() < turnAt) continue;
    await builder.flush();
    turnAt = performance.now() + TURN_AFTER;
  }
  source.ended = true;
  return builder.finishRows();
}

/** Settles as `work` does, or rejects as soon as the signal aborts. */
function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal?.reason);
    signal?.addEventListener('abort', onAbort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', onAbort));
    if (signal?.aborted) onAbort();
  });
}

function withinGrace(closing: Promise<void>): Promise<void> {
  return new Promise((resolve) => {
    const timer = new Timer(GRACE, resolve, true);
    void closing.finally(() => timer.stop()).then(resolve);
  });
}

/** Gives the number of distinct keys. */
export async function buildFile(
  kind: ReadonlyKind,
  given: FilePath,
  entries: unknown,
  options: (ReadonlyOptions & Abortable) | undefined,
): Promise<number> {
  const path = checkPath(given);
  const settings = settingsOf(kind, options, 'signal');
  const signal = optional('signal', options?.signal, checkSignal);
  const check = (): void => {
    if (signal?.aborted) throw signal.reason;
  };
  const source = new RowSource(entries === null ? [] : entries);
  const cleanUps: (() => Promise<void>)[] = [];
  let isWaitingForRow = source.isAsync;
  const replacement = new Replacement(path);
  try {
    check();
    const scratch = await scratchFor(path);
    cleanUps.push(() => scratch.discard());
    const builder = new FileBuilder(kind, settings, scratch.path);
    cleanUps.push(() => builder.end());
    isWaitingForRow = false;
    const size = await untilAborted(takeRows(source, builder, check), signal);
    await replacement.write(builder.pieces(check));
    return size;
  } catch (error) {
    const cause = signal?.aborted ? signal.reason : error;
    const closing = source.close();
    if (signal?.aborted || isWaitingForRow) await withinGrace(closing);
    else await untilAborted(closing, signal).catch(ignore);
    throw cause;
  } finally {
    replacement.end();
    for (const cleanUp of cleanUps.reverse()) await cleanUp().catch(ignore);
  }
}
