import { Want } from '../../types/addon';
import { staleTime } from '../loading/stale';
import type { ItemSource } from '../store/cursor';
import { MISSING } from '../util/missing';
import type { Attachment } from './attachment';

/**
 * A position in a shared cache. It copies the keys of one part at a time, and looks each up when its
 * turn comes, so it holds no lock and gives nothing that has gone.
 */
export class SharedCursor implements ItemSource {
  private part = 0;
  private keys: unknown[] = [];
  private key: unknown = undefined;
  private value: unknown = undefined;

  constructor(
    private readonly cache: Attachment,
    private readonly want: Want,
  ) {
    cache.select();
  }

  advance(): boolean {
    const { cache } = this;
    for (;;) {
      while (this.keys.length === 0) {
        const keys = cache.scan(this.part);
        if (keys === undefined) return false;
        this.keys = keys;
        this.part++;
      }
      this.key = this.keys.pop();
      const time = cache.defaults.allowStale ? staleTime(cache) : cache.now();
      if (this.want !== Want.Keys) this.value = cache.peek(this.key, time);
      if (this.want === Want.Keys ? cache.has(this.key, false, time) : this.value !== MISSING)
        return true;
    }
  }

  take(): unknown {
    const { keys, values } = this.cache;
    const { key, value, want } = this;
    if (want === Want.Entries) return [keys.decode(key), values.decode(value)];
    return want === Want.Keys ? keys.decode(key) : values.decode(value);
  }
}
