import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { codecs, SharedCuckooCache } from 'cuckoo-collections';
import { expect, onTestFinished, test } from 'vitest';
import xxhash from 'xxhash-wasm';
import { canChangeUser, inChild, startProgram, temporaryFolder } from '../support/child';
import { mounting, needs } from '../support/sandbox';
import {
  errorOf,
  FIRST_SHARD,
  fileOf,
  newOptions,
  open,
  peekFile,
  pokeFile,
} from '../support/shared';
import { range } from '../support/values';

const posix = test.skipIf(process.platform === 'win32');
const asRoot = test.runIf(process.getuid?.() === 0);
const refusal = (options) => errorOf(() => new SharedCuckooCache(options));
const coded = (code, words) => ({
  code: `ERR_SHARED_CACHE_${code}`,
  message: expect.stringContaining(words),
});

/** The options of a cache that has one entry, and that nobody has open. */
function existing(more) {
  const options = newOptions(more);
  open(options).set('k', 'v').close();
  return options;
}

test.each([
  ...[
    '',
    '.',
    '..',
    '../up',
    'a/b',
    'a\\b',
    'a\0b',
    'c:x',
    'NUL',
    'end.',
    '\ud800',
    'é'.repeat(128),
    7,
  ].map((name) => [{ name }, TypeError, 'name must be a plain file name']),
  [{ directory: '' }, TypeError, 'directory must be'],
  [{ maxBytes: undefined }, TypeError, 'maxBytes must be an integer from 65536'],
  [{ maxBytes: 1000 }, RangeError, 'maxBytes must be'],
  [{ max: 2 ** 15 + 1 }, RangeError, 'max must be an integer from 1 to 32768'],
  [{ ttl: -1 }, RangeError, 'ttl must be'],
  [{ valueCodec: {} }, TypeError, 'valueCodec.encode'],
  [{ fetchMethod: 1 }, TypeError, 'fetchMethod must be'],
  [{ dispose: 1 }, TypeError, 'Unknown option "dispose"'],
])('%j is refused, and makes nothing', (bad, Type, words) => {
  const good = newOptions();
  const error = refusal({ ...good, ...bad });
  expect([error.constructor, error.message]).toEqual([Type, expect.stringContaining(words)]);
  expect(fs.readdirSync(dirname(good.directory))).toEqual([]);
});

test('the default folder is private, and any plain name will do', () => {
  const name = `.тест 😀-${process.pid}.cache`;
  onTestFinished(() => void SharedCuckooCache.unlink({ name }));
  const options = { name, maxBytes: 100_001 };
  open(options).set('k', 'v');
  expect(
    inChild(({ SharedCuckooCache }, input) => [...new SharedCuckooCache(input)], {
      input: options,
    }),
  ).toEqual([['k', 'v']]);
  if (process.platform !== 'linux') return;
  const folder = `/dev/shm/cuckoo-collections-${process.geteuid()}`;
  const { mode, size, blocks } = fs.statSync(join(folder, name));
  expect([fs.statSync(folder).mode, mode, size]).toEqual([0o40700, 0o100600, 100_001]);
  expect(blocks * 512).toBeGreaterThanOrEqual(size);
});

test('other sizes or codecs are an error that gives both', () => {
  const options = existing({ max: 500, valueCodec: codecs.json });
  expect(refusal({ ...options, maxBytes: 2 ** 21, max: 600 })).toMatchObject(
    coded('MISMATCH', 'its maxBytes is 1048576, not 2097152; its max is 500, not 600'),
  );
  expect(
    refusal({ ...options, keyCodec: { ...codecs.json }, valueCodec: codecs.v8 }),
  ).toMatchObject(
    coded(
      'MISMATCH',
      'its keyCodec is none, not custom; its valueCodec is codecs.json, not codecs.v8',
    ),
  );
  expect(open({ ...options, max: undefined, ttl: 5 }).get('k')).toBe('v');
});

test.each([['x'], ['\0'.repeat(5000)], ['some other file'.repeat(99)]])(
  'a foreign file is neither opened nor unlinked (%#)',
  (contents) => {
    const options = existing();
    fs.writeFileSync(fileOf(options), contents);
    expect(refusal(options)).toMatchObject(coded('FOREIGN', 'is not a shared cache'));
    expect(errorOf(() => SharedCuckooCache.unlink(options)).code).toBe('ERR_SHARED_CACHE_FOREIGN');
    expect(fs.readFileSync(fileOf(options), 'latin1')).toBe(contents);
  },
);

