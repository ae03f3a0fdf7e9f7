// What a bulk operation does with each key; see bulk-operation.ts.
import { Action, Register } from '../../types/addon';
import * as native from '../native/channel';
import type { Store } from '../store/store';

const { registers } = native.channel;

/** What keys are looked up in: a store, or something that asks user code. */
export interface Probe {
  has(raw: unknown): boolean;
}

/** What to do with a key that the probe has, and with one that it lacks. */
export interface Rule {
  readonly present: Action;
  readonly absent: Action;
}

export const ADD_ALL: Rule = { present: Action.Add, absent: Action.Add };
export const DELETE_ALL: Rule = { present: Action.Delete, absent: Action.Delete };
export const STOP_AT_ABSENT: Rule = { present: Action.Skip, absent: Action.Stop };

/** Applies the rule to one key. Returns false if it says to stop. */
export function applyToKey(raw: unknown, probe: Probe, rule: Rule, target: Store): boolean {
  const action = rule.present === rule.absent || probe.has(raw) ? rule.present : rule.absent;
  if (action === Action.Add) target.set(raw, undefined);
  else if (action === Action.Delete) target.delete(raw);
  return action !== Action.Stop;
}

/** Fills the registers that a native bulk operation reads. */
export function selectOperation(probe: Store, rule: Rule, target: Store): void {
  probe.selectAs(Register.Probe);
  registers[Register.IfPresent] = rule.present;
  registers[Register.IfAbsent] = rule.absent;
  target.selectToChange();
}
