import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import * as library from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { version } from '../package.json';
import { root, temporaryFolder } from './support/child';
import { FIRST_SHARD, fileOf, newOptions, open, peekFile, pokeFile } from './support/shared';
import { range } from './support/values';

const {
  CuckooCache,
  CuckooMap,
  CuckooSet,
  CuckooTable,
  codecs,
  ReadonlyCuckooMap,
  ReadonlyCuckooSet,
} = library;
const MAIN = join(root, 'dist', 'cli', 'main.js');
const linux = test.runIf(process.platform === 'linux');

const run = (...args) => spawnSync(process.execPath, [MAIN, ...args], { encoding: 'utf8' });

function linesOf(...args) {
  const { status, stdout, stderr } = run(...args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout.split('\n').slice(0, -1);
}

function fileWith(source) {
  const path = join(temporaryFolder(), 'file');
  fs.writeFileSync(path, source.snapshot?.() ?? source);
  return path;
}

function expectFailure(pattern, ...args) {
  const { status, stdout, stderr } = run(...args);
  expect({ status, stdout, stderr }).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^cuckoo-collections: \P{Cc}+\n$/u),
  });
  expect(stderr).toMatch(pattern);
}

/** A file of each kind that has keys and values. */
const MAKERS = {
  CuckooMap: (entries, options) => fileWith(new CuckooMap(entries, options)),
  ReadonlyCuckooMap: (entries, options) => fileWith(new ReadonlyCuckooMap(entries, options)),
  // By the real clock its entries expired long ago.
  CuckooCache(entries, options) {
    const cache = new CuckooCache({ max: 99, ttl: 5, now: () => 0, ...options });
    for (const entry of entries) cache.set(...entry);
    return fileWith(cache);
  },
  SharedCuckooCache(entries, options) {
    const all = newOptions(options);
    const cache = open(all);
    for (const entry of entries) cache.set(...entry);
    return fileOf(all);
  },
};

describe.each(Object.entries(MAKERS))('a %s', (kind, make) => {
  test("prints keys of several parts, typed arrays and the user's types, and finds them", () => {
    const codec = codecs.object.extend({
      URL: { class: URL, encode: (url) => [url.href], decode: String },
    });
    const value = [
      new URL('a:b'),
      Float32Array.of(0.5, Number.NaN),
      BigInt64Array.of(-1n),
      new ArrayBuffer(1),
    ];
    const printed =
      '[{"$instance":["URL",["a:b"]]},{"$Float32Array":[0.5,{"$number":"NaN"}]},' +
      '{"$BigInt64Array":[{"$bigint":"-1"}]},{"$ArrayBuffer":"00"}]';
    const path = make([[{ id: 7n, at: ['DE', Buffer.of(1)] }, value]], {
      keyCodec: codecs.key,
      valueCodec: codec,
    });
    expect(linesOf('dump', path)).toEqual([
      `[{"at":["DE",{"$bytes":"01"}],"id":{"$bigint":"7"}},${printed}]`,
    ]);
    expect(
      linesOf('get', path, '--json', '{"id":{"$bigint":"7"},"at":["DE",{"$bytes":"01"}]}'),
    ).toEqual([printed]);
    expect(run('get', path, '--json', '{"id":7}').status).toBe(1);
    expect(linesOf('get', make([[value, 1]], { keyCodec: codec }), '--json', printed)).toEqual([
      '1',
    ]);
  });

  test('is described, searched and dumped', () => {
    const path = make(
      [
        ['a', 1],
        ['1', 'text'],
        [1, 2n],
        ['-dash', undefined],
      ],
      {},
    );
    expect(JSON.parse(linesOf('info', path, '--json'))).toMatchObject({
      kind,
      keyCodec: 'none',
      size: 4,
    });
    expect(
      [
        linesOf('get', path, '1'),
        linesOf('get', path, '1', '--json'),
        linesOf('get', path, '--', '-dash'),
      ].flat(),
    ).toEqual(['"text"', '{"$bigint":"2"}', '{"$undefined":true}']);
    expect(run('get', path, 'b')).toMatchObject({ status: 1, stdout: '', stderr: '' });
    expect(linesOf('dump', path).sort()).toEqual([
      '["-dash",{"$undefined":true}]',
      '["1","text"]',
      '["a",1]',
      '[1,{"$bigint":"2"}]',
    ]);
  });

  test.each(['json', 'object'])('with codecs.%s is decoded', (name) => {
    const path = make([[{ id: 1 }, { tags: ['é'] }]], {
      keyCodec: codecs[name],
      valueCodec: codecs[name],
    });
    expect(linesOf('dump', path)).toEqual(['[{"id":1},{"tags":["é"]}]']);
    expect(linesOf('get', path, '{"id":1}', '--json')).toEqual(['{"tags":["é"]}']);
  });
});

