// Opening a shared cache's file, and checking that it is the cache that was asked for.
import { mkdirSync } from 'node:fs';
import { dirname, join, toNamespacedPath } from 'node:path';
import { Access, type SharedSizes } from '../../types/addon';
import { codecNumbers, traitsOf, traitsOfNumber } from '../codecs/codecs';
import { titleOf } from '../codecs/traits';
import { addon } from '../native/channel';
import type { CreateNative } from '../native/native-object';
import { randomSeed } from '../store/options';
import { WARNING } from '../util/background';
import type { Place } from './location';
import type { SharedSettings } from './options';
import { type Sizes, withDefaults } from './sizes';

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
  const { directory, name, access, sizes, grace } = settings;
  const open: CreateNative = (owner) =>
    addon.sharedOpen(owner, {
      directory: toNamespacedPath(directory),
      name,
      ...withDefaults(sizes ?? { maxBytes: 0, max: 0, maxEntrySize: 0 }),
      ...codecNumbers(settings),
      access,
      anyMax: sizes?.max === undefined,
      seed: randomSeed(),
      entropy: randomSeed(),
      grace,
      now: Date.now(),
    });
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

function sizeDifferences(stored: SharedSizes, sizes: Sizes | undefined): string[] {
  return differences(
    ['maxBytes', stored.maxBytes, sizes?.maxBytes],
    ['max', stored.max, sizes?.max],
    // More room than was asked for will do.
    ['maxEntrySize', stored.maxEntrySize, Math.max(stored.maxEntrySize, sizes?.maxEntrySize ?? 0)],
  );
}

function codecDifferences({ keyCodec, valueCodec }: SharedSettings): string[] {
  const stored = addon.codecs();
  return differences(
    ['keyCodec', codecName(stored.keyCodec), titleOf(traitsOf(keyCodec))],
    ['valueCodec', codecName(stored.valueCodec), titleOf(traitsOf(valueCodec))],
  );
}

/** Throws, or under `resize` warns, if the selected cache is not the one asked for. */
export function checkOpened(settings: SharedSettings): void {
  const { access } = settings;
  if (access === Access.Inspect) return;
  const subject = `The shared cache ${join(settings.directory, settings.name)}`;
  const opened = addon.sharedOpened();
  const [sizes, codecs] = [sizeDifferences(opened, settings.sizes), codecDifferences(settings)];
  if (codecs.length !== 0 || (sizes.length !== 0 && access !== Access.Resize)) {
    const error = new Error(
      `${subject} exists, and ${[...sizes, ...codecs].join('; ')}. Give ` +
        `${codecs.length === 0 ? 'resize: true, ' : ''}the same options or another name, or unlink it first`,
    );
    throw Object.assign(error, { code: 'ERR_SHARED_CACHE_MISMATCH' });
  }
  const warn = (code: string, message: string): void =>
    process.emitWarning(`${subject} ${message}`, { type: WARNING, code });
  if (opened.lostEntries) {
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
  return addon.sharedUnlink({ directory: toNamespacedPath(directory), name });
}
