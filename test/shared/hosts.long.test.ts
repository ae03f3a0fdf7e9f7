// The shared cache on hosts that differ from the usual Linux: sandboxes, containers, other runtimes.

import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codecs, SharedCuckooCache } from 'cuckoo-collections';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { nodeBinary } from '../../out/scripts/runtimes.mjs';
import { isLinuxX64, root, startProgram, temporaryFolder } from '../support/child';
import { openBytes, writeForEver } from '../support/killing';
import { objectSamples } from '../support/object-samples.cjs';
import { bun, deno, resultIn } from '../support/runtimes';
import { mounting, needs } from '../support/sandbox';
import { FIRST_SHARD, fileOf, newOptions, open, peekFile, pokeFile } from '../support/shared';

/** Fills the cache, and gives what it then holds under `k`, or why it did not open. */
function tryIt({ SharedCuckooCache }, options) {
  try {
    const cache = new SharedCuckooCache(options);
    for (let i = 0; i < 20_000; i++) cache.set(i, 'v'.repeat(200));
    return cache.set('k', 'v').get('k');
  } catch ({ code, message }) {
    return `${code}: ${message}`;
  }
}

/** Makes those system calls fail that are about the cache's file. */
const refusing = (options, calls, error) => [
  ...['strace', '-f', '-qq', '-o', '/dev/null', '-P', fileOf(options)],
  ...['-e', `trace=${calls}`, '-e', `inject=${calls}:error=${error}`],
];

/** The environment of a process with native/test/other_host.cpp, and what that has noted. */
function otherHost(more = {}) {
  const folder = temporaryFolder();
  const [library, log] = [join(folder, 'host.so'), join(folder, 'log')];
  const source = join(root, 'native/test/other_host.cpp');
  execFileSync('c++', ['-shared', '-fPIC', '-o', library, source, '-ldl']);
  fs.writeFileSync(log, '');
  const LD_PRELOAD = `${process.env.LD_PRELOAD ?? ''} ${library}`;
  return {
    env: { ...process.env, LD_PRELOAD, HOST_LOG: log, ...more },
    count: (letter) => fs.readFileSync(log, 'latin1').split(letter).length - 1,
  };
}

describe.runIf(process.platform === 'linux')('in a sandbox', () => {
  test.for([
    ...['EPERM', 'ENOSYS', 'EINVAL', 'EACCES'].map((error) => ['fallocate', error]),
    ...['EINVAL', 'EPERM'].map((error) => ['fsync', error]),
    ['ftruncate', 'EPERM'],
    ['fallocate,fsync,ftruncate,fchmod,fstatfs', 'ENOSYS'],
  ])('it opens, with all its room, though %s gives %s', async ([calls, error], context) => {
    const options = newOptions();
    const wrapper = needs(context, refusing(options, calls, error));
    expect(await startProgram(tryIt, options, { wrapper }).next()).toBe('v');
    const { size, blocks } = fs.statSync(fileOf(options));
    expect([size, open(options).get('k')]).toEqual([2 ** 20, 'v']);
    expect(blocks * 512).toBeGreaterThanOrEqual(size);
  });

  test.for(['fallocate', 'fallocate,fstatfs', 'fallocate,ftruncate'])(
    'without %s, too little room is still an error at opening, and leaves nothing',
    async (calls, context) => {
      const folder = temporaryFolder();
      const options = { name: 'cache', directory: join(folder, 'private'), maxBytes: 2 ** 22 };
      const wrapper = needs(context, [
        ...mounting(`mount -t tmpfs -o size=2m none ${folder}`),
        ...refusing(options, calls, 'EPERM'),
      ]);
      const body = `(library, options) => [(${tryIt})(library, options), fs.readdirSync(options.directory)]`;
      expect(await startProgram(body, options, { wrapper }).next()).toEqual([
        expect.stringMatching(/^ERR_SHARED_CACHE_NO_SPACE/),
        [],
      ]);
    },
  );

  test.for(['EACCES', 'EINVAL', 'ENOLCK', 'EAGAIN'])(
    'where every lock is refused with %s, the error says what to do',
    async (error, context) => {
      const options = newOptions();
      open(options).close();
      const wrapper = needs(context, refusing(options, 'fcntl', error));
      expect(await startProgram(tryIt, options, { wrapper }).next()).toMatch(
        /^ERR_SHARED_CACHE_SYSTEM: .*could not lock.*let it lock files/,
      );
    },
  );

  test('where locks cannot be asked about, the dead still lose theirs', async () => {
    const options = newOptions({ max: 100 });
    open(options).close();
    pokeFile(options, FIRST_SHARD, Buffer.of(99));
    const { env } = otherHost({ HOST_HIDES_LOCKS: '1' });
    expect(await startProgram(tryIt, options, { env }).next()).toBe('v');
  });

  test('where /dev/shm is read-only, the default folder is a temporary one', async (context) => {
    const folder = temporaryFolder();
    const wrapper = needs(context, mounting('mount -t tmpfs -o ro none /dev/shm'));
    const env = { ...process.env, TMPDIR: join(folder, 'not', 'yet') };
    const options = { name: 'cache', maxBytes: 2 ** 20 };
    expect(await startProgram(tryIt, options, { wrapper, env }).next()).toBe('v');
    expect(fs.readdirSync(env.TMPDIR)).toEqual([`cuckoo-collections-${process.geteuid()}`]);
  });

  test('a container with a boot id of its own joins a cache that is in use', async (context) => {
    const bootId = join(temporaryFolder(), 'boot_id');
    fs.writeFileSync(bootId, '00000000-1111-2222-3333-444444444444\n');
    const wrapper = needs(
      context,
      mounting(`mount --bind ${bootId} /proc/sys/kernel/random/boot_id`),
    );
    const options = newOptions();
    const inContainer = () =>
      startProgram(({ SharedCuckooCache }, input) => [...new SharedCuckooCache(input)], options, {
        wrapper,
      }).next();
    const cache = open(options).set('k', 'v');
    const ours = peekFile(options, 48, 8);
    expect([await inContainer(), cache.get('k')]).toEqual([[['k', 'v']], 'v']);
    // So the host's next process, of any release, finds nothing amiss.
    expect(peekFile(options, 48, 8)).toEqual(ours);
    cache.close();
    expect(await inContainer()).toEqual([]);
  });
});

