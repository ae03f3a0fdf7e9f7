import { once } from 'node:events';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codecs, SharedCuckooCache } from 'cuckoo-collections';
import { describe, expect, test, vi } from 'vitest';
import { startProgram, temporaryFolder } from '../support/child';
import { mounting, needs } from '../support/sandbox';
import { errorOf, fileOf, newOptions, open, peekFile, pokeFile } from '../support/shared';
import { ODD_PRIMITIVES, range } from '../support/values';
import { watchWarnings } from '../support/warnings';

const MIB = 2 ** 20;
const linux = test.runIf(process.platform === 'linux');

/** Options for a cache that nobody has open, with the keys from 0 on. */
function filled(count, more = {}) {
  const options = newOptions(more);
  const cache = open(options);
  for (const i of range(count)) cache.set(i, `value ${i}`);
  cache.close();
  return options;
}

const countRight = (cache, count) =>
  range(count).filter((i) => cache.peek(i) === `value ${i}`).length;

const codesOf = (warnings) => warnings().map(({ code }) => code);

describe('resize', () => {
  test.each([
    [{ maxBytes: 16 * MIB }],
    [{ maxBytes: MIB / 2 }],
    [{ max: 5000 }],
    [{ maxEntrySize: 400_000 }],
  ])('to %o keeps every entry and deadline', (sizes) => {
    const warnings = watchWarnings();
    const options = filled(2000);
    const old = open(options);
    for (const [i, key] of ODD_PRIMITIVES.entries()) old.set(`odd ${i}`, key).set(key, key);
    old.set('timed', 1, 500_000).set('expired', 1, { ttl: 1, start: 1 }).delete(7);
    const entries = new Map(old);
    old.close();

    expect(errorOf(() => open({ ...options, ...sizes }))).toMatchObject({
      code: 'ERR_SHARED_CACHE_MISMATCH',
      message: expect.stringContaining('resize: true'),
    });
    const cache = open({ ...options, ...sizes, resize: true });
    expect(new Map(cache)).toEqual(entries);
    expect([cache.size, cache.stats().maxBytes]).toEqual([entries.size, sizes.maxBytes ?? MIB]);
    expect(cache.getRemainingTTL(100)).toBe(Number.POSITIVE_INFINITY);
    expect(cache.getRemainingTTL('timed')).toBeGreaterThan(300_000);
    expect(cache.getRemainingTTL('timed')).toBeLessThanOrEqual(500_000);
    open({ ...options, ...sizes }).set('shared', 1);
    expect(cache.get('shared')).toBe(1);
    expect([readdirSync(options.directory), codesOf(warnings)]).toEqual([['cache'], []]);
  });

  test('to less room fills it, prefers what was used, and drops what is too large', () => {
    const options = filled(4000, { maxBytes: 4 * MIB });
    const old = open(options).set('large', 'v'.repeat(50_000));
    for (const i of range(300)) old.get(i % 100);
    expect(old.has('large')).toBe(true);
    old.close();
    const cache = open({ ...options, maxBytes: 2 ** 16, max: 500, resize: true });
    expect([cache.size, countRight(cache, 4000), countRight(cache, 100)]).toEqual([500, 500, 100]);
  });

  test('keeps the stale values that were asked for, and no claim', () => {
    const options = newOptions({ allowStale: true, fetchMethod: () => new Promise(() => 0) });
    const old = open(options).set('stale', 1, { ttl: 1, start: Date.now() - 1000 });
    old.fetch('loading').catch(() => 0);
    old.close();
    expect([...open({ ...options, maxBytes: 2 * MIB, resize: true })]).toEqual([['stale', 1]]);
  });

  test('leaves a cache alone that has the sizes, or other codecs', () => {
    const options = filled(10, { max: 100 });
    const { ino } = statSync(fileOf(options));
    open({ ...options, max: undefined, resize: true }).close();
    const error = errorOf(() =>
      open({ ...options, maxBytes: 2 * MIB, valueCodec: codecs.json, resize: true }),
    );
    expect([error.code, /resize/.test(error.message)]).toEqual([
      'ERR_SHARED_CACHE_MISMATCH',
      false,
    ]);
    expect([statSync(fileOf(options)).ino, countRight(open(options), 10)]).toEqual([ino, 10]);
  });

  test('joins a cache that is in use, with one warning, and resizes it once it is not', () => {
    const warnings = watchWarnings();
    const options = filled(10);
    const larger = { ...options, maxBytes: 2 * MIB, resize: true };
    const [first, second] = [open(options), open(larger)];
    expect([second.set('k', 1).stats().maxBytes, first.get('k')]).toEqual([MIB, 1]);
    first.close();
    second.close();
    expect([open(larger).stats().maxBytes, codesOf(warnings)]).toEqual([
      2 * MIB,
      ['SHARED_CACHE_NOT_RESIZED'],
    ]);
  });

  linux('takes nothing from before the machine restarted, nor anything damaged', () => {
    const rebooted = filled(10);
    pokeFile(rebooted, 48, Buffer.alloc(8, 1));
    expect(open({ ...rebooted, maxBytes: 2 * MIB, resize: true }).size).toBe(0);
    for (const [before, after] of [
      ['kept value', 'kept valve'],
      ['kept key', 'kept kez'],
    ]) {
      const options = filled(2000);
      const old = open(options).set('kept key', 'kept value');
      old.close();
      const file = peekFile(options, 0, MIB);
      // Now and then the words lie across two pages, and so are not found.
      const at = Math.max(file.indexOf(before), 0);
      if (at !== 0) pokeFile(options, at, Buffer.from(after));
      const cache = open({ ...options, maxBytes: 2 * MIB, resize: true });
      expect(cache.size).toBe(countRight(cache, 2000) + (at === 0 ? 1 : 0));
      expect(cache.size).toBeGreaterThan(1000);
    }
  });

  test('by many at once ends in one cache', async () => {
    const options = { ...filled(20_000, { maxBytes: 8 * MIB }), maxBytes: 16 * MIB, resize: true };
    const body = async ({ SharedCuckooCache }, input) => {
      console.log(0);
      await require('node:events').once(process.stdin, 'data');
      const cache = new SharedCuckooCache(input);
      cache.increment('openers');
      return cache.stats().maxBytes;
    };
    const openers = range(8).map(() => startProgram(body, options));
    await Promise.all(openers.map((opener) => opener.next()));
    for (const opener of openers) opener.stdin.end('\n');
    expect(new Set(await Promise.all(openers.map((opener) => opener.next())))).toEqual(
      new Set([16 * MIB]),
    );
    const cache = open(options);
    expect([cache.get('openers'), countRight(cache, 20_000)]).toEqual([8, 20_000]);
  });

  const resizeAndSay = ({ SharedCuckooCache }, options) => new SharedCuckooCache(options).size;

  linux('killed at any step leaves the old cache or the new', async (context) => {
    const sizes = new Set();
    let kills = 0;
    // Every system call that changes a file, and those just before and after the copy and the rename.
    for (const call of ['pwrite64', 'fsync', 'fallocate', 'mmap', 'fcntl', '/^rename', 'close']) {
      for (let nth = 1, killed = true; killed; nth++) {
        const options = filled(1000);
        const replacement = join(options.directory, '.resizing-16545769609768687557');
        const wrapper = needs(context, [
          ...['strace', '-qq', '-o', '/dev/null', '-P', fileOf(options), '-P', replacement],
          ...['-e', `trace=${call}`, '-e', `inject=${call}:signal=KILL:when=${nth}`],
        ]);
        const child = startProgram(
          resizeAndSay,
          { ...options, maxBytes: 2 * MIB, resize: true },
          { wrapper },
        );
        killed = (await once(child, 'exit'))[0] !== 0;
        kills += killed && existsSync(replacement) ? 1 : 0;
        const cache = SharedCuckooCache.open(options);
        if (killed) sizes.add(cache.stats().maxBytes);
        expect([countRight(cache, 1000), readdirSync(options.directory)], `${call} ${nth}`).toEqual(
          [1000, ['cache']],
        );
        cache.close();
      }
    }
    expect(sizes).toEqual(new Set([MIB, 2 * MIB]));
    expect(kills).toBeGreaterThan(8);
  });

  linux(
    'makes a late opener wait, rather than use the file that is being replaced',
    async (context) => {
      const options = filled(1000);
      const larger = { ...options, maxBytes: 2 * MIB, resize: true };
      const delay = ['-e', 'trace=/^rename', '-e', 'inject=/^rename:delay_enter=2000000'];
      const wrapper = needs(context, ['strace', '-qq', '-o', '/dev/null', ...delay]);
      const resizer = startProgram(resizeAndSay, larger, { wrapper });
      await vi.waitUntil(() => readdirSync(options.directory).length === 2, { timeout: 60_000 });
      const write = ({ SharedCuckooCache }, input) =>
        new SharedCuckooCache(input).increment('late');
      const late = [
        startProgram(write, { ...larger, resize: undefined }),
        startProgram(write, larger),
      ];
      await Promise.all([resizer, ...late].map((child) => child.next()));
      expect(open(larger).get('late')).toBe(2);
    },
  );

  linux(
    'with no room for both files starts empty and warns, and with none for the new changes nothing',
    async (context) => {
      const folder = temporaryFolder();
      const wrapper = needs(context, mounting(`mount -t tmpfs -o size=6m none ${folder}`));
      const body = ({ SharedCuckooCache }, directory) => {
        const seen = [];
        process.emitWarning = (_, { code }) => seen.push(code);
        for (const mebibytes of [2, 3, 8, 3, 5, 5]) {
          try {
            const cache = new SharedCuckooCache({
              name: 'cache',
              directory,
              maxBytes: mebibytes * 2 ** 20,
              resize: true,
            });
            seen.push(cache.increment('runs'));
            cache.close();
          } catch ({ code }) {
            seen.push(code);
          }
        }
        return [...seen, ...require('node:fs').readdirSync(directory)];
      };
      expect(await startProgram(body, join(folder, 'private'), { wrapper }).next()).toEqual([
        1,
        2,
        'ERR_SHARED_CACHE_NO_SPACE',
        3,
        'SHARED_CACHE_EMPTIED',
        1,
        2,
        'cache',
      ]);
    },
  );

  test.for([
    ['ulimit -f, to grow', MIB, () => ['bash', '-c', 'ulimit -f 4000 && exec "$@"', 'bash']],
    ['ulimit -f, to shrink', 32 * MIB, () => ['bash', '-c', 'ulimit -f 4000 && exec "$@"', 'bash']],
    [
      'a quota',
      MIB,
      () => ['strace', '-f', '-o', '/dev/null', '-e', 'inject=fallocate:error=EDQUOT'],
    ],
  ])(
    'under %s keeps the old cache, since giving it up would not help',
    async ([, maxBytes, limit], context) => {
      const wrapper = needs(context, limit());
      const options = filled(2000, { maxBytes });
      const resize = ({ SharedCuckooCache }, input) => {
        try {
          return new SharedCuckooCache({ ...input, maxBytes: 16 * 2 ** 20, resize: true }).size;
        } catch ({ code }) {
          return code;
        }
      };
      expect(await startProgram(resize, options, { wrapper }).next()).toBe(
        'ERR_SHARED_CACHE_NO_SPACE',
      );
      expect([
        countRight(SharedCuckooCache.open(options), 2000),
        readdirSync(options.directory),
      ]).toEqual([2000, ['cache']]);
    },
  );

  test.each([4 * MIB, MIB / 2])(
    'to %i bytes, and so to fewer shards, keeps the newest entries',
    (maxBytes) => {
      const count = 400_000;
      const options = filled(count, { maxBytes: 32 * MIB });
      const old = open(options);
      const { shards } = old.stats();
      old.close();
      const cache = open({ ...options, maxBytes, max: maxBytes / 256, resize: true });
      const held = (from, length) => range(length, from).filter((i) => cache.has(i)).length;
      expect(cache.stats().shards).toBeLessThan(shards);
      expect(held(count - 500, 500)).toBe(500);
      // The policy has taken a few old keys for ones that it had seen before, and favours those.
      expect(held(0, count - 2 * cache.size)).toBeLessThan(cache.size / 20);
    },
  );

  test('in a rolling restart under load fails no request', async () => {
    const options = newOptions({ maxBytes: 4 * MIB });
    const larger = { ...options, maxBytes: 8 * MIB, resize: true };
    const serve = async ({ SharedCuckooCache }, input) => {
      process.removeAllListeners('warning');
      const cache = new SharedCuckooCache(input);
      const server = require('node:http').createServer((_, response) =>
        response.end(String(cache.increment('requests'))),
      );
      await require('node:events').once(server.listen(0, '127.0.0.1'), 'listening');
      return { url: `http://127.0.0.1:${server.address().port}` };
    };
    const launch = async (input) => {
      const child = startProgram(serve, input);
      return { child, inFlight: new Set(), ...(await child.next()) };
    };
    const stop = async ({ child, inFlight }) => {
      await Promise.all(inFlight);
      child.kill();
      await once(child, 'exit');
    };
    const workers = await Promise.all(range(3).map(() => launch(options)));
    const answers = [];
    let loading = true;
    const lanes = range(6).map(async (lane) => {
      while (loading) {
        const { url, inFlight } = workers[lane % workers.length];
        const request = fetch(url).then((response) => response.text());
        inFlight.add(request);
        answers.push(Number(await request));
        inFlight.delete(request);
      }
    });
    for (const i of workers.keys()) {
      const fresh = await launch(larger);
      await stop(workers.splice(i, 1, fresh)[0]);
      await sleep(100);
    }
    loading = false;
    await Promise.all(lanes);
    expect(answers.sort((a, b) => a - b)).toEqual(range(answers.length, 1));
    expect(statSync(fileOf(options)).size).toBe(4 * MIB);

    // A full restart brings the new size.
    await Promise.all(workers.map(stop));
    const restarted = [await launch(larger), await launch({ ...larger, resize: undefined })];
    for (const [i, { url }] of restarted.entries())
      expect(Number(await (await fetch(url)).text())).toBe(answers.length + i + 1);
    expect(statSync(fileOf(options)).size).toBe(8 * MIB);
  });
});

