// codecs.object beside the release that fixed its encoding.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { codecs } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildCommit, hasCommit } from '../../out/scripts/commits.mjs';
import { sampleTypes, typeSamples } from '../support/codec-samples.cjs';
import { LAST_RELEASE, releaseStarter } from '../support/released';
import { newOptions, open } from '../support/shared';
import { range, SEED } from '../support/values';
import { expectCopy, values } from './values';

/** That file loads no addon. */
function releasedCodec({ skip }) {
  skip(!hasCommit(LAST_RELEASE), `it needs commit ${LAST_RELEASE} in the git history`);
  const file = join(buildCommit(LAST_RELEASE), 'dist', 'codecs', 'codecs.js');
  return createRequire(import.meta.url)(file).codecs.object;
}

test('whatever the release took keeps its bytes', (context) => {
  const released = releasedCodec(context);
  class Row {
    constructor(contents) {
      this.contents = contents;
    }
  }
  const standing = (json) => Object.create({ toJSON: () => json });
  fc.assert(
    fc.property(values, values, (a, b) => {
      const value = [a, new Row(b), standing(a)];
      expect(codecs.object.encode(value)).toBe(released.encode(value));
    }),
    { seed: SEED, numRuns: 3000 },
  );
});

test('so does a value with megabytes of repeats, which is measured first', (context) => {
  const released = releasedCodec(context);
  const nodes = [];
  for (const i of range(23)) nodes.push({ [`ключ${i}`]: 'текст', before: nodes.slice(-3) });
  const shared = range(40).map((i) => ({ [`k${i}`]: 'é€'.repeat(i) }));
  for (const value of [nodes, range(3000).map((id) => ({ id, shared }))]) {
    const [ours, theirs] = [codecs.object, released].map((codec) => codec.encode(value));
    expect(ours.length).toBeGreaterThan(6e6);
    // A difference of megabytes is too long to print.
    expect(ours === theirs).toBe(true);
  }
});

test('in one shared cache, the release reads plain values and refuses the new ones', async (context) => {
  const options = newOptions();
  const cache = open({ ...options, valueCodec: codecs.object.extend(sampleTypes) });
  const news = Object.entries(typeSamples).flatMap(([name, list]) =>
    list.map((value, i) => [name + i, value]),
  );
  for (const [name, value] of [...news, ['plain', { a: [1] }]]) cache.set(name, value);
  const program = ({ SharedCuckooCache, codecs }, { options, names }) => {
    const theirs = new SharedCuckooCache({ ...options, valueCodec: codecs.object });
    theirs.set('reply', { at: new Date(1) });
    return names.map((name) => {
      try {
        return theirs.get(name);
      } catch (error) {
        return error.message;
      }
    });
  };
  const names = ['plain', ...news.map(([name]) => name)];
  expect(await releaseStarter(context, LAST_RELEASE)(program, { options, names }).next()).toEqual([
    { a: [1] },
    ...news.map(() => expect.stringContaining('codecs.object cannot read this value')),
  ]);
  for (const [name, value] of [...news, ['reply', { at: new Date(1) }]])
    expectCopy(cache.get(name), value);
});

test('the release refuses a shared cache of codecs.key, and leaves it whole', async (context) => {
  const options = newOptions();
  const cache = open({ ...options, keyCodec: codecs.key }).set([1], 2);
  const program = ({ SharedCuckooCache, codecs }, given) =>
    [codecs.object, { ...codecs.object }].map((keyCodec) => {
      try {
        return new SharedCuckooCache({ ...given, keyCodec }).size;
      } catch (error) {
        return error.code;
      }
    });
  expect(await releaseStarter(context, LAST_RELEASE)(program, options).next()).toEqual(
    new Array(2).fill('ERR_SHARED_CACHE_MISMATCH'),
  );
  expect([...cache]).toEqual([[[1], 2]]);
});
