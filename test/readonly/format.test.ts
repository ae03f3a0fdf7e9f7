// A failure of a golden file means that the format has changed: see docs/compatibility.md.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as library from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import xxhash from 'xxhash-wasm';
import digests from '../golden/digests.v3.json';
import { root } from '../support/child';
import { classOf } from '../support/class-of.cjs';
import {
  fnvCollisions,
  largeReadonlySamples,
  readonlySamples,
} from '../support/readonly-samples.cjs';
import { range } from '../support/values';
import { bucketsOf, readHeader, readTable } from './reference-reader';

const { CuckooMap, ReadonlyCuckooMap, ReadonlyCuckooSet } = library;
const hasher = await xxhash();

describe.each(Object.entries(readonlySamples(library)))('the golden %s', (name, sample) => {
  const { subject, options } = sample;
  const path = join(root, 'test', 'golden', `${name}.v3.snapshot`);
  const golden = new Uint8Array(readFileSync(path));

  test('is what the same entries still produce', () => {
    expect(subject.snapshot()).toEqual(golden);
  });

  test('opens and loads whole', async () => {
    const Class = classOf(subject);
    for (const table of [Class.open(path, options), await Class.load(path, options)]) {
      expect([...table]).toEqual([...subject]);
      expect(table.hasBatch([...subject.keys()]).includes(0)).toBe(false);
    }
  });

  test('can be read from the specification alone', () => {
    const { kind, entries, digest } = readTable(golden, hasher);
    expect([kind, digest]).toEqual([subject.get ? 5 : 6, subject.digest()]);
    // A map's layout prints keys and values as the reference reader does.
    const pairs = subject.get ? subject : [...subject].map((key) => [key, undefined]);
    const lines = new CuckooMap(pairs, options).layout().split('\n').slice(1);
    expect(entries.map((entry) => entry.join(' => ')).sort()).toEqual(
      lines.map((line) => line.replace(/^\S+ /, '')).sort(),
    );
  });
});

test('large tables have their pinned digests, and between them every size of bucket and hash', () => {
  const tables = Object.entries(largeReadonlySamples(library));
  expect(Object.fromEntries(tables.map(([name, table]) => [name, table.digest()]))).toEqual(
    digests,
  );
  const small = Object.values(readonlySamples(library)).map(({ subject }) => subject);
  const headers = [...tables.map(([, table]) => table), ...small].map((table) =>
    readHeader(table.snapshot()),
  );
  expect(new Set(headers.map(({ bucketBits }) => bucketBits))).toEqual(new Set([6, 7, 8]));
  const hashes = headers.map(({ keyed, seed, hashSeed }) => `${keyed} ${seed === hashSeed}`);
  expect(new Set(hashes)).toEqual(new Set(['0 true', '0 false', '1 false']));
});

test('the bytes depend on the entries, their order and the seed, and on nothing else', () => {
  const entries = range(3000).map((i) => [`key${i}`, 'v'.repeat(i % 150)]);
  const digestOf = (source, options?) => new ReadonlyCuckooMap(source, options).digest();
  const digest = digestOf(entries);
  const overwritten = [...entries.map(([key]) => [key, 'old'.repeat(99)]), ...entries.toReversed()];
  const sources = [
    overwritten,
    new Map(entries),
    new CuckooMap(entries),
    new ReadonlyCuckooMap(entries, { seed: 5 }),
  ];
  expect(sources.map((source) => digestOf(source))).toEqual(sources.map(() => digest));
  expect(digestOf(entries, { seed: 0n })).toBe(digest);
  expect(digestOf(entries, { seed: 1 })).not.toBe(digest);
  expect(digestOf(entries.toReversed())).not.toBe(digest);
});

test.each([
  ['strings of 20 characters', (i) => String(i).padEnd(20, '.'), 38],
  ['integers', (i) => i, 20],
])('%s with integer values take few bytes each', (_, key, most) => {
  const table = new ReadonlyCuckooMap(range(50_000).map((i) => [key(i), i]));
  expect(table.stats()).toMatchObject({ size: 50_000, bytes: table.snapshot().length, stashed: 0 });
  expect(table.stats().bytes / table.size).toBeLessThan(most);
});

// The reference reader finds each key in one of its two buckets, which is all that a lookup reads.
describe('keys made to collide', () => {
  test('under the default seed are placed with another', () => {
    const header = readHeader(new ReadonlyCuckooSet(range(100)).snapshot());
    const colliding = [];
    for (let i = 0; colliding.length < 100; i++) {
      const { candidates } = bucketsOf(header, {
        type: 4,
        bytes: Buffer.from(Int32Array.of(i).buffer),
      });
      if (candidates.every((bucket) => bucket < 2)) colliding.push(i);
    }
    const set = new ReadonlyCuckooSet(colliding);
    const { hashSeed, keyed, buckets, entries } = readTable(set.snapshot(), hasher);
    expect([hashSeed === 0n, keyed, entries.length]).toEqual([false, 0, 100]);
    expect(buckets).toBeLessThanOrEqual(header.buckets + 2);
    expect(colliding.filter((key) => set.has(key))).toEqual([...set]);

    // Nor can the next seed be known in advance, since it depends on every key.
    const other = new ReadonlyCuckooSet(colliding.with(99, -1));
    expect([0n, hashSeed]).not.toContain(readHeader(other.snapshot()).hashSeed);
  });

  test('under every seed are placed with SipHash', () => {
    const colliding = fnvCollisions(5);
    const set = ReadonlyCuckooSet.restore(new ReadonlyCuckooSet(colliding.slice(1)).snapshot());
    expect(set.stats()).toMatchObject({ size: 31, hash: 'siphash', stashed: 0 });
    expect(colliding.map((key) => set.has(key))).toEqual(colliding.map((_, i) => i !== 0));
    expect([...set.hasBatch(colliding)]).toEqual(colliding.map((_, i) => Math.min(i, 1)));
  });
});
