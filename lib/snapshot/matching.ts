// Whether the options that a reader is given suit the snapshot or table that it has read.
import type { CollectionKind } from '../../types/addon';
import { traitsOf, traitsOfNumber } from '../codecs/codecs';
import { CUSTOM, NO_CODEC, type Traits, titleOf } from '../codecs/traits';
import { addon } from '../native/channel';
import { SnapshotError } from '../native/snapshot-error';
import { everyEntry } from '../store/cursor';
import { checkUnchanged, type Settings } from '../store/options';
import type { Store } from '../store/store';

// One entry nearly always shows a wrong codec, and looking at all would double the time of a load.
const SAMPLED_ENTRIES = 16;

type CodecOption = 'keyCodec' | 'valueCodec';

function describeCodec(traits: Traits): string {
  return traits === CUSTOM ? 'a custom codec' : titleOf(traits);
}

/** A custom codec may stand in for a built-in one and the reverse, since it may share its encoding. */
function mayShareEncoding(both: Traits[]): boolean {
  if (both.includes(NO_CODEC)) return false;
  return both.includes(CUSTOM) || both.every((traits) => traits.verbatim);
}

function entriesSuit(
  store: Store,
  kind: CollectionKind,
  option: CodecOption,
  given: Traits,
): boolean {
  const cursor = everyEntry(store, kind);
  for (let seen = 0; seen < SAMPLED_ENTRIES && cursor.advance(); seen++) {
    if (!given.mayHaveMade(option === 'keyCodec' ? cursor.rawKey() : cursor.rawValue()))
      return false;
  }
  return true;
}

/** `holder` is the store that has got the snapshot's entries. */
export function checkOptionsMatch(
  store: Store,
  kind: CollectionKind,
  settings: Settings,
  holder = store,
): void {
  store.select();
  const recorded = addon.codecs();
  for (const option of ['keyCodec', 'valueCodec'] as const) {
    const [stored, given] = [traitsOfNumber(recorded[option]), traitsOf(settings[option])];
    const mismatch = (what: string): Error =>
      new SnapshotError(
        'ERR_SNAPSHOT_CODEC',
        `The snapshot's ${option} is ${what}, but the options give ${describeCodec(given)}`,
      );
    if (stored === given) continue;
    if (!mayShareEncoding([stored, given])) throw mismatch(describeCodec(stored));
    // Snapshots record most built-in codecs as custom too, so only the entries can tell.
    if (stored === CUSTOM && !entriesSuit(holder, kind, option, given))
      throw mismatch('another one, as its entries show');
  }
  checkUnchanged(settings, store.placement());
}
