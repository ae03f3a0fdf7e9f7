// codecs.object where it is stored. The tests of algebra and of user code run with it too.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooCache, CuckooMap, CuckooSet, codecs, SharedCuckooCache } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import golden from '../golden/object.v1.json';
import { root } from '../support/child';
import { classOf } from '../support/class-of.cjs';
import { objectSamples } from '../support/object-samples.cjs';
import { errorOf, newOptions, open } from '../support/shared';
import { expectCopy, hexOf } from './values';

const both = { keyCodec: codecs.object, valueCodec: codecs.object };

test.each(Object.entries(golden))('the encoding of the sample "%s" is pinned', (name, hex) => {
  expect(hexOf(codecs.object.encode(objectSamples[name]))).toBe(hex);
  expectCopy(codecs.object.decode(Buffer.from(hex, 'hex').toString('latin1')), objectSamples[name]);
});

test("the specification's example is what is written", () => {
  const page = readFileSync(join(root, 'docs', 'internals', 'object-format.md'), 'utf8');
  const [, bytes] = /```\n(CB .*)\n```/.exec(page);
  const value = [
    { id: 7, price: 0.5 },
    { id: 8, price: null },
  ];
  expect(hexOf(codecs.object.encode(value))).toBe(bytes.replaceAll(' ', '').toLowerCase());
});

test.each([
  ['CuckooMap', () => new CuckooMap(null, both)],
  ['CuckooCache', () => new CuckooCache({ maxBytes: 2 ** 20, ...both })],
  ['SharedCuckooCache', () => open(newOptions(both))],
])('a %s takes it for keys and values', (_, make) => {
  const subject = make();
  const samples = Object.values(objectSamples);
  for (const sample of samples) subject.set({ sample }, sample);
  for (const sample of samples) expectCopy(subject.get({ sample }), sample);
  for (const [{ sample }, value] of subject) expectCopy(value, sample);
  expect(subject.size).toBe(samples.length);
  if (subject instanceof SharedCuckooCache) return;
  expectCopy([...classOf(subject).restore(subject.snapshot(), both)], [...subject]);
});

test('a set compares by content, and the order of keys counts', () => {
  const set = new CuckooSet(
    [
      { a: 1, b: new Date(2) },
      { a: 1, b: new Date(2) },
    ],
    { keyCodec: codecs.object },
  );
  expect([set.size, set.has({ b: new Date(2), a: 1 })]).toEqual([1, false]);
  expect(set.isSubsetOf(new Set([{ a: 1, b: new Date(2) }]))).toBe(true);
});

test('a load gives what a hit does', async () => {
  const fetchMethod = async (name) => objectSamples[name];
  const options = { maxBytes: 2 ** 20, valueCodec: codecs.object, fetchMethod };
  for (const cache of [new CuckooCache(options), open(newOptions(options))]) {
    for (const name of ['dates', 'rows', 'dates'])
      expectCopy(await cache.fetch(name), objectSamples[name]);
  }
});

test('one field beyond Latin-1 is charged for itself alone', () => {
  const charge = (name) =>
    new CuckooCache({ maxBytes: 2 ** 20, valueCodec: codecs.object }).set(1, {
      name,
      about: 'a'.repeat(1000),
    }).calculatedSize;
  expect(charge('Łukasz') - charge('Lukasz')).toBeLessThanOrEqual(8);
});

test("a snapshot or a shared cache of another codec's is refused", () => {
  const [object, json] = [{ valueCodec: codecs.object }, { valueCodec: codecs.json }];
  expect(
    errorOf(() => CuckooMap.restore(new CuckooMap([[1, 2]], json).snapshot(), object)),
  ).toMatchObject({
    code: 'ERR_SNAPSHOT_CODEC',
    message: "The snapshot's valueCodec is codecs.json, but the options give codecs.object",
  });
  // A snapshot's header does not tell these two apart.
  const ofV8 = new CuckooMap([[1, 2]], { valueCodec: codecs.v8 }).snapshot();
  expect(() => CuckooMap.restore(ofV8, object)).toThrow('another one, as its entries show');
  const unchecked = CuckooMap.restore(ofV8, { valueCodec: { ...codecs.object } });
  expect(() => unchecked.get(1)).toThrow('another codec wrote');
  const options = newOptions(object);
  open(options);
  expect(() => open({ ...options, ...json })).toThrow(
    'its valueCodec is codecs.object, not codecs.json',
  );
});
