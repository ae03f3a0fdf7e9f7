// The sizes that a shared cache is asked for, and what can be had of them.
import type { SharedSizes } from '../../types/addon';
import { addon } from '../native/channel';
import { MAX_ENTRIES } from '../store/options';
import { checkInteger, optional } from '../util/checks';

export interface Sizes {
  readonly maxBytes: number;
  readonly max: number | undefined;
  readonly maxEntrySize: number | undefined;
}

const LEAST_BYTES = 2 ** 16;
const MOST_BYTES = 2 ** 38;
// What an entry of about 100 bytes takes in all. The index is then a tenth of the file.
const USUAL_ENTRY_BYTES = 128;
// With more entries than this allows, the index would leave them no room.
const LEAST_ENTRY_BYTES = 32;
// A shard has at most this many bytes, and at least one entry.
const LARGEST_SHARD = 2 ** 30;
// A record has three bytes for each of its sizes.
const LARGEST_ENTRY = 2 ** 24 - 1;

function mostEntries(maxBytes: number, bytesEach: number): number {
  return Math.min(Math.floor(maxBytes / bytesEach), MAX_ENTRIES);
}

export function withDefaults({ maxBytes, max, maxEntrySize = 0 }: Sizes): SharedSizes {
  return { maxBytes, max: max ?? mostEntries(maxBytes, USUAL_ENTRY_BYTES), maxEntrySize };
}

function checkRoomForEntry(sizes: Sizes, maxEntrySize: number): void {
  const fits = (maxBytes: number): boolean =>
    addon.sharedLargestEntry(withDefaults({ ...sizes, maxBytes })) >= maxEntrySize;
  if (fits(sizes.maxBytes)) return;
  // The sizes are tried in turn rather than by bisection, since the index doubles now and then, and
  // a larger cache can have less room.
  let needed = Math.ceil(sizes.maxBytes / LEAST_BYTES) * LEAST_BYTES;
  while (needed < MOST_BYTES && !fits(needed)) needed += LEAST_BYTES;
  throw new RangeError(
    `A maxEntrySize of ${maxEntrySize} needs a maxBytes of ${needed}; got ${sizes.maxBytes}`,
  );
}

export function readSizes(given: Partial<Record<keyof Sizes, unknown>>): Sizes {
  const maxBytes = checkInteger('maxBytes', given.maxBytes, LEAST_BYTES, MOST_BYTES);
  const least = Math.ceil(maxBytes / LARGEST_SHARD);
  const most = mostEntries(maxBytes, LEAST_ENTRY_BYTES);
  const sizes = {
    maxBytes,
    max: optional('max', given.max, (name, max) => checkInteger(name, max, least, most)),
    maxEntrySize: optional('maxEntrySize', given.maxEntrySize, (name, size) =>
      checkInteger(name, size, 1, LARGEST_ENTRY),
    ),
  };
  if (sizes.maxEntrySize !== undefined) checkRoomForEntry(sizes, sizes.maxEntrySize);
  return sizes;
}
