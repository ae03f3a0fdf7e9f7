// How a constructor fills its collection when `add` or `set` is our own method, and not behind a
// getter. No user code has the collection yet, so items can go in by batches without anyone seeing
// the difference.
import { Limit } from '../../types/addon';
import { setList } from '../batch/batch';
import { applyNatively, UnobservedKeys } from '../batch/bulk-operation';
import { ADD_ALL } from '../batch/rule';
import type { Store } from '../store/store';
import { checkPair } from '../util/checks';
import { storeToLoopOver } from './fast-paths';
import { addAll } from './operand';

export function fillSet(store: Store, values: Iterable<unknown>): void {
  const source = storeToLoopOver(values, Symbol.iterator, 'keys');
  if (source?.keys.isInterchangeable(store.keys)) addAll(store, source);
  else if (store.keyCodec === undefined) addAll(store, new UnobservedKeys(values));
  else for (const value of values) store.set(store.keys.encode(value), undefined);
}

type Pairs = Iterable<readonly [unknown, unknown]>;

export function forEachPair(entries: Pairs, visit: (key: unknown, value: unknown) => void): void {
  for (const entry of entries) {
    const pair = checkPair(entry);
    visit(pair[0], pair[1]);
  }
}

function setInBatches(store: Store, entries: Pairs): void {
  let keys: unknown[] = [];
  let values: unknown[] = [];
  forEachPair(entries, (key, value) => {
    keys.push(key);
    if (values.push(value) < Limit.Batch) return;
    setList(store, keys, values);
    keys = [];
    values = [];
  });
  setList(store, keys, values);
}

export function fillMap(store: Store, entries: Pairs): void {
  const source = storeToLoopOver(entries, Symbol.iterator, 'entries');
  if (source?.canCopyEntriesTo(store)) applyNatively(source, store, ADD_ALL, store);
  else if (store.keyCodec === undefined && store.valueCodec === undefined)
    setInBatches(store, entries);
  // A batch would have to copy the bytes that codecs give.
  else
    forEachPair(entries, (key, value) =>
      store.set(store.keys.encodeCopy(key), store.values.encode(value)),
    );
}
