// The command `build` on any text, and on files at its limits. Each run has a heap of 256 MB.
import { codecs, ReadonlyCuckooMap } from 'cuckoo-collections';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, built, expectRefusal } from './support/command';
import { range, SEED } from './support/values';

const LONGEST = 2 ** 22;

/** Writers of a row, as RFC 4180, Excel, R and databases have them. */
const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
const whereNeeded = (delimiter) => (cells) =>
  cells
    .map((cell) => (/["\r\n]/.test(cell) || cell.includes(delimiter[0]) ? quoted(cell) : cell))
    .join(delimiter);
const DIALECTS = [
  ...[',', ';', '|', ', ', '\t'].map((delimiter) => [whereNeeded(delimiter), '']),
  ...[',', ', ', '\t'].map((delimiter) => [(cells) => cells.map(quoted).join(delimiter), '']),
  [whereNeeded('\t'), '--quotes'],
  [(cells) => cells.join('\t'), '--no-quotes', /[\t\r\n]/g],
  [([k, a, b]) => JSON.stringify({ k, a, b }), '--format jsonl'],
];

test('rows of any text come back equal or are refused, in every dialect', async () => {
  const unit = fc.oneof(
    fc.constantFrom(...'"",,;|\t\r\n  #\\\u00a0\ufeff\u2028\x1a', '\r\n', ', "', 'sep=', '//'),
    fc.constantFrom(...'xyé😀'),
  );
  const cell = fc.string({ unit, maxLength: 6 });
  // A key starts a line, where a byte-order mark is not text, and alone keeps a row from being blank.
  const key = cell
    .map((text) => text.replace(/^\ufeff+/, ''))
    .map((text) => (text.trim() ? text : `${text}x`));
  const rows = fc.array(fc.tuple(key, cell, cell), { minLength: 1, maxLength: 12 });
  const outcomes = { equal: 0, refused: 0 };
  const property = fc.asyncProperty(
    fc.constantFrom(...DIALECTS),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.boolean(),
    rows,
    async ([write, flags, unwritable = /$^/g], ending, isWide, given) => {
      const cells = given.map((row) => row.map((each) => each.replace(unwritable, '_')));
      const lines = [...(flags.includes('jsonl') ? [] : [['k', 'a', 'b']]), ...cells].map(write);
      const text = lines.join(ending) + ending;
      const file = isWide ? Buffer.from(`\ufeff${text}`, 'utf16le') : text;
      const { status, stderr, path } = await attempt(file, `--key k ${flags}`);
      outcomes[status === 0 ? 'equal' : 'refused']++;
      if (status !== 0) return /line \d+: .*--(comment|no-quotes)/.test(stderr);
      const table = await ReadonlyCuckooMap.load(path, { valueCodec: codecs.object });
      expect([...table]).toEqual([...new Map(cells.map(([k, a, b]) => [k, { k, a, b }]))]);
      return true;
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: Number(process.env.FC_RUNS ?? 100) });
  expect(outcomes.equal).toBeGreaterThan(2 * outcomes.refused);
});

test('short rows under a very wide header are built', async () => {
  const header = range(16_384).map((i) => `c${i}`);
  const { table } = await built(`${header}\n${range(600).join('\n')}`, '--key c0');
  expect([table.size, Object.keys(table.get('7'))]).toEqual([600, header]);
});

const stray = (length) => '"a'.repeat(length / 2);

test.for([
  [
    'stray quotes past the limit',
    `k\n${stray(4 * LONGEST)}`,
    'in.csv',
    'line 2: the row is longer than 4 MiB',
  ],
  [
    'stray quotes within it',
    `k\n${stray(LONGEST - 2)}\n`,
    'in.csv',
    'line 2: a quote is not closed',
  ],
  [
    'stray quotes above the header',
    `${stray(LONGEST - 2)}\nk\n`,
    'in.csv',
    'line 1: a quote is not closed',
  ],
  [
    'an open quote before empty lines',
    `k\n"${'\n'.repeat(2 * LONGEST)}`,
    'in.csv',
    'line 2: a quote is not closed, or the row',
  ],
  [
    'only separators',
    `k,v\n${','.repeat(LONGEST - 1)}x\n`,
    'in.csv',
    'line 2: the row has too many cells',
  ],
  [
    'a long line of JSON',
    `{"k":"${'\\n'.repeat(3e6)}1234567890123456"}`,
    'in.jsonl',
    'line 1: the row is longer than 4 MiB',
  ],
  [
    'deep JSON',
    `{"k":1,"v":${'['.repeat(5000)}${']'.repeat(5000)}}`,
    'in.jsonl',
    'line 1: the line is nested more than',
  ],
  [
    'a number of many digits',
    `{"k":1${'0'.repeat(LONGEST - 99)}1}`,
    'in.jsonl',
    'is too long for a number',
  ],
])('%s: refused', ([, contents, name, words]) => expectRefusal(words, contents, '--key k', name));

test.for([
  [
    'escapes in JSON',
    `{"k":"1234567890123456","v":"${'\\n'.repeat(2e6)}"}`,
    'in.jsonl',
    '\n'.repeat(2e6),
  ],
  [
    'doubled quotes after a spaced header',
    `k, v\na, "${'""'.repeat(2e6)}"\n`,
    'in.csv',
    '"'.repeat(2e6),
  ],
  ['line breaks in a cell', `k,v\na,"${'\r\n'.repeat(2e6)}"\n`, 'in.csv', '\r\n'.repeat(2e6)],
])('millions of %s: built', async ([, contents, name, value]) => {
  const { table } = await built(contents, '--key k --value v', name);
  expect([...table.values()][0] === value).toBe(true);
});
