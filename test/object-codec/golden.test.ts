// Stored values that every later release must read, and write alike. The golden files are never
// regenerated.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { CuckooCache, CuckooMap, codecs, ReadonlyCuckooMap } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { root } from '../support/child';
import { repeatingSamples, sampleTypes, typedEntries } from '../support/codec-samples.cjs';
import { sha256 } from '../support/values';
import { expectCopy } from './values';

const golden = (name) => new Uint8Array(readFileSync(join(root, 'test', 'golden', name)));
/** Each encoding is of `[a, { contents: b }, a]`, for random values. */
const { encodings, repeating } = JSON.parse(gunzipSync(golden('objects.v1.gz')).toString());

test('random values keep their bytes, also inside an instance', () => {
  class Row {
    constructor(contents) {
      this.contents = contents;
    }
  }
  expect(encodings).toHaveLength(200);
  for (const encoding of encodings) {
    const [a, { contents }] = codecs.object.decode(encoding);
    const value = [a, new Row(contents), a];
    expect(codecs.object.encode(value)).toBe(encoding);
  }
});

test('so do values with megabytes of repeats, which are measured first', () => {
  const bytesOf = (value) => Buffer.from(codecs.object.encode(value), 'utf16le');
  expect(repeatingSamples().map(bytesOf).map(sha256)).toEqual(repeating);
});

test.each([
  ['typed-map.v1.snapshot', CuckooMap, { seed: 1 }],
  ['typed-table.v3.snapshot', ReadonlyCuckooMap, {}],
])("%s has keys of codecs.key and values of the user's types", (name, Class, more) => {
  const options = { keyCodec: codecs.key, valueCodec: codecs.object.extend(sampleTypes), ...more };
  expectCopy([...Class.restore(golden(name), options)], typedEntries);
  expect(new Class(typedEntries, options).snapshot()).toEqual(golden(name));
});

test('a cache of codecs.buffer and codecs.v8 loads whole', () => {
  const options = { keyCodec: codecs.buffer, valueCodec: codecs.v8, now: () => 1100 };
  const cache = CuckooCache.restore(golden('v8-cache.v2.snapshot'), options);
  const value = { pattern: /a/g, bytes: Uint16Array.of(1, 2) };
  value.self = value;
  const key = Buffer.from('key');
  expect([[...cache], cache.getRemainingTTL(key)]).toEqual([[[key, value]], 400]);
});
