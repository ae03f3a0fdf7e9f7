// The options that a cache's snapshot keeps, on their way to the native cache and back.
import { Figure, Policy, Switch } from '../../types/addon';
import { wrongType } from '../checks';
import { addon, figure } from '../native/channel';
import type { Store } from '../store/store';

/** How a cache chooses what to evict. */
export type CachePolicy = 'adaptive' | 'lru' | 's3-fifo';

/** 0 stands for no limit. */
export interface Rules {
  max: number;
  maxBytes: number;
  maxSize: number;
  maxEntrySize: number;
  ttl: number;
  policy: CachePolicy;
  updateAgeOnGet: boolean;
  updateAgeOnHas: boolean;
  allowStale: boolean;
  noUpdateTTL: boolean;
  ttlAutopurge: boolean;
}

const POLICIES: Record<CachePolicy, Policy> = {
  adaptive: Policy.Adaptive,
  lru: Policy.Lru,
  's3-fifo': Policy.S3Fifo,
};
const POLICY_NAMES = Object.keys(POLICIES) as CachePolicy[];

export function checkPolicy(name: string, value: unknown): CachePolicy {
  if (POLICY_NAMES.includes(value as CachePolicy)) return value as CachePolicy;
  throw wrongType(name, "'adaptive', 'lru' or 's3-fifo'", value);
}

/** Whether sizes are in the caller's own units. */
export function inUnits({ maxBytes, maxSize, maxEntrySize }: Rules): boolean {
  return maxBytes === 0 && maxSize + maxEntrySize !== 0;
}

/** Those of a restored cache. A new one has none of the limits and switches. */
function storedRules(store: Store): Rules {
  store.describe();
  const isOn = (bit: Switch): boolean => (figure(Figure.Switches) & bit) !== 0;
  return {
    max: figure(Figure.Max),
    maxBytes: figure(Figure.MaxBytes),
    maxSize: figure(Figure.MaxSize),
    maxEntrySize: figure(Figure.MaxEntrySize),
    ttl: figure(Figure.Ttl),
    policy: POLICY_NAMES.find((name) => POLICIES[name] === figure(Figure.Policy)) as CachePolicy,
    updateAgeOnGet: isOn(Switch.UpdateAgeOnGet),
    updateAgeOnHas: isOn(Switch.UpdateAgeOnHas),
    allowStale: isOn(Switch.AllowStale),
    noUpdateTTL: isOn(Switch.NoUpdateTtl),
    ttlAutopurge: isOn(Switch.TtlAutopurge),
  };
}

function checkTogether(rules: Rules, given: Partial<Rules>): void {
  const { max, maxBytes, maxSize, maxEntrySize, ttl } = rules;
  const budget = maxBytes || maxSize;
  if (max === 0 && budget === 0 && ttl === 0) {
    const Type = [given.max, given.maxBytes, given.maxSize].includes(0) ? RangeError : TypeError;
    throw new Type(
      'options must have at least one of max, maxBytes, maxSize and a finite ttl above 0; got none',
    );
  }
  if (maxBytes !== 0 && maxSize !== 0) {
    throw new TypeError(
      `A cache cannot have both maxBytes (${maxBytes}) and maxSize (${maxSize}); give 0 for one`,
    );
  }
  if (budget !== 0 && maxEntrySize > budget) {
    const limit = maxBytes !== 0 ? 'maxBytes' : 'maxSize';
    throw wrongType('maxEntrySize', `at most ${limit}, which is ${budget}`, maxEntrySize);
  }
}

/** The rules given, and for the rest those that the store has. */
export function completeRules(store: Store, given: Partial<Rules>): Rules {
  const stored = storedRules(store);
  const rules = { ...stored };
  for (const [name, value] of Object.entries(given)) {
    if (value !== undefined) Reflect.set(rules, name, value);
  }
  checkTogether(rules, given);
  if (inUnits(rules) && !inUnits(stored) && store.size !== 0) {
    throw new TypeError(
      "The snapshot's entries have no sizes in your own units, so it cannot take a maxSize, " +
        'or a maxEntrySize without maxBytes; limit it with max or maxBytes',
    );
  }
  return rules;
}

/** Evicts what no longer fits, as of `Input.Now`. */
export function applyRules(store: Store, rules: Rules, grace: number): void {
  const switches =
    (rules.updateAgeOnGet ? Switch.UpdateAgeOnGet : 0) |
    (rules.updateAgeOnHas ? Switch.UpdateAgeOnHas : 0) |
    (rules.allowStale ? Switch.AllowStale : 0) |
    (rules.noUpdateTTL ? Switch.NoUpdateTtl : 0) |
    (rules.ttlAutopurge ? Switch.TtlAutopurge : 0);
  const { max, maxBytes, ttl, policy, maxSize, maxEntrySize } = rules;
  store.select();
  addon.cacheConfigure(
    max,
    maxBytes,
    ttl,
    switches,
    POLICIES[policy],
    maxSize,
    maxEntrySize,
    grace,
  );
}
