// Invalidation by tag. Each tag has an entry with a random version, and each value is stored with the
// versions of its tags. Invalidating a tag deletes its entry. So a tag that is evicted counts as
// invalidated: that costs a reload, where a list of invalidations that was evicted would serve old data.
import { randomUUID } from 'node:crypto';
import { codecs, type SharedCacheOptions, SharedCuckooCache } from 'cuckoo-collections';

/** Versions by tag. */
export type Versions = Map<string, string>;

export interface Tagged<V> {
  value: V;
  versions: Versions;
}

export class TaggedCache<V> {
  readonly #cache: SharedCuckooCache<string, unknown>;

  constructor(options: SharedCacheOptions<string, unknown>) {
    this.#cache = new SharedCuckooCache({ ...options, valueCodec: codecs.object });
  }

  /** Take these before reading the data, so that an invalidation during the read is not lost. */
  versionsOf(tags: Iterable<string>): Versions {
    const versionOf = (key: string): string =>
      (this.#cache.get(key) ??
        this.#cache.update(key, (there) => there ?? randomUUID(), 0)) as string;
    return new Map(Array.from(tags, (tag) => [tag, versionOf(`tag:${tag}`)]));
  }

  /** The entry, whether or not it is still current. */
  find(key: string): Tagged<V> | undefined {
    return this.#cache.get(`value:${key}`) as Tagged<V> | undefined;
  }

  /** Each check counts as a use of the tag, which keeps those in use from being evicted. */
  isCurrent({ versions }: Tagged<V>): boolean {
    return [...versions].every(([tag, version]) => this.#cache.get(`tag:${tag}`) === version);
  }

  set(key: string, entry: Tagged<V>): void {
    this.#cache.set(`value:${key}`, entry);
  }

  /** The current value, or else a new one from `load`. */
  async fetch(key: string, tags: string[], load: () => Promise<V> | V): Promise<V> {
    const entry = this.find(key);
    if (entry !== undefined && this.isCurrent(entry)) return entry.value;
    const versions = this.versionsOf(tags);
    const value = await load();
    this.set(key, { value, versions });
    return value;
  }

  invalidate(tag: string): void {
    this.#cache.delete(`tag:${tag}`);
  }
}
