// Memory for the Buffers that `codecs.buffer` gives out. An ArrayBuffer costs V8 a microsecond or
// two whatever its size, and Node's pool spreads that over too few values of a kilobyte or more.
import { Buffer } from 'node:buffer';
import { lazily } from '../util/lazily';

const threads = lazily((): typeof import('node:worker_threads') => require('node:worker_threads'));

// Up to this size Node's pool of 8 KiB does well, and a value that is kept holds on to less.
const MOST_FROM_NODE = 512;
// Node's own pool holds 16 values of that size too, which bounds what one kept value holds on to.
const VALUES_PER_SLAB = 16;
// Past this, copying costs far more than the ArrayBuffer.
const MOST_FROM_SLAB = 2 ** 15;

let slab = Buffer.alloc(0);
let used = 0;

/** Its contents are arbitrary. */
export function allocateBuffer(size: number): Buffer {
  if (size <= MOST_FROM_NODE || size > MOST_FROM_SLAB) return Buffer.allocUnsafe(size);
  if (used + size > slab.length) {
    slab = Buffer.allocUnsafeSlow(VALUES_PER_SLAB * size);
    // Transferring one value's memory would empty its neighbours.
    threads().markAsUntransferable(slab.buffer);
    used = 0;
  }
  const start = used;
  // Aligned as Node's are, so that any typed array can view it.
  used += (size + 7) & ~7;
  return slab.subarray(start, start + size);
}
