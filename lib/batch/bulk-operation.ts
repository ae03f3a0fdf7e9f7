// The loop behind set algebra, copies and comparisons. It takes keys one at a time wherever user
// code could see the difference. Otherwise it leaves them to core/batch/bulk_operation.h, which
// overlaps their cache misses.
import { Action, Limit, Register, Want } from '../../types/addon';
import { addon } from '../native/channel';
import { Cursor } from '../store/cursor';
import { Store } from '../store/store';
import { applyToList } from './batch';
import { applyToKey, DELETE_ALL, type Probe, type Rule, selectOperation } from './rule';

/**
 * Raw keys that may be read ahead in batches, since no user code can see when they are read. They
 * may repeat only under a rule that adds them.
 */
export class UnobservedKeys {
  constructor(readonly values: Iterable<unknown>) {}
}

/** Raw keys. Those of a store include any that are added meanwhile. */
export type Keys = Store | UnobservedKeys | Iterable<unknown>;

/**
 * For each key in turn, asks whether the probe has it, and then does to the target what the rule
 * says. Returns false if the rule stopped it. The stores must encode keys alike. A probe that is no
 * store runs user code, which must have no way to reach the target.
 */
export function applyRule(keys: Keys, probe: Probe, rule: Rule, target: Store): boolean {
  if (keys instanceof UnobservedKeys) return applyToUnobserved(keys, probe, rule, target);
  if (keys instanceof Store) return applyToStore(keys, probe, rule, target);
  for (const raw of keys) if (!applyToKey(raw, probe, rule, target)) return false;
  return true;
}

/**
 * As `applyRule`, in one native call. The source's keys must not be references, since each store
 * has its own ids. If the source is a map its values count too: a target that is a map gets them
 * with the keys, and in a probe that is a map a key is present only if it has the same value.
 */
export function applyNatively(source: Store, probe: Store, rule: Rule, target: Store): boolean {
  source.selectAs(Register.Source);
  selectOperation(probe, rule, target);
  return addon.bulkStore();
}

function applyToStore(source: Store, probe: Probe, rule: Rule, target: Store): boolean {
  if (probe instanceof Store) {
    if (!source.references?.holdsKeys) return applyNatively(source, probe, rule, target);
  } else if (rule.present === Action.Delete && rule.absent === Action.Skip) {
    // The probe must be asked key by key, but cannot tell when the target changes.
    return applyRule(new UnobservedKeys(keysPresent(source, probe)), target, DELETE_ALL, target);
  }
  for (const cursor = new Cursor(source, Want.Keys); cursor.advance(); ) {
    if (!applyToKey(cursor.rawKey(), probe, rule, target)) return false;
  }
  return true;
}

function* keysPresent(source: Store, probe: Probe): Generator<unknown, void> {
  for (const cursor = new Cursor(source, Want.Keys); cursor.advance(); ) {
    const raw = cursor.rawKey();
    if (probe.has(raw)) yield raw;
  }
}

function applyToUnobserved(
  { values }: UnobservedKeys,
  probe: Probe,
  rule: Rule,
  target: Store,
): boolean {
  if (!(probe instanceof Store)) return applyRule(values, probe, rule, target);
  const batch: unknown[] = [];
  let length = 0;
  for (const raw of values) {
    batch[length++] = raw;
    if (length < Limit.Batch) continue;
    if (!applyToList(batch, probe, rule, target)) return false;
    length = 0;
  }
  batch.length = length;
  return applyToList(batch, probe, rule, target);
}
