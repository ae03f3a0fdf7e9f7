import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from 'node:perf_hooks';
import { setImmediate as turn } from 'node:timers/promises';
import { CuckooMap } from 'cuckoo-collections';
import { collectGarbage, expect, type Figures, type Job } from '../measure.mjs';

const OBJECTS = 2_000_000;

/** The full collections that filling `size` bytes starts, beside an application's live objects. */
export async function fill({ size }: Job): Promise<Figures> {
  const objects = Array.from({ length: OBJECTS }, (_, id) => ({ id }));
  const value = Buffer.alloc(1000, 'v').toString();
  collectGarbage();
  await turn();
  let collections = 0;
  const observer = new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) {
      const { kind } = Reflect.get(entry, 'detail') as NodeGCPerformanceDetail;
      if (kind === constants.NODE_PERFORMANCE_GC_MAJOR) collections++;
    }
  });
  observer.observe({ entryTypes: ['gc'] });
  const began = performance.now();
  const map = new CuckooMap<number, string>();
  for (let key = 0; map.stats().bytes < size; ) {
    for (const end = key + 1000; key < end; key++) map.set(key, value);
  }
  const time = performance.now() - began;
  // Entries reach the observer a turn or two later.
  for (let i = 0; i < 3; i++) await turn();
  observer.disconnect();
  expect(objects[OBJECTS - 1].id, OBJECTS - 1, 'the live objects');
  return { collections, time };
}
