import type { CachePolicy, Rules } from './rules';

/**
 * What a cache tells of itself. Assigning to one of these gives the instance a property of that name,
 * which is its owner's to use and changes nothing in the cache.
 */
export interface CacheProperties {
  /** The limit on entries, or 0. */
  max: number;
  /** The limit on bytes, or 0. */
  maxBytes: number;
  /** The limit on the sum of sizes, or 0. */
  maxSize: number;
  /** The default TTL, or 0. */
  ttl: number;
  /** The policy in force. */
  policy: CachePolicy;
  /** The total that `maxBytes` or `maxSize` limits. 0 if the cache has no limit on size. */
  calculatedSize: number;
}

const RULES = ['max', 'maxBytes', 'maxSize', 'ttl', 'policy'] as const;

export function defineProperties(
  prototype: object,
  of: (receiver: unknown, member: string) => { rules: Rules; sizing: { total(): number } },
): void {
  for (const name of [...RULES, 'calculatedSize'] as const) {
    Object.defineProperty(prototype, name, {
      configurable: true,
      get(): unknown {
        const cache = of(this, name);
        return name === 'calculatedSize' ? cache.sizing.total() : cache.rules[name];
      },
      set(value: unknown): void {
        const plain = { writable: true, enumerable: true, configurable: true };
        Object.defineProperty(this, name, { value, ...plain });
      },
    });
  }
}