describe.runIf(process.platform === 'linux')('the lock', () => {
  test('a reader beside a busy writer gets its turn without napping', async () => {
    const options = newOptions({ maxBytes: 2 ** 23, max: 100 });
    const writeLarge = ({ SharedCuckooCache, codecs }, input) => {
      const cache = new SharedCuckooCache({ ...input, valueCodec: codecs.buffer });
      const value = Buffer.alloc(500_000);
      cache.set('k', value);
      require('node:fs').writeSync(1, '0\n');
      for (;;) cache.set('k', value);
    };
    const readNowAndThen = async ({ SharedCuckooCache, codecs }, input) => {
      const cache = new SharedCuckooCache({ ...input, valueCodec: codecs.buffer });
      for (let i = 0; i < 200; i++) {
        await timers.promises.setTimeout(2);
        cache.has('k');
      }
    };
    await startProgram(writeLarge, options).next();
    const { env, count } = otherHost();
    await startProgram(readNowAndThen, options, { env }).next();
    // Without turns a read takes about ten. On a busy machine the writer's own pauses cause a few.
    expect(count('n')).toBeLessThan(200);
  });

  test('a writer that has held others up yields between its calls from then on', async () => {
    const options = newOptions({ maxBytes: 2 ** 22, max: 100 });
    const cache = openBytes(options);
    const { env, count } = otherHost();
    const writer = startProgram(writeForEver, options, { env });
    await writer.next();
    do {
      writer.kill('SIGCONT');
      await sleep(5);
      writer.kill('SIGSTOP');
      await sleep(50);
    } while (peekFile(options, FIRST_SHARD, 8).readBigUInt64LE() === 0n);
    expect(() => cache.delete('k')).toThrow('short of processor time');
    expect(count('y')).toBe(0);
    writer.kill('SIGCONT');
    await vi.waitUntil(() => count('y') > 100, 60_000);
    writer.kill('SIGKILL');
    await once(writer, 'exit');
  });
});

describe.runIf(isLinuxX64)('in other runtimes', () => {
  test.for([
    ['Deno', () => deno(['--no-prompt', '--allow-read', '--allow-env', '--allow-ffi'])],
    [
      "Node's permission model",
      () => [
        ...[nodeBinary(26), '--permission', '--allow-addons'],
        ...[root, '/etc/alpine-release'].map((path) => `--allow-fs-read=${path}`),
      ],
    ],
  ])("%s opens the default folder with the manual's permissions", ([, command]) => {
    const options = { name: `runtimes-${process.pid}`, maxBytes: 2 ** 20 };
    onTestFinished(() => void SharedCuckooCache.unlink(options));
    expect([resultIn(command(), tryIt, options), open(options).get('k')]).toEqual(['v', 'v']);
  });

  test.for([
    ['Bun', bun],
    ['Deno', deno],
  ])('on %s, a library that was loaded at start-up disposes in no request', ([, command]) => {
    const purge = ({ CuckooCache }) =>
      new Promise((done) => {
        const storage = new (require('node:async_hooks').AsyncLocalStorage)();
        const alive = setInterval(() => undefined, 1000);
        const dispose = () => done(clearInterval(alive) ?? storage.getStore() ?? 'none');
        storage.run('a request', () => {
          globalThis.cache = new CuckooCache({ ttl: 1, ttlAutopurge: true, dispose }).set('k', 1);
        });
      });
    expect(resultIn(command(), purge)).toBe('none');
  });

  test('Node and Bun share codecs.object, and write the same bytes', () => {
    const options = newOptions();
    const cache = open({ ...options, valueCodec: codecs.object }).set('from Node', objectSamples);
    const exchange = ({ SharedCuckooCache, codecs }, [input, samples]) => {
      const mine = new SharedCuckooCache({ ...input, valueCodec: codecs.object });
      const { objectSamples } = require(samples);
      // Often enough for the shapes to be compiled.
      for (let i = 0; i < 300; i++)
        require('node:assert').deepStrictEqual(mine.get('from Node'), objectSamples);
      mine.set('from Bun', objectSamples);
      return codecs.object.encode(objectSamples);
    };
    const samples = join(root, 'test', 'support', 'object-samples.cjs');
    expect(resultIn(bun(), exchange, [options, samples])).toBe(codecs.object.encode(objectSamples));
    deepStrictEqual(cache.get('from Bun'), objectSamples);
  });

  test('between Node and Bun, codecs.v8 says why it cannot read, and what to use', () => {
    const options = newOptions();
    const cache = open({ ...options, valueCodec: codecs.v8 }).set('from Node', { a: 1 });
    const exchange = ({ SharedCuckooCache, codecs }, input) => {
      const mine = new SharedCuckooCache({ ...input, valueCodec: codecs.v8 });
      try {
        return mine.set('from Bun', { a: 1 }).get('from Node');
      } catch ({ message }) {
        return message;
      }
    };
    const advice = /Bun cannot read.*Use codecs\./;
    expect(resultIn(bun(), exchange, options)).toMatch(advice);
    expect(() => cache.get('from Bun')).toThrow(advice);
  });
});
