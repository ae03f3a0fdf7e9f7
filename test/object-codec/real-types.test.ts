// The manual's types, with the real libraries, wherever a value can be stored.
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CuckooCache, CuckooMap, codecs, ReadonlyCuckooMap } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { inChild, root, temporaryFolder } from '../support/child';
import { newOptions, open } from '../support/shared';

const page = readFileSync(join(root, 'docs', 'codecs.md'), 'utf8');
// As source text, so that another process can run it too.
const source = `
  const [{ ObjectId }, { Decimal }, { DateTime }] = ['bson', 'decimal.js', 'luxon'].map((name) => require(name));
  ${/^const ERRORS.*?^};/ms.exec(page)[0]}
  const cause = Object.assign(new Error('Reset'), { name: 'SocketError', code: 'ECONNRESET' });
  const row = {
    _id: new ObjectId('65a1f0c2e4b0a1b2c3d4e5f6'),
    lines: [{ price: new Decimal('12345678901234567890.123456789') }, { price: new Decimal('-1e-30') }],
    due: DateTime.fromISO('2026-03-28T12:00', { zone: 'Europe/Berlin' }),
    link: new URL('https://example.com/a?b=c'),
    pattern: /^a.b$/isu,
    failure: Object.assign(new TypeError('Declined', { cause }), { code: 'E42' }),
  };
  cause.stack = row.failure.stack = 'at the till';
  const use = ({ _id, lines, due, link, pattern, failure }) => [
    _id.equals(row._id),
    _id.getTimestamp().toISOString(),
    lines.map(({ price }) => price.neg().toFixed()),
    due.equals(row.due),
    due.plus({ days: 1 }).toISO(),
    link.searchParams.get('b'),
    pattern.test('A\\nB'),
    [failure instanceof TypeError, failure.message, failure.code, failure.stack],
    [String(failure.cause), failure.cause.code],
  ];
  return { types, row, use };`;
const { types, row, use } = new Function('require', source)(createRequire(import.meta.url));
const options = { keyCodec: codecs.key, valueCodec: codecs.object.extend(types) };
const key = ['orders', row._id];

const USES = [
  true,
  '2024-01-13T02:09:06.000Z',
  ['-12345678901234567890.123456789', `0.${'0'.repeat(29)}1`],
  true,
  '2026-03-29T12:00:00.000+02:00',
  'c',
  true,
  [true, 'Declined', 'E42', 'at the till'],
  ['SocketError: Reset', 'ECONNRESET'],
];

function expectRow(copy) {
  expect(use(copy)).toEqual(USES);
  // A DateTime has caches of its own, so its `equals` decides.
  deepStrictEqual({ ...copy, due: null }, { ...row, due: null });
}

test('through a snapshot and a read-only table', async () => {
  const path = join(temporaryFolder(), 'file');
  await new CuckooMap([[key, row]], options).save(path);
  expectRow((await CuckooMap.load(path, options)).get(key));
  await new ReadonlyCuckooMap([[key, row]], options).save(path);
  const table = ReadonlyCuckooMap.open(path, options);
  expectRow(table.get(key));
  table.close();
});

test('through fetch, at a load and at a hit', async () => {
  const loading = { ...options, max: 5, fetchMethod: async () => row };
  for (const cache of [new CuckooCache(loading), open(newOptions(loading))]) {
    expectRow(await cache.fetch(key));
    expectRow(await cache.fetch(key));
  }
});

test('through a shared cache, to and from another process', () => {
  const place = newOptions();
  const cache = open({ ...place, ...options }).set(key, row);
  const program = ({ SharedCuckooCache, codecs }, { place, source }) => {
    const { types, row, use } = new Function('require', source)(require);
    const valueCodec = codecs.object.extend(Object.fromEntries(Object.entries(types).reverse()));
    const theirs = new SharedCuckooCache({ ...place, keyCodec: codecs.key, valueCodec });
    return use(theirs.set('reply', row).get(['orders', row._id]));
  };
  expect(inChild(program, { input: { place, source } })).toEqual(USES);
  expectRow(cache.get('reply'));
});
