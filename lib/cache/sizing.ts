// What an entry counts for under `maxBytes`, `maxSize` and `maxEntrySize`.

import type { CacheConfig } from '../../types/addon';
import { adviseCodec } from '../codecs/advice';
import type { WriteOptions } from '../loading/call-options';
import { addon } from '../native/channel';
import { isReference } from '../store/references';
import type { Store } from '../store/store';
import { checkSize, show } from '../util/checks';
import type { Callbacks } from './options';
import { usesCustomSizes } from './options';

export class Sizing {
  private readonly unit: 'bytes' | 'own' | 'none';

  constructor(
    private readonly store: Store,
    config: CacheConfig,
    private readonly sizeCalculation: Callbacks['sizeCalculation'],
  ) {
    if (usesCustomSizes(config)) this.unit = 'own';
    else this.unit = config.maxBytes === 0 ? 'none' : 'bytes';
  }

  /** The sum of the entries' sizes. */
  total(): number {
    this.store.select();
    return this.unit === 'none' ? 0 : addon.cacheTotalSize();
  }

  /** The weight for the native cache, which is 0 for the stored size. */
  weigh(key: unknown, value: unknown, writeOptions: WriteOptions): number {
    return this.unit === 'none' && writeOptions.size === 0
      ? 0
      : this.measure(key, value, writeOptions);
  }

  /** Whether `weigh` may call the user's code. */
  callsBack({ sizeCalculation }: WriteOptions): boolean {
    return (sizeCalculation ?? this.sizeCalculation) !== undefined;
  }

  private measure(key: unknown, value: unknown, writeOptions: WriteOptions): number {
    const { unit } = this;
    const { size, sizeCalculation = this.sizeCalculation } = writeOptions;
    if (unit === 'none')
      throw new TypeError('size needs a cache with maxBytes, maxSize or maxEntrySize');
    if (size !== 0) return size;
    if (sizeCalculation !== undefined) {
      const least = unit === 'own' ? 1 : 0;
      return checkSize('The result of sizeCalculation', sizeCalculation(value, key), least);
    }
    if (unit === 'own') {
      throw new TypeError(
        `The value of key ${show(key)} has no size, which maxSize and maxEntrySize need; ` +
          'give the cache a sizeCalculation, or give set a size above 0',
      );
    }
    if (!isReference(value, this.store.valueCodec)) return 0;
    throw new TypeError(
      `The value of key ${show(key)} is held by reference, so maxBytes cannot tell its size; ` +
        `give the cache a sizeCalculation, or a ${adviseCodec('value', value)}`,
    );
  }
}