describe('maxEntrySize', () => {
  const page = 'p'.repeat(4e6);

  test('makes room for a page that is otherwise dropped and counted', async () => {
    const options = newOptions({ maxBytes: 64 * MIB, fetchMethod: () => page });
    const usual = open(options).set('k', page).set('expired', 1, -1);
    expect([usual.add('k', page), await usual.fetch('k'), usual.has('k')]).toEqual([
      false,
      page,
      false,
    ]);
    expect([usual.stats().oversized, open(options).stats().oversized]).toEqual([3, 0]);

    const roomy = open({ ...options, name: 'roomy', maxEntrySize: page.length + 1 }).set('k', page);
    expect([roomy.get('k') === page, roomy.stats().oversized]).toEqual([true, 0]);
    expect(roomy.stats().shards).toBeGreaterThan(3);
  });

  test.each([
    [40_000, undefined],
    [4e6, undefined],
    [4e6, 2000],
    [2 ** 24 - 1, undefined],
  ])('of %i with a max of %s names the least maxBytes that will do', (maxEntrySize, max) => {
    const options = newOptions({ maxBytes: 2 ** 16, maxEntrySize, max });
    const error = errorOf(() => open(options));
    expect([error.name, existsSync(options.directory)]).toEqual(['RangeError', false]);
    const maxBytes = Number(/needs a maxBytes of (\d+)/.exec(error.message)[1]);
    expect(() => open({ ...options, maxBytes: maxBytes - 2 ** 16 })).toThrow(RangeError);
    expect(
      open({ ...options, maxBytes })
        .set('', 'v'.repeat(maxEntrySize))
        .has(''),
    ).toBe(true);
  });

  test('and resize are checked', () => {
    for (const more of [{ maxEntrySize: 0 }, { maxEntrySize: 2 ** 24 }, { resize: 'yes' }])
      expect(() => open(newOptions(more))).toThrow(`${Object.keys(more)} must be`);
  });
});

