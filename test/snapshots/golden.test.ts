// A failure here means that the format has changed. Old files must still open: see
// docs/internals/snapshot-format.md before touching anything in test/golden.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as library from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import xxhash from 'xxhash-wasm';
import digests from '../golden/digests.json';
import digestsOfFormat2 from '../golden/digests.v2.json';
import { root } from '../support/child';
import { classOf } from '../support/class-of.cjs';
import { largeSamples, policyDigests, samples } from '../support/samples.cjs';
import { readSnapshot } from './reference-reader';

const hasher = await xxhash();
const made = samples(library);
const golden = (name) =>
  new Uint8Array(
    readFileSync(join(root, 'test', 'golden', `${name}.v${made[name].format ?? 1}.snapshot`)),
  );

describe.each(Object.keys(made))('the golden %s', (name) => {
  const { subject, options, format = 1 } = made[name];

  test('is what the same operations still produce', () => {
    expect(subject.snapshot()).toEqual(golden(name));
  });

  test('loads whole', () => {
    const restored = classOf(subject).restore(golden(name), options);
    expect([...restored]).toEqual([...subject]);
    expect(restored.layout()).toBe(subject.layout());
    expect(restored.snapshot()).toEqual(golden(name));
  });

  test('can be read from the specification alone', () => {
    const { layout, digest, ...rest } = readSnapshot(golden(name), hasher);
    expect([rest.format, rest.policy]).toEqual([format, subject.policy]);
    expect(layout.sort()).toEqual(subject.layout().split('\n').slice(1).sort());
    expect(digest).toBe(subject.digest());
  });
});

test('the samples cover the stash and SipHash', () => {
  expect(made.keyed.subject.stats().hash).toBe('siphash');
  expect(made.keyed.subject.stats().stashed).toBeGreaterThan(0);
});

test('large collections have their pinned digests', () => {
  const { map, cache } = largeSamples(library);
  expect({ map: map.digest(), cache: cache.digest() }).toEqual(digests);
  expect(policyDigests(library)).toEqual(digestsOfFormat2);
});

test('the specification covers several segments and frames', () => {
  const set = new library.CuckooSet(null, { seed: 1, bucketDepth: 1 });
  for (let i = 0; i < 236_000; i++) set.add(i);
  const { layout, frames, segments } = readSnapshot(set.snapshot(), hasher);
  expect([frames, segments]).toEqual([3, 4]);
  expect(layout.sort().join('\n') === set.layout().split('\n').slice(1).sort().join('\n')).toBe(
    true,
  );
});
