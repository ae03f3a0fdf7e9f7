// Invalidation by tag. Each tag has an entry with a random version, and each value is stored with the
// versions of its tags. Invalidating a tag deletes its entry. So a tag that is evicted counts as
// invalidated: that costs a reload, where a list of invalidations that was evicted would serve old data.
import { randomUUID } from 'node:crypto';
import { codecs, type SharedCacheOptions, SharedCuckooCache } from 'cuckoo-collections';

interface Tagged<V> {
  value: V;
  /** By tag. */
  versions: Map<string, string>;
}

export class TaggedCache<V> {
  readonly #cache: SharedCuckooCache<string, unknown>;

  constructor(options: SharedCacheOptions<string, unknown>) {
    this.#cache = new SharedCuckooCache({ ...options, valueCodec: codecs.object });
  }

  /** The current value, or else a new one from `load`. */
  async fetch(key: string, tags: string[], load: () => Promise<V> | V): Promise<V> {
    const entry = this.#cache.get(`value:${key}`) as Tagged<V> | undefined;
    if (entry !== undefined && this.#isCurrent(entry)) return entry.value;
    // Taken before reading the data, so that an invalidation during the read is not lost.
    const versions = new Map(tags.map((tag) => [tag, this.#versionOf(`tag:${tag}`)]));
    const value = await load();
    this.#cache.set(`value:${key}`, { value, versions });
    return value;
  }

  invalidate(tag: string): void {
    this.#cache.delete(`tag:${tag}`);
  }

  #versionOf(key: string): string {
    return (this.#cache.get(key) ??
      this.#cache.update(key, (there) => there ?? randomUUID(), 0)) as string;
  }

  /** Each check counts as a use of the tag, which keeps those in use from being evicted. */
  #isCurrent({ versions }: Tagged<V>): boolean {
    return [...versions].every(([tag, version]) => this.#cache.get(`tag:${tag}`) === version);
  }
}