test.each([
  [
    'a newer layout',
    (options) => pokeFile(options, 8, Buffer.of(2)),
    coded('VERSION', 'has layout 2'),
  ],
  [
    'a damaged header',
    (options) => pokeFile(options, 14, Buffer.of(9)),
    coded('DAMAGED', 'unlink'),
  ],
  ['a short file', (options) => fs.truncateSync(fileOf(options), 9000), coded('DAMAGED', 'unlink')],
  ['half a header', (options) => fs.truncateSync(fileOf(options), 20), coded('DAMAGED', 'unlink')],
])('%s is refused, and can be unlinked', (_, spoil, expected) => {
  const options = existing();
  spoil(options);
  expect(refusal(options)).toMatchObject(expected);
  expect([SharedCuckooCache.unlink(options), open(options).size]).toEqual([true, 0]);
});

test('a damaged shard is emptied, and the others are kept', () => {
  const options = newOptions();
  const cache = open(options);
  for (const i of range(4000)) cache.set(i, `value ${i}`);
  const { shards } = cache.stats();
  // Nearly all its records. The first read to meet one empties the shard.
  pokeFile(options, FIRST_SHARD + 16_384, Buffer.alloc(2 ** 20 / shards - 20_000, 0xff));
  expect(range(4000).filter((i) => ![undefined, `value ${i}`].includes(cache.get(i)))).toEqual([]);
  const left = range(4000).filter((i) => cache.has(i)).length;
  expect(cache.stats()).toMatchObject({ size: left, recoveries: 1 });
  expect(left / 4000).toBeCloseTo(1 - 1 / shards, 1);
});

test.for([
  ['a value whose bytes have changed', 0.4, false],
  ['a value that JavaScript would store in another form', 5, true],
])('%s is damage, and cannot hang an increment', async ([, number, forged]) => {
  const options = newOptions({ max: 10 });
  const cache = open(options).set('k', 0.3);
  const bytesOf = (float) => Buffer.from(Float64Array.of(float).buffer);
  const at = fs.readFileSync(fileOf(options)).indexOf(bytesOf(0.3));
  const { h64Raw } = await xxhash();
  const sumOf = (float) => Buffer.from(BigUint64Array.of(h64Raw(bytesOf(float), 5n)).buffer, 0, 4);
  expect(peekFile(options, at - 6, 4)).toEqual(sumOf(0.3));
  pokeFile(options, at, bytesOf(number));
  if (forged) pokeFile(options, at - 6, sumOf(number));
  expect([cache.increment('k'), cache.stats().recoveries]).toEqual([1, 1]);
});

test('a file from before the machine started is emptied, once', ({ skip }) => {
  const options = existing();
  skip(peekFile(options, 48, 8).readBigUInt64LE() === 0n, 'this system has no boot id');
  pokeFile(options, 48, Buffer.from('earlier!'));
  expect(open(options).set('new', 1).size).toBe(1);
  expect([...open(options)]).toEqual([['new', 1]]);
});

test('after unlink the name is free, and those who have it open keep the old one', () => {
  const options = newOptions();
  expect([SharedCuckooCache.unlink(options), fs.existsSync(options.directory)]).toEqual([
    false,
    false,
  ]);
  const [first, second] = [open(options), open(options)];
  expect([SharedCuckooCache.unlink(options), SharedCuckooCache.unlink(options)]).toEqual([
    true,
    false,
  ]);
  const fresh = open({ ...options, maxBytes: 2 ** 16 });
  first.set('k', 1);
  expect([second.get('k'), fresh.get('k')]).toEqual([1, undefined]);
});

posix('a copy that others could read is made private', () => {
  const options = existing();
  fs.chmodSync(fileOf(options), 0o644);
  expect([open(options).size, fs.statSync(fileOf(options)).mode]).toEqual([1, 0o100600]);
});

function linkInPlaceOf(path, link) {
  fs.renameSync(path, `${path}.real`);
  link(`${path}.real`, path);
}

const UNSAFE = [
  [
    'a folder that others can write',
    ({ directory }) => fs.chmodSync(directory, 0o1777),
    'can be written',
  ],
  [
    'a file that its group can write',
    (each) => fs.chmodSync(fileOf(each), 0o620),
    'can be written',
  ],
  ['a link to a folder', ({ directory }) => linkInPlaceOf(directory, fs.symlinkSync), 'is a link'],
  ['a link to a file', (each) => linkInPlaceOf(fileOf(each), fs.symlinkSync), 'is a link'],
  ['a hard link', (each) => linkInPlaceOf(fileOf(each), fs.linkSync), 'is a link'],
  [
    'a link to nothing',
    (each) => linkInPlaceOf(fileOf(each), (to, at) => fs.symlinkSync(`${to}2`, at)),
    'is a link',
  ],
  [
    'a pipe',
    (each) => linkInPlaceOf(fileOf(each), (_, at) => spawnSync('mkfifo', [at])),
    'another kind',
  ],
];
const ANOTHERS = [
  ["another user's folder", ({ directory }) => fs.chownSync(directory, 1234, 0), 'another user'],
  ["another user's file", (each) => fs.chownSync(fileOf(each), 1234, 0), 'another user'],
];

