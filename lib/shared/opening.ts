// Opening a shared cache's file, and checking that it is the cache that was asked for.
import { Buffer } from 'node:buffer';
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CodecId, Figure } from '../../types/addon';
import { codecKind, codecNumber } from '../codecs';
import { addon, figure, nativePath } from '../native/channel';
import type { Make } from '../native/half';
import { randomSeed } from '../options';
import type { Place } from './location';
import { defaultMax, type SharedSettings } from './options';

/** As an error names it. */
function codecName(number: number): string {
  const kind = codecKind(number);
  if (kind === 'custom') return number === CodecId.Custom ? kind : 'unknown';
  return kind === 'none' ? kind : `codecs.${kind}`;
}

/** Whether it is worth trying again. Another process may have made them meanwhile. */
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

export function opener(settings: SharedSettings): Make {
  const { directory, name, maxBytes, max, keyCodec, valueCodec } = settings;
  const open: Make = (owner) =>
    addon.sharedOpen(
      owner,
      nativePath(directory),
      Buffer.from(name),
      maxBytes,
      max ?? defaultMax(maxBytes),
      codecNumber(keyCodec),
      codecNumber(valueCodec),
      randomSeed(),
      randomSeed(),
      settings.grace,
    );
  // The addon makes the folder itself, so that it is private on every system, but not its parents.
  // Those come second, since a runtime may forbid JavaScript even to look at them.
  return (owner) => {
    try {
      return open(owner);
    } catch (error) {
      if (!madeParents(directory, error as NodeJS.ErrnoException)) throw error;
      return open(owner);
    }
  };
}

/** Follows the opening. */
export function findMismatch(settings: SharedSettings): Error | undefined {
  const differences = [
    ['maxBytes', figure(Figure.MaxBytes), settings.maxBytes],
    ['max', figure(Figure.Max), settings.max ?? figure(Figure.Max)],
    ['keyCodec', codecName(figure(Figure.KeyCodec)), codecName(codecNumber(settings.keyCodec))],
    [
      'valueCodec',
      codecName(figure(Figure.ValueCodec)),
      codecName(codecNumber(settings.valueCodec)),
    ],
  ]
    .filter(([, stored, given]) => stored !== given)
    .map(([option, stored, given]) => `its ${option} is ${stored}, not ${given}`);
  if (differences.length === 0) return undefined;
  const error = new Error(
    `The shared cache ${join(settings.directory, settings.name)} exists, and ` +
      `${differences.join('; ')}. Give the same options or another name, or unlink it first`,
  );
  return Object.assign(error, { code: 'ERR_SHARED_CACHE_MISMATCH' });
}

export function unlink({ directory, name }: Place): boolean {
  return addon.sharedUnlink(nativePath(directory), Buffer.from(name));
}
