// The loop behind set algebra, copies and comparisons. It takes keys one at a time where user code
// can tell, and otherwise leaves them to core/sieve.h, which overlaps their cache misses.
import { Action, Limit, Register, Want } from '../../types/addon';
import { addon } from '../native/channel';
import { Cursor } from '../store/cursor';
import { Store } from '../store/store';
import { siftList } from './batch';
import { DELETE_ALL, type Probe, type Rule, selectSieve, siftKey } from './rule';

/** Raw keys of which nobody can tell when they are read. Only for adding may they repeat. */
export class Unwatched {
  constructor(readonly values: Iterable<unknown>) {}
}

/** Raw keys. Those of a store include any that are added meanwhile. */
export type Keys = Store | Unwatched | Iterable<unknown>;

/**
 * For each key in turn, asks the probe and then does to the target what the rule says. False if the
 * rule stopped it. The stores must encode keys alike. A probe that is no store runs user code, which
 * must not have the target.
 */
export function sift(keys: Keys, probe: Probe, rule: Rule, target: Store): boolean {
  if (keys instanceof Unwatched) return siftUnwatched(keys, probe, rule, target);
  if (keys instanceof Store) return siftStore(keys, probe, rule, target);
  for (const raw of keys) if (!siftKey(raw, probe, rule, target)) return false;
  return true;
}

/**
 * As `sift`, for a source whose keys are not references, since each store has its own ids. If it is
 * a map, another map gets its values with the keys, or as the probe must have them.
 */
export function siftNatively(source: Store, probe: Store, rule: Rule, target: Store): boolean {
  source.selectAs(Register.Source);
  selectSieve(probe, rule, target);
  return addon.siftStore();
}

function siftStore(source: Store, probe: Probe, rule: Rule, target: Store): boolean {
  if (probe instanceof Store) {
    if (!source.references?.holdsKeys) return siftNatively(source, probe, rule, target);
  } else if (rule.present === Action.Delete && rule.absent === Action.Skip) {
    // The probe must be asked key by key, but cannot tell when the target changes.
    return sift(new Unwatched(keysPresent(source, probe)), target, DELETE_ALL, target);
  }
  for (const cursor = new Cursor(source, Want.Keys); cursor.advance(); ) {
    if (!siftKey(cursor.rawKey(), probe, rule, target)) return false;
  }
  return true;
}

function* keysPresent(source: Store, probe: Probe): Generator<unknown, void> {
  for (const cursor = new Cursor(source, Want.Keys); cursor.advance(); ) {
    const raw = cursor.rawKey();
    if (probe.has(raw)) yield raw;
  }
}

function siftUnwatched({ values }: Unwatched, probe: Probe, rule: Rule, target: Store): boolean {
  if (!(probe instanceof Store)) return sift(values, probe, rule, target);
  const batch: unknown[] = [];
  let length = 0;
  for (const raw of values) {
    batch[length++] = raw;
    if (length < Limit.Batch) continue;
    if (!siftList(batch, probe, rule, target)) return false;
    length = 0;
  }
  batch.length = length;
  return siftList(batch, probe, rule, target);
}
