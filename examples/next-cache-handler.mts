// A cache handler for Next.js, so that all its processes share pages, data and revalidations.
// Compile this and tags.mts, and in next.config.js give:
//   cacheHandler: require.resolve('./next-cache-handler.mjs'), cacheMaxMemorySize: 0
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooCache } from 'cuckoo-collections';
import { TaggedCache, type Versions } from './tags.mjs';

interface Data {
  headers?: Record<string, unknown>;
}

interface Cached {
  value: Data | null;
  lastModified: number;
}

/** `softTags` stand for the path whose rendering wants the data. */
interface Context {
  tags?: string[];
  softTags?: string[];
}

// Next.js makes a handler for each request, so what lasts is out here.
const cache = new TaggedCache<Cached>({
  name: 'next',
  directory: process.env.CACHE_DIRECTORY,
  maxBytes: 128 * 2 ** 20,
  maxEntrySize: 8 * 2 ** 20,
  resize: true,
});
/** For each key that is being rendered, the versions from before that began. */
const rendering = new CuckooCache<string, Versions>({ max: 1000 });
let buildId: string | undefined;

function tagsOfPage(data: Data | null): string[] {
  return String(data?.headers?.['x-next-cache-tags'] ?? '')
    .split(',')
    .filter(Boolean);
}

export default class CacheHandler {
  // The cache outlives a deploy, and a page of one build would ask for scripts that the next lacks.
  constructor({ serverDistDir = '' }: { serverDistDir?: string }) {
    const file = join(serverDistDir, '..', 'BUILD_ID');
    buildId ??= existsSync(file) ? readFileSync(file, 'utf8') : 'building';
  }

  async get(key: string, { tags = [], softTags = [] }: Context = {}): Promise<Cached | null> {
    const entry = cache.find(`${buildId}:${key}`);
    const asked = [...tags, ...softTags];
    // A tag that the entry was stored without may have been revalidated since.
    if (entry && cache.isCurrent(entry) && asked.every((tag) => entry.versions.has(tag))) {
      rendering.set(key, entry.versions);
      return entry.value;
    }
    rendering.set(key, cache.versionsOf([...asked, ...(entry?.versions.keys() ?? [])]));
    return null;
  }

  async set(key: string, value: Data | null, { tags = [] }: Context = {}): Promise<void> {
    const now = cache.versionsOf([...tags, ...tagsOfPage(value)]);
    const versions = new Map([...now, ...(rendering.get(key) ?? [])]);
    cache.set(`${buildId}:${key}`, { value: { value, lastModified: Date.now() }, versions });
  }

  async revalidateTag(tags: string | string[]): Promise<void> {
    for (const tag of [tags].flat()) cache.invalidate(tag);
  }

  resetRequestCache(): void {}
}
