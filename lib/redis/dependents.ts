import { CuckooMap } from '../collections/map';
import { BuiltInSet } from '../util/built-ins';
import { sizeOf } from './replies';

// What a map takes for an entry, beside its key and its value.
const ENTRY_BYTES = 24;
// The factor that allows for a map's dead space. It starts to reclaim that at half its live bytes,
// and gains up to a quarter more before it has finished. Its last chunks are partly empty too.
const WITH_DEAD_SPACE = 2;

const keysOf = (name: string): string => `k${name}`;
const firstOf = (key: string): string => `f${key}`;
const link = (way: 'n' | 'p', key: string, name: string): string =>
  `${way}${key.length}:${key}${name}`;

/**
 * Which commands depend on each key, off the heap. One key can have any number, as a hash has for
 * its fields, so they form a doubly linked list. A link that leads nowhere is not stored.
 */
export class Dependents {
  private readonly map = new CuckooMap<string, string>();

  get bytes(): number {
    return this.map.stats().bytes;
  }

  first(key: string): string | undefined {
    return this.map.get(firstOf(key));
  }

  /** The command must not be there yet. Returns about how many bytes it takes. */
  add(name: string, allKeys: string[]): number {
    const keys = allKeys.length === 1 ? allKeys : [...new BuiltInSet(allKeys)];
    let bytes = this.put(keysOf(name), JSON.stringify(keys));
    for (const key of keys) {
      const next = this.first(key);
      if (next !== undefined)
        bytes += this.put(link('n', key, name), next) + this.put(link('p', key, next), name);
      const head = this.put(firstOf(key), name);
      if (next === undefined) bytes += head;
    }
    return Math.ceil(bytes * WITH_DEAD_SPACE);
  }

  remove(name: string): void {
    const keys: string[] = JSON.parse(this.take(keysOf(name)) ?? '[]');
    for (const key of keys) {
      const [previous, next] = [this.take(link('p', key, name)), this.take(link('n', key, name))];
      this.put(previous === undefined ? firstOf(key) : link('n', key, previous), next);
      if (next !== undefined) this.put(link('p', key, next), previous);
    }
  }

  clear(): void {
    this.map.clear();
  }

  private put(key: string, value: string | undefined): number {
    if (value === undefined) this.map.delete(key);
    else this.map.set(key, value);
    return ENTRY_BYTES + sizeOf(key) + sizeOf(value ?? '');
  }

  private take(key: string): string | undefined {
    const value = this.map.get(key);
    if (value !== undefined) this.map.delete(key);
    return value;
  }
}