test('a set has keys alone, and a table items', () => {
  for (const Class of [CuckooSet, ReadonlyCuckooSet]) {
    const path = fileWith(
      new Class([Buffer.from('hi'), Buffer.of(255)], { keyCodec: codecs.buffer }),
    );
    expect(linesOf('dump', path)).toEqual(['{"$bytes":"6869"}', '{"$bytes":"ff"}']);
    expect(linesOf('get', path, 'hi')).toEqual(['{"$bytes":"6869"}']);
    expect(linesOf('info', path)).toEqual(
      expect.arrayContaining([`kind: ${Class.name}`, 'size: 2']),
    );
  }
  const table = new CuckooTable({ numBuckets: 4, itemSize: 1 });
  table.insert({ id: 7, bucket1: 1, bucket2: 2, data: Uint8Array.of(9) });
  const [path, item] = [fileWith(table), '{"bucket1":1,"bucket2":2,"data":{"$bytes":"09"}}'];
  expect([...linesOf('dump', path), ...linesOf('get', path, '7')]).toEqual([
    `[{"$bigint":"7"},${item}]`,
    item,
  ]);
  expect(JSON.parse(linesOf('info', path, '--json'))).toMatchObject({
    kind: 'CuckooTable',
    format: 1,
    size: 1,
  });
});

test('what JSON lacks is tagged, and a key as it is printed can be looked up', () => {
  const key = [
    -0,
    Number.NaN,
    -5n,
    undefined,
    Buffer.of(1),
    new Date(0),
    new Map([[1, new Set([2])]]),
    Object.assign([], { 2: 1 }),
    { $date: 1 },
  ];
  const printed =
    '[{"$number":"-0"},{"$number":"NaN"},{"$bigint":"-5"},{"$undefined":true},{"$bytes":"01"},{"$date":"1970-01-01T00:00:00.000Z"},' +
    '{"$map":[[1,{"$set":[2]}]]},{"$array":{"length":3,"2":1}},{"$object":{"$date":1}}]';
  const cyclic = { pattern: /a/g };
  cyclic.self = cyclic;
  const value = '{"pattern":{"$other":"/a/g"},"self":{"$cycle":true}}';
  const path = MAKERS.ReadonlyCuckooMap([[key, cyclic]], {
    keyCodec: codecs.object,
    valueCodec: codecs.v8,
  });
  expect(linesOf('dump', path)).toEqual([`[${printed},${value}]`]);
  expect(linesOf('get', path, printed, '--json')).toEqual([value]);
});

test("a custom codec's values are printed as they are stored", () => {
  const codec = { encode: (stored) => stored, decode: () => 0 };
  const path = MAKERS.SharedCuckooCache(
    [
      ['text', 'Ë\x01no object'],
      ['bytes', Uint8Array.of(1)],
    ],
    { valueCodec: codec },
  );
  expect(linesOf('dump', path).sort()).toEqual([
    '["bytes",{"$bytes":"01"}]',
    '["text","Ë\\u0001no object"]',
  ]);
});