function isRefused(_, spoil, words) {
  const options = existing();
  spoil(options);
  const names = fs.readdirSync(options.directory);
  expect(refusal({ ...options, directory: `${options.directory}/` })).toMatchObject(
    coded('UNSAFE', words),
  );
  expect(errorOf(() => SharedCuckooCache.unlink(options)).code).toBe('ERR_SHARED_CACHE_UNSAFE');
  expect(fs.readdirSync(options.directory)).toEqual(names);
}
posix.each(UNSAFE)('%s is refused', isRefused);
asRoot.each(ANOTHERS)('%s is refused', isRefused);

test.runIf(canChangeUser())('another user cannot open it', () => {
  const options = existing();
  fs.chmodSync(dirname(options.directory), 0o755);
  const tryAsAnother = ({ SharedCuckooCache }, input) => {
    process.setuid(4321);
    try {
      return new SharedCuckooCache(input).size;
    } catch ({ code, message }) {
      return { code, message };
    }
  };
  expect(inChild(tryAsAnother, { input: options })).toMatchObject(coded('UNSAFE', 'another user'));
});

test('too little room is an error at opening, and never a fault later', async (context) => {
  const folder = temporaryFolder();
  const mount = needs(context, mounting(`mount -t tmpfs -o size=8m none ${folder}`));
  const useSmall = ({ SharedCuckooCache }, directory) => {
    const fs = require('node:fs');
    const attempt = (body) => {
      try {
        body();
      } catch ({ code, message }) {
        return { code, message };
      }
    };
    const tooLarge = attempt(() => new SharedCuckooCache({ name: 'a', directory, maxBytes: 1e7 }));
    const litter = fs.readdirSync(directory);
    const cache = new SharedCuckooCache({ name: 'a', directory, maxBytes: 6e6 });
    // A copy with holes.
    fs.writeFileSync(`${directory}/b`, fs.readFileSync(`${directory}/a`).subarray(0, 4096));
    fs.truncateSync(`${directory}/b`, 6e6);
    const sparse = attempt(() => new SharedCuckooCache({ name: 'b', directory, maxBytes: 6e6 }));
    const filled = attempt(() => fs.writeFileSync(`${directory}/rest`, Buffer.alloc(8e6))).code;
    for (let i = 0; i < 100_000; i++) cache.set(i, 'v'.repeat(200));
    return { tooLarge, litter, sparse, filled, charged: cache.stats().chargedBytes };
  };
  const { charged, ...outcomes } = await startProgram(useSmall, join(folder, 'private'), {
    wrapper: mount,
  }).next();
  expect(charged).toBeGreaterThan(5e6);
  expect(outcomes).toEqual({
    tooLarge: {
      code: 'ERR_SHARED_CACHE_NO_SPACE',
      message: expect.stringMatching(/needs 10000000 bytes.* room for 8388608.*--shm-size/),
    },
    litter: [],
    sparse: coded('NO_SPACE', 'needs 6000000'),
    filled: 'ENOSPC',
  });
});

async function joinOnCue({ SharedCuckooCache }, input) {
  console.log(0);
  await events.once(process.stdin, 'data');
  process.stdin.destroy();
  return new SharedCuckooCache(input).increment('joined');
}

async function startJoiners(options, count) {
  const children = range(count).map(() => startProgram(joinOnCue, options));
  await Promise.all(children.map((child) => child.next()));
  return children;
}

async function cue(children) {
  for (const child of children) child.stdin.write('go');
  return (await Promise.all(children.map((child) => child.next()))).sort();
}

test('processes that create one name at once get one cache', async () => {
  for (let round = 0; round < 3; round++)
    expect(await cue(await startJoiners(newOptions({ maxBytes: 2 ** 25 }), 8))).toEqual([
      1, 2, 3, 4, 5, 6, 7, 8,
    ]);
});

posix('and so they do when the creator dies midway', async () => {
  const isUnfinished = (options) =>
    fs.existsSync(fileOf(options)) && peekFile(options, 5, 2).toString() === 'sh';
  for (let attempt = 0; attempt < 50; attempt++) {
    const options = newOptions({ maxBytes: 2 ** 28 });
    const [creator, ...others] = await startJoiners(options, 4);
    creator.stdin.write('go');
    while (!fs.existsSync(fileOf(options)) || fs.statSync(fileOf(options)).size === 0);
    creator.kill('SIGSTOP');
    const joined = cue(others);
    await new Promise((done) => setTimeout(done, 100));
    const caught = isUnfinished(options);
    creator.kill('SIGKILL');
    await once(creator, 'exit');
    const counts = await joined;
    if (caught) return expect(counts).toEqual([1, 2, 3]);
  }
  throw new Error('The creator was never caught midway');
});
