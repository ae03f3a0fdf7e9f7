// Opening a shared cache's file, and checking that it is the cache that was asked for.
import { Buffer } from 'node:buffer';
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Access, Figure, Input } from '../../types/addon';
import { traitsOf, traitsOfNumber } from '../codecs/codecs';
import { titleOf } from '../codecs/traits';
import { addon, channel, figure, nativePath } from '../native/channel';
import type { CreateNative } from '../native/native-object';
import { randomSeed } from '../store/options';
import { WARNING } from '../util/background';
import type { Place } from './location';
import type { SharedSettings } from './options';
import { putSizes, type Sizes } from './sizes';

/** The name of a codec in an error message. */
function codecName(number: number): string {
  const traits = traitsOfNumber(number);
  return traits.number === number ? titleOf(traits) : 'unknown';
}

/**
 * Makes the parents of the directory after a failed opening, and returns whether to try again. It
 * does even if they exist, since another process may have just made them.
 */
function madeParents(directory: string, failure: NodeJS.ErrnoException): boolean {
  if (failure.code !== 'ERR_SHARED_CACHE_SYSTEM') return false;
  try {
    mkdirSync(dirname(directory), { recursive: true });
    return true;
  } catch (cause) {
    failure.cause = cause;
    return false;
  }
}

export function opener(settings: SharedSettings): CreateNative {
  const { directory, name, access, sizes, keyCodec, valueCodec } = settings;
  const open: CreateNative = (owner) => {
    channel.inputs[Input.Now] = Date.now();
    putSizes(sizes ?? { maxBytes: 0, max: 0, maxEntrySize: 0 });
    return addon.sharedOpen(
      owner,
      nativePath(directory),
      Buffer.from(name),
      access,
      sizes?.max === undefined,
      traitsOf(keyCodec).number,
      traitsOf(valueCodec).number,
      randomSeed(),
      randomSeed(),
      settings.grace,
    );
  };
  if (sizes === undefined) return open;
  // The addon makes the folder itself, so that it is private on every system, but not its parents.
  // Those are made only after a first attempt has failed, since a runtime may forbid JavaScript
  // even to look at them.
  return (owner) => {
    try {
      return open(owner);
    } catch (error) {
      if (!madeParents(directory, error as NodeJS.ErrnoException)) throw error;
      return open(owner);
    }
  };
}

type Comparison = [option: string, stored: unknown, given: unknown];

function differences(...comparisons: Comparison[]): string[] {
  return comparisons
    .filter(([, stored, given]) => given !== undefined && stored !== given)
    .map(([option, stored, given]) => `its ${option} is ${stored}, not ${given}`);
}

function sizeDifferences(sizes: Sizes | undefined): string[] {
  const largest = figure(Figure.MaxEntrySize);
  return differences(
    ['maxBytes', figure(Figure.MaxBytes), sizes?.maxBytes],
    ['max', figure(Figure.Max), sizes?.max],
    // More room than was asked for will do.
    ['maxEntrySize', largest, Math.max(largest, sizes?.maxEntrySize ?? 0)],
  );
}

function codecDifferences({ keyCodec, valueCodec }: SharedSettings): string[] {
  return differences(
    ['keyCodec', codecName(figure(Figure.KeyCodec)), titleOf(traitsOf(keyCodec))],
    ['valueCodec', codecName(figure(Figure.ValueCodec)), titleOf(traitsOf(valueCodec))],
  );
}

/** Follows the opening. Throws, or under `resize` warns, if the cache is not the one asked for. */
export function checkOpened(settings: SharedSettings): void {
  const { access } = settings;
  if (access === Access.Inspect) return;
  const subject = `The shared cache ${join(settings.directory, settings.name)}`;
  const [sizes, codecs] = [sizeDifferences(settings.sizes), codecDifferences(settings)];
  if (codecs.length !== 0 || (sizes.length !== 0 && access !== Access.Resize)) {
    const error = new Error(
      `${subject} exists, and ${[...sizes, ...codecs].join('; ')}. Give ` +
        `${codecs.length === 0 ? 'resize: true, ' : ''}the same options or another name, or unlink it first`,
    );
    throw Object.assign(error, { code: 'ERR_SHARED_CACHE_MISMATCH' });
  }
  const warn = (code: string, message: string): void =>
    process.emitWarning(`${subject} ${message}`, { type: WARNING, code });
  if (figure(Figure.LostEntries) !== 0) {
    warn(
      'SHARED_CACHE_EMPTIED',
      'was resized without its entries, since its folder has no room for the old file beside the new',
    );
  } else if (sizes.length !== 0) {
    warn(
      'SHARED_CACHE_NOT_RESIZED',
      `is in use, so ${sizes.join('; ')}. It will be resized when it is next opened with nobody else using it`,
    );
  }
}

export function unlink({ directory, name }: Place): boolean {
  return addon.sharedUnlink(nativePath(directory), Buffer.from(name));
}