describe('SharedCuckooCache.open', () => {
  test('takes the cache at any size, with options of its own', () => {
    const options = filled(3, { max: 77 });
    const { name, directory } = options;
    for (const given of [
      { name, directory, ttl: 9000 },
      { ...options, maxBytes: 2 * MIB, resize: true, ttl: 9000 },
    ]) {
      const cache = SharedCuckooCache.open(given);
      expect([countRight(cache, 3), cache.stats().maxBytes]).toEqual([3, MIB]);
      expect(cache.set('k', 1).getRemainingTTL('k')).toBeLessThanOrEqual(9000);
      cache.close();
    }
    expect(
      errorOf(() => SharedCuckooCache.open({ name, directory, keyCodec: codecs.json })).code,
    ).toBe('ERR_SHARED_CACHE_MISMATCH');
  });

  test('creates nothing', () => {
    const options = newOptions();
    const codeOf = (more) => errorOf(() => SharedCuckooCache.open({ ...options, ...more })).code;
    const codes = [codeOf({}), codeOf({ directory: join(options.directory, 'a', 'b') })];
    expect(existsSync(options.directory)).toBe(false);
    open({ ...options, name: 'other' });
    writeFileSync(join(options.directory, 'unfinished'), '', { mode: 0o600 });
    codes.push(codeOf({}), codeOf({ name: 'unfinished' }));
    expect(new Set(codes)).toEqual(new Set(['ERR_SHARED_CACHE_ABSENT']));
    expect(readdirSync(options.directory).sort()).toEqual(['other', 'unfinished']);
    expect(statSync(join(options.directory, 'unfinished')).size).toBe(0);
  });
});
