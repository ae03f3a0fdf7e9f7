// How a constructor fills its collection when `add` or `set` is our own method, and not behind a
// getter. No user code has the collection yet, so items can go in by batches without anyone seeing
// the difference.
import { CollectionKind, Limit } from '../../types/addon';
import { applyToList, setList } from '../batch/batch';
import { applyNatively } from '../batch/bulk-operation';
import { ADD_ALL } from '../batch/rule';
import { checkPair } from '../util/checks';
import type { Contents } from './contents';
import { storeToLoopOver } from './fast-paths';
import { addAll } from './operand';

function addInBatches(contents: Contents, values: Iterable<unknown>): void {
  let batch: unknown[] = [];
  const flush = (): void => {
    const store = contents.toStore(CollectionKind.Set);
    applyToList(batch, store, ADD_ALL, store);
    batch = [];
  };
  for (const value of values) {
    if (batch.length === 0 && contents.trySet(value, undefined)) continue;
    if (batch.push(value) === Limit.Batch) flush();
  }
  if (batch.length !== 0) flush();
}

export function fillSet(contents: Contents, values: Iterable<unknown>): void {
  const source = storeToLoopOver(values, Symbol.iterator, 'keys');
  const store = source ? contents.toStore(CollectionKind.Set) : contents.store;
  if (store && source?.keys.isInterchangeable(store.keys)) addAll(store, source);
  else if (store?.keyCodec === undefined) addInBatches(contents, values);
  else for (const value of values) store.set(store.keys.encode(value), undefined);
}

type Pairs = Iterable<readonly [unknown, unknown]>;

export function forEachPair(entries: Pairs, visit: (key: unknown, value: unknown) => void): void {
  for (const entry of entries) {
    const pair = checkPair(entry);
    visit(pair[0], pair[1]);
  }
}

function setInBatches(contents: Contents, entries: Pairs): void {
  let keys: unknown[] = [];
  let values: unknown[] = [];
  const flush = (): void => {
    setList(contents.toStore(CollectionKind.Map), keys, values);
    keys = [];
    values = [];
  };
  forEachPair(entries, (key, value) => {
    if (keys.length === 0 && contents.trySet(key, value)) return;
    keys.push(key);
    if (values.push(value) === Limit.Batch) flush();
  });
  if (keys.length !== 0) flush();
}

export function fillMap(contents: Contents, entries: Pairs): void {
  const source = storeToLoopOver(entries, Symbol.iterator, 'entries');
  const store = source ? contents.toStore(CollectionKind.Map) : contents.store;
  if (store && source?.canCopyEntriesTo(store)) applyNatively(source, store, ADD_ALL, store);
  else if (!store?.keyCodec && !store?.valueCodec) setInBatches(contents, entries);
  // A batch would have to copy the bytes that codecs give.
  else
    forEachPair(entries, (key, value) =>
      store.set(store.keys.encodeCopy(key), store.values.encode(value)),
    );
}
