// Each runs in a process of its own, and sizes are in MiB.
import { describe, expect, test } from 'vitest';
import { inChild } from '../support/child';

describe.each([
  ['the JavaScript alone', false],
  ['the addon too', true],
])('with %s loaded again', (_, addon) => {
  test('a copy that is dropped with its table frees it, in an idle program', () => {
    const { held, left } = inChild(
      async (_first, withAddon) => {
        const before = await settledRss();
        const holder = { map: new (reload(withAddon).CuckooMap)() };
        for (let i = 0; i < 2000; i++) holder.map.set(i, 'v'.repeat(50_000));
        const held = (await settledRss()) - before;
        holder.map = undefined;
        reload(withAddon);
        await settledRss();
        return { held, left: (await settledRss()) - before };
      },
      { input: addon },
    );
    expect(held).toBeGreaterThan(90);
    expect(left).toBeLessThan(40);
  });

  test('copies dropped in a loop that never yields free their tables', () => {
    const growth = inChild(
      (_first, withAddon) => {
        const before = peakRss();
        const value = 'v'.repeat(50_000);
        for (let round = 0; round < 50; round++) {
          const map = new (reload(withAddon).CuckooMap)();
          for (let i = 0; i < 600; i++) map.set(i, value);
        }
        return peakRss() - before;
      },
      { input: addon },
    );
    expect(growth).toBeLessThan(500); // of 1,500
  });
});