test('stored text and file names cannot steer a terminal', () => {
  const text = '\x1b[2J\x9b31m\x7f\r\n\u202e\u2028\ud800\u{e0041}"\\é';
  const [line] = linesOf(
    'dump',
    MAKERS.CuckooMap([[text, { [text]: text }]], { valueCodec: codecs.json }),
  );
  expect(line).toMatch(/^[ -~é]+$/);
  expect(JSON.parse(line)).toEqual([text, { [text]: text }]);
  expectFailure(/\\u001b\[2J\\u009b/, 'dump', '\x1b[2J\x9b\n');
});

test('list gives the shared caches in a folder, and no other file', () => {
  const options = newOptions();
  open(options);
  open({ ...options, name: 'another', maxBytes: 2 ** 16 });
  fs.writeFileSync(join(options.directory, 'notes'), 'text');
  fs.copyFileSync(fileOf(options), join(options.directory, '.resizing-12'));
  expect(linesOf('list', options.directory)).toEqual([
    `${join(options.directory, 'another')}\t65536`,
    `${fileOf(options)}\t1048576`,
  ]);
  const usual = { name: `cli-test-${process.pid}`, maxBytes: 2 ** 16 };
  open(usual);
  const listed = linesOf('list');
  library.SharedCuckooCache.unlink(usual);
  expect(listed).toContainEqual(expect.stringContaining(`${usual.name}\t65536`));
});

test('no command counts as a use, or empties a cache of another boot', () => {
  const options = newOptions({ max: 100, maxStale: 5000, allowStale: true });
  open(options).set('k', 1).close();
  pokeFile(options, 48, Buffer.alloc(8, 1));
  const before = peekFile(options, 0, options.maxBytes);
  const path = fileOf(options);
  expect([...linesOf('get', path, 'k'), ...linesOf('dump', path)]).toEqual(['1', '["k",1]']);
  expect(run('get', path, 'absent').status).toBe(1);
  expect(JSON.parse(linesOf('info', path, '--json'))).toMatchObject({
    size: 1,
    hits: 0,
    misses: 0,
    maxBytes: 2 ** 20,
  });
  expect(peekFile(options, 0, options.maxBytes).equals(before)).toBe(true);
});

test('--help and --version', () => {
  expect(linesOf('--help')[0]).toBe('Usage: cuckoo-collections COMMAND');
  expect(linesOf('--version')).toEqual([version]);
});

test('a bad argument is one line', () => {
  expectFailure('No command');
  expectFailure('no command constructor', 'constructor');
  expectFailure("Unknown option '--all'", 'list', '--all');
  expectFailure('usage is: cuckoo-collections get FILE KEY', 'get', 'file');
  expectFailure('usage is: cuckoo-collections dump FILE', 'dump', 'file', '--json');
  expectFailure('KEY must be JSON', 'get', 'file', '{', '--json');
});

test('a bad file is one line that names it, and none is created', () => {
  const folder = temporaryFolder();
  for (const command of ['info', 'dump', 'list'])
    expectFailure(/no such file.*absent/, command, join(folder, 'absent'));
  expect(fs.readdirSync(folder)).toEqual([]);
  expectFailure('not a regular file', 'info', folder);
  expectFailure(/file: It is not a snapshot/, 'info', fileWith(''));
  for (const Class of [CuckooMap, ReadonlyCuckooMap]) {
    const bytes = Buffer.from(new Class([['k', 'a value']]).snapshot());
    expectFailure('truncated', 'get', fileWith(bytes.subarray(0, 30)), 'k');
    bytes[bytes.indexOf('a value')] ^= 1;
    for (const command of ['info', 'dump'])
      expectFailure(/damaged.*checksum/, command, fileWith(bytes));
  }
  const options = newOptions({ max: 100 });
  open(options).set('k', 'a value').close();
  pokeFile(options, peekFile(options, 0, options.maxBytes).indexOf('a value'), Buffer.from('A'));
  expectFailure('was damaged', 'info', fileOf(options));
});

test.each(['a value', 'the key'])(
  "a flipped bit in a shared cache's %s is an error in each command",
  (text) => {
    for (const [command, ...rest] of [['info'], ['dump'], ['get', 'the key']]) {
      const options = newOptions();
      const cache = open(options).set('the key', 'a value');
      for (const i of range(100)) cache.set(i, i);
      const at = peekFile(options, 0, options.maxBytes).indexOf(text);
      pokeFile(options, at, Buffer.of(text.charCodeAt(0) ^ 1));
      expectFailure('was damaged', command, fileOf(options), ...rest);
    }
  },
);

test('and so is a shard that a stalled process holds', () => {
  const options = newOptions({ max: 100, fetchMethod: () => new Promise(() => undefined) });
  void open(options).set('k', 1).fetch('whose');
  // A claim ends with its owner's id, which in the lock makes that live instance the holder.
  const file = peekFile(options, 0, options.maxBytes);
  const at = file.indexOf('whose') + 'whose'.length + 8;
  pokeFile(options, FIRST_SHARD, file.subarray(at, at + 8));
  for (const [command, ...rest] of [['info'], ['dump'], ['get', 'k']])
    expectFailure('stalled process', command, fileOf(options), ...rest);
  pokeFile(options, FIRST_SHARD, Buffer.alloc(8));
});

test.each([
  ['CuckooMap', 'object'],
  ['ReadonlyCuckooMap', 'object'],
  ['SharedCuckooCache', 'object'],
  ['ReadonlyCuckooMap', 'v8'],
])('get finds each key that dump prints of a %s under codecs.%s', (kind, codec) => {
  const bare = (properties) => Object.assign(Object.create(null), properties);
  const keys = [
    bare({ a: 1 }),
    { id: Uint8Array.of(1) },
    [bare({ $x: Buffer.of(2) }), {}, new Set([Uint8Array.of(3)])],
    range(14).map((i) => (i % 3 === 0 ? bare({}) : {})),
  ];
  const path = MAKERS[kind](
    keys.map((key, i) => [key, i]),
    { keyCodec: codecs[codec] },
  );
  const entries = linesOf('dump', path).map((line) => JSON.parse(line));
  expect(entries).toContainEqual([{ id: { $bytes: '01' } }, 1]);
  for (const [key, value] of entries)
    expect(linesOf('get', '--json', path, JSON.stringify(key))).toEqual([String(value)]);
  expect(run('get', '--json', path, JSON.stringify(Array(15).fill({}))).status).toBe(1);
});

test('a foreign file is named, with what it seems to be', () => {
  expectFailure(
    /file: It is not a snapshot.*gzip/,
    'info',
    fileWith(Buffer.from('1f8b0800', 'hex')),
  );
});

linux(
  'dump keeps to a slow reader in a small heap, ends quietly at head, and reports a full disk',
  () => {
    const path = fileWith(new CuckooMap(range(400_000).map((i) => [i, 'v'.repeat(150)])));
    const script = (rest) =>
      spawnSync(
        'bash',
        [
          '-o',
          'pipefail',
          '-c',
          `"$0" --max-old-space-size=16 "$1" dump "$2" ${rest}`,
          process.execPath,
          MAIN,
          path,
        ],
        { encoding: 'utf8' },
      );
    expect(script('| (sleep 2; wc -l)')).toMatchObject({
      status: 0,
      stdout: '400000\n',
      stderr: '',
    });
    expect(script('| head -c 4')).toMatchObject({ status: 0, stdout: '[0,"', stderr: '' });
    expect(script('> /dev/full')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^cuckoo-collections: .*ENOSPC.*\n$/),
    });
  },
);
