// The library loaded twice, as by jest.resetModules() or hot reloading.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inChild, temporaryFolder } from './support/child';

describe.each([
  ['the JavaScript alone', false],
  ['the addon too', true],
])('with %s loaded again', (_, addon) => {
  test('a loop over one copy is not disturbed by a loop over the other', () => {
    const seen = inChild(
      (_first, withAddon) => {
        const [one, two] = [reload(withAddon), reload(withAddon)];
        const mapOf = ({ CuckooMap }, from) =>
          new CuckooMap([1, 2, 3, 4, 5, 6].map((n) => [n + from, `v${n + from}`]));
        const [outer, inner] = [mapOf(one, 0), mapOf(two, 100)];
        return Array.from(outer, (entry) => `${entry}:${[...inner.keys()].at(-1)}`);
      },
      { input: addon },
    );
    expect(seen).toEqual([1, 2, 3, 4, 5, 6].map((n) => `${n},v${n}:106`));
  });

  test("one copy knows the other's built-in codecs", () => {
    const digests = inChild(
      (first, withAddon) =>
        [first, reload(withAddon)].map(({ codecs }) =>
          new first.CuckooMap(null, {
            seed: 1,
            keyCodec: codecs.bytes,
            valueCodec: codecs.json,
          }).digest(),
        ),
      { input: addon },
    );
    expect(digests[1]).toBe(digests[0]);
  });

  test('of overlapping saves by the two, the last wins', () => {
    const size = inChild(
      async (first, { withAddon, path }) => {
        const second = reload(withAddon);
        const slow = new first.CuckooMap();
        for (let i = 0; i < 300; i++) slow.set(i, 'v'.repeat(100_000));
        await Promise.all([slow.save(path), new second.CuckooMap([[1, 1]]).save(path)]);
        return (await first.CuckooMap.load(path)).size;
      },
      { input: { withAddon: addon, path: join(temporaryFolder(), 'map') } },
    );
    expect(size).toBe(1);
  });
});
