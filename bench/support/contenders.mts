// The tables that are compared, behind the part of Map's interface that the workloads use.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type CachePolicy, CuckooCache, CuckooMap, CuckooSet } from 'cuckoo-collections';
import { LRUCache } from 'lru-cache';
import { isInstalled, root } from '../../scripts/shell.mjs';

export interface Table<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
  delete(key: K): boolean;
}

type Transfer = (key: Buffer, keyOffset: number, value: Buffer, valueOffset: number) => number;
interface BufferTable {
  get: Transfer;
  set: Transfer;
  unset(key: Buffer, keyOffset: number): number;
}

export interface Lmdb {
  get(key: string): string | undefined;
  putSync(key: string, value: string): unknown;
}

export const OURS = 'cuckoo';
/** Beside a read-only table, which is then ours. */
export const CUCKOO_MAP = 'CuckooMap';
/** Our map and set, through the calls that do not count or say what was new. */
export const GET_AND_SET = 'our get and set';
export const ADD_BATCH = 'addBatch';
/** Beside codecs.key. */
export const JOINED = 'ours, joined string';
/** Our cache under its other policies. */
export const LRU = "policy 'lru'";
export const S3_FIFO = "policy 's3-fifo'";
export const NATIVE_PEERS = ['megahash', '@ronomon/hash-table'];
export const SQLITE = 'csv-parse and better-sqlite3';
export const REDIS = 'Redis, 64 in flight';
export const PEERS = join(root, 'bench', 'peers');
export const requirePeer = createRequire(join(PEERS, 'package.json'));

/** The option that selects the contender's policy. Another commit's cache may have only the one. */
export function policyOf(contender: string): { policy?: CachePolicy } {
  if (!('policy' in CuckooCache.prototype)) return {};
  if (contender === LRU) return { policy: 'lru' };
  return { policy: contender === S3_FIFO ? 's3-fifo' : 'adaptive' };
}

/** Whether it is installed, and loads in that Node. */
export function isAvailable(contender: string, node: string): boolean {
  if (contender === REDIS) return isInstalled('redis-server');
  if (![...NATIVE_PEERS, 'lmdb', SQLITE].includes(contender)) return true;
  // better-sqlite3 loads its binary only for the first database.
  const probe = contender === SQLITE ? "require('better-sqlite3')()" : `require('${contender}')`;
  return spawnSync(node, ['--eval', probe], { cwd: PEERS }).status === 0;
}

/** It takes keys of one size, in buffers: here 20 Latin-1 characters. */
function ronomon(size: number): Table<string, number> {
  const HashTable = requirePeer('@ronomon/hash-table') as new (
    keySize: number,
    valueSize: number,
    elementsMin: number,
    elementsMax: number,
  ) => BufferTable;
  // It starts small and grows, but throws at a few million keys unless it is told what to expect.
  const table = new HashTable(20, 4, 1024, size);
  const keyBytes = Buffer.alloc(20);
  const valueBytes = Buffer.alloc(4);
  const load = (key: string): Buffer => {
    keyBytes.write(key, 'latin1');
    return keyBytes;
  };
  return {
    get: (key) =>
      table.get(load(key), 0, valueBytes, 0) === 1 ? valueBytes.readInt32LE() : undefined,
    set(key, value): void {
      valueBytes.writeInt32LE(value);
      table.set(load(key), 0, valueBytes, 0);
    },
    delete: (key) => table.unset(load(key), 0) === 1,
  };
}

export function openLmdb(folder: string): Lmdb {
  const { open } = requirePeer('lmdb') as { open(options: object): Lmdb };
  return open({ path: folder, encoding: 'string', noSync: true });
}

export function makeMap<K, V>(contender: string, entries?: Iterable<[K, V]>): Map<K, V> {
  return contender === OURS ? new CuckooMap<K, V>(entries) : new Map<K, V>(entries);
}

export function makeSet<K>(contender: string, keys?: Iterable<K>): Set<K> {
  return contender === OURS ? new CuckooSet<K>(keys) : new Set<K>(keys);
}

export function makeTable(contender: string, size: number): Table<string, number> {
  if (contender === 'megahash')
    return new (requirePeer(contender) as new () => Table<string, number>)();
  return contender === '@ronomon/hash-table' ? ronomon(size) : makeMap(contender);
}

type Plain = string | number;
interface Cache {
  readonly size: number;
  get(key: Plain): Plain | undefined;
  set(key: Plain, value: Plain): unknown;
}

/** Ours has the adaptive policy, unless the contender names another. */
export function makeCache(contender: string, max: number): Cache {
  if (contender === 'lru-cache') return new LRUCache<Plain, Plain>({ max });
  return new CuckooCache<Plain, Plain>({ max, seed: 1, ...policyOf(contender) });
}
