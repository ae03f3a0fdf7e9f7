// The command build.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { gzipSync } from 'node:zlib';
import * as library from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { root, start, temporaryFolder } from './support/child';
import { classOf } from './support/class-of.cjs';
import { built, entriesOf, expectRefusal, MAIN, run } from './support/command';
import { needs } from './support/sandbox';
import { ODD_PRIMITIVES, range, SEED } from './support/values';

const { CuckooMap, CuckooSet, codecs, ReadonlyCuckooMap } = library;
const posix = test.runIf(process.platform !== 'win32');

describe('a CSV file', () => {
  const HEADER = ['sku', 'name', 'price'];
  const ROWS = [
    ['007', 'Café “crème” €', '1234.5'],
    ['12345678901234567890', 'two\nlines, "quoted"; and\ttabbed', '-0.25'],
    ['x', '5" disk', ''],
  ];
  const FLAGS = '--key sku --number price';
  const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
  const csv = (delimiter = ',', rows = [HEADER, ...ROWS]) =>
    rows
      .map(
        (cells) =>
          `${cells.map((cell) => (cell.includes('\n') || cell.includes(delimiter) ? quoted(cell) : cell)).join(delimiter)}\n`,
      )
      .join('');
  const withPrices = (...prices) => [
    HEADER,
    ...ROWS.map(([sku, name], i) => [sku, name, prices[i] ?? '']),
  ];
  const windows = (text) =>
    Buffer.from(text.replace('“', '\x93').replace('”', '\x94').replace('€', '\x80'), 'latin1');
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const clean = new ReadonlyCuckooMap(
    ROWS.map(([sku, name, price]) => [
      sku,
      { sku, name, price: price === '' ? null : Number(price) },
    ]),
    { valueCodec: codecs.object },
  );

  test.for(
    Object.entries({
      'nothing odd': csv(),
      'no last line ending': csv().trimEnd(),
      'a byte-order mark': `\ufeff${csv()}`,
      'UTF-16': [utf16(`\ufeff${csv('\t')}`), '--quotes'],
      'big-endian UTF-16': utf16(`\ufeff${csv()}`).swap16(),
      'UTF-16 with no mark': [utf16(csv()), '--encoding utf-16le'],
      'big-endian UTF-16 with no mark': [utf16(csv()).swap16(), '--encoding utf-16be'],
      'Windows-1252': [windows(csv()), '--encoding windows-1252'],
      'a mark that outranks --encoding': [`\ufeff${csv()}`, '--encoding windows-1252'],
      CRLF: csv().replace(/\n(?!lines)/g, '\r\n'),
      CR: csv().replace(/\n(?!lines)/g, '\r'),
      'mixed line endings': csv().replace('\n', '\r\n'),
      'Ctrl-Z': `${csv()}\x1a`,
      semicolons: csv(';'),
      tabs: [csv('\t'), '--quotes'],
      bars: csv('|'),
      'every cell quoted': [HEADER, ...ROWS].map((cells) => cells.map(quoted).join(';')).join('\n'),
      'a sep= line': `\ufeffsep=^\r\n${csv('^')}`,
      'title rows': `Prices, by sku, for May, 2026\nsku\n\n${csv()}`,
      'padded title rows': `Prices;;\nExported;today;\n${csv(';')}`,
      "a title of the header's shape, set apart": `Prices, May, 2026\n,,\n${csv()}`,
      'blank rows': `\n${csv().replace('\nx', '\n\n , ,\n  \nx')},,\n`,
      'spaces around names': csv().replace('sku,name,', ' sku, name ,'),
      'a margin of empty columns': csv(
        ',',
        [HEADER, ...ROWS].map((cells) => ['', ...cells, '', '']),
      ),
      'decimal commas': csv(';', withPrices('1234,5', '-0,25')),
      'quoted decimal commas': csv(',', withPrices('1.234,50', '\u22120,25')),
      'thousands apart': csv(',', withPrices(' 1,234.50 ', '-.25', ' ')),
      'spaces between thousands': csv(';', withPrices('1\u202f234,5', '-2,5E-1')),
      gzip: gzipSync(utf16(`\ufeff${csv(';')}`)),
    }),
  )('with %s gives the clean table', async ([, file]) => {
    const [contents, more = ''] = [file].flat();
    const { table } = await built(contents, `${FLAGS} ${more}`);
    expect([[...table], table.digest()]).toEqual([[...clean], clean.digest()]);
  });

  test('is read alike wherever its chunks end', async () => {
    const cells = fc.string({ unit: fc.constantFrom(...'aé€😀",;\r\n \t'), maxLength: 12 });
    const rows = fc
      .sample(fc.tuple(cells, cells), { seed: SEED, numRuns: 30_000 })
      .map((pair, i) => [`k${i}`, ...pair]);
    rows[100][1] = 'a long\n"cell" '.repeat(50_000);
    const text = [['id', 'a', 'b'], ...rows].map((row) => row.map(quoted).join(';')).join('\r\n');
    const expected = new ReadonlyCuckooMap(
      rows.map(([id, a, b]) => [id, { id, a, b }]),
      { valueCodec: codecs.object },
    );
    for (const contents of [text, utf16(`\ufeff${text}`), gzipSync(text)])
      expect((await built(contents, '--key id')).table.digest()).toBe(expected.digest());
    await expectRefusal(
      `line ${text.split(/\r\n?|\n/).length + 1}: the row has too many`,
      `${text}\r\n1;2;3;4`,
      '--key id',
    );
  });

  test.for([
    [
      '--key a --value b',
      'a,b\n1,2\n3,4\n1,5',
      [
        ['1', '5'],
        ['3', '4'],
      ],
    ],
    ['--key b --key a --number a --value a', 'a,b\n1,x', [[['x', 1], 1]]],
    ['--key a --set', 'a,b\n1,2\n1,3', ['1']],
    [
      '--key a',
      'a\nx;y\na',
      [
        ['x;y', { a: 'x;y' }],
        ['a', { a: 'a' }],
      ],
    ],
    ['--key a', ',a,__proto__\n0,x,y', [['x', JSON.parse('{"1":"0","a":"x","__proto__":"y"}')]]],
    [
      '--key 2 --no-header',
      'a;b,c\nd;e',
      [
        ['b,c', { 1: 'a', 2: 'b,c' }],
        ['e', { 1: 'd', 2: 'e' }],
      ],
    ],
    ['--key 1 --value 2 --no-header --delimiter ;', 'a;1,5', [['a', '1,5']]],
    ['--key a --value b --delimiter \\t', 'a\tb\n1\t2', [['1', '2']]],
    ['--key a --set --encoding windows-1251', Buffer.from('a\n\xe4\xe0', 'latin1'), ['да']],
    ['--key a --set --encoding latin1', 'a\né', ['Ã©']],
    ['--key n --number n --set', 'n\n1.234\n+007\n"1,234,567"\n1e3', [1.234, 7, 1234567, 1000]],
    ['--key n --number n --set', 'n;m\n1.234;\n0.5;', [1.234, 0.5]],
    ['--key n --number n --set', 'n;m\n1,234;\n0,5;', [1.234, 0.5]],
  ])('takes %s (%#)', async ([flags, contents, expected]) => {
    expect(await entriesOf(contents, flags)).toEqual(expected);
  });

  test('with a header alone gives an empty table, which the same code opens', async () => {
    const [empty, full] = [
      await built('a,b\n', '--key a --key b'),
      await built('a,b\n1,2', '--key a --key b'),
    ];
    expect([empty.table.size, empty.code]).toEqual([0, full.code]);
  });

  test('has its repeats and odd rows reported', async () => {
    const { table, lines, path } = await built(
      'Title\na, b\n1,2\né\na,b\n1,3',
      '--key a --value b',
    );
    expect([...table]).toEqual([
      ['1', '3'],
      ['é', ''],
    ]);
    expect(lines).toEqual([
      'The header is line 2, and the lines above it were left out',
      expect.stringMatching(/^Rows with fewer cells .*: 1, from line 4$/),
      'Rows that repeat the header, and were left out: 1, from line 5',
      `3 rows, 1 repeated key, ${fs.statSync(path).size} bytes`,
    ]);
  });

  const NUMBERS = '--key a --number b';
  test.for([
    ['a,b\n"x\ny",1\n2,"open\n3,4\n', '--key a', 'in.csv: line 4: a quote is never closed'],
    ['a,b\n1,"open\n3,"x"\n', '--key a', 'line 2: a quote is not closed'],
    ['"a,b\n1,2\n', '--key a', 'line 1: a quote is never closed'],
    ['Title\n\na,b\n\n1,2,3', '--key a', 'line 5: the row has too many cells: 3, for 2 columns'],
    ['a,b,\n1,2,3', '--key a', 'line 2: the row has too many cells'],
    ['a,b\n1', '--key b', 'line 2: the row ends before its key, in column "b"'],
    ['sep=;\na;b; a\n1;2;3', '--key b', 'line 2: two columns are named "a"'],
    [
      'Title\nsku;name\n1;2',
      '--key id',
      'line 2: there is no column "id"; the columns are "sku", "name"',
    ],
    [
      'sku,name\n1,tea\n2,jam',
      '--key tea',
      'line 1: there is no column "tea"; the columns are "sku", "name"',
    ],
    ['a,b\n1,2', '--key a --number c', 'there is no column "c"; the columns are "a", "b"'],
    ['a,b\n1,2', '', 'give --key COLUMN; the columns are "a", "b"'],
    ['x,y', '--no-header --key 3', 'there is no column "3"; the columns are "1", "2"'],
    ['', '--key a', 'there is no header'],
    ['a,b;a\n1,2;3', '--key a', 'line 1: the separator could be "," or ";"; give --delimiter'],
    ['x;1,5\ny;2,5', '--no-header --key 1', 'the separator could be "," or ";"'],
    ['a,b\nx,"1,234"', NUMBERS, 'line 2: "1,234" in column "b" could be thousands or a fraction'],
    ['a;b\nx;1.234\ny;999', NUMBERS, 'line 2: "1.234" in column "b" could be thousands'],
    ['a,b\nx,1.234', NUMBERS, 'could be thousands or a fraction; give --decimal'],
    [
      'a;b\nx;1.5\ny;2,5',
      NUMBERS,
      'line 3: "2,5" in column "b" has another decimal mark than "1.5" on line 2',
    ],
    ...['n/a', '0x10', '5%', 'Infinity', '1.2.3', '12 34', '-'].map((cell) => [
      `a,b\nx,${cell}`,
      NUMBERS,
      `line 2: "${cell}" in column "b" is not a number`,
    ]),
    ...['9007199254740993', '1e999'].map((cell) => [
      `a,b\nx,${cell}`,
      NUMBERS,
      'is too long for a number',
    ]),
    [
      Buffer.concat([Buffer.from('a\né\n'), windows('é')]),
      '--key a',
      'line 3: the text is not utf-8;',
    ],
    [
      Buffer.concat([windows('a\né\n'), Buffer.from('é')]),
      '--key a',
      'line 2: the text is not utf-8;',
    ],
    [windows('a\nb\n\x81'), '--key a', 'line 3: the text is not utf-8'],
    [windows(`a\n${'b\r\n'.repeat(99_999)}é`), '--key a', 'line 100001: the text is not utf-8'],
    [windows(`a\n${'b\r\n'.repeat(99_999)}éa\nb`), '--key a', 'line 100001: the text is not utf-8'],
    [
      utf16('a\nb'),
      '--key a',
      'line 1: there is a zero byte; if the file is UTF-16, give --encoding',
    ],
    [windows('a\né'), '--key a --encoding utf8', 'line 2: the text is not utf-8;'],
    [utf16('\ufeffa\nb\n\ud800x'), '--key a', 'line 3: the text is not utf-16le'],
    [`a\n${'b\n'.repeat(50)}\0`, '--key a', 'line 52: there is a zero byte'],
    ['PK\x03\x04', '--key a', 'a spreadsheet or a zip archive'],
    [
      gzipSync(`a\n${range(9999).join('\n')}`).subarray(0, -20),
      '--key a',
      'its gzip data is damaged',
    ],
  ])('that is ambiguous or broken is refused (%#)', ([contents, flags, words]) =>
    expectRefusal(words, contents, flags),
  );

  test.for([
    ['"open', 'more\n', 'line 2: a quote is not closed, or the row is longer than 4 MiB'],
    ['', 'more', 'line 2: the row is longer than 4 MiB'],
  ])('whose row never ends is refused (%#)', async ([opening, more, words]) => {
    const cwd = temporaryFolder();
    const args = [
      '--max-old-space-size=150',
      MAIN,
      'build',
      '-',
      'out',
      '--format',
      'csv',
      '--key',
      'a',
    ];
    const child = start(process.execPath, args, { cwd, stdio: 'pipe' });
    function* endless() {
      yield `a\n${opening}`;
      for (;;) yield more.repeat(2 ** 16);
    }
    pipeline(endless(), child.stdin, () => undefined);
    const [message, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect([status, message.join(''), fs.readdirSync(cwd)]).toEqual([
      2,
      expect.stringContaining(words),
      [],
    ]);
  });
});

describe('lines', () => {
  test('give a set of those that are not blank', async () => {
    expect(await entriesOf('\ufeffa\r\n\r\n b \n \t\na\n"c', '', 'IN.TXT')).toEqual([
      'a',
      ' b ',
      '"c',
    ]);
  });

  const OBJECTS = '{"id":1,"tags":["a"],"$date":5}\n\n{"id":"007","tags":null}\n';
  test.for([
    [
      '--key id',
      [
        [1, { id: 1, tags: ['a'], $date: 5 }],
        ['007', { id: '007', tags: null }],
      ],
    ],
    [
      '--key id --value tags',
      [
        [1, ['a']],
        ['007', null],
      ],
    ],
    [
      '--key tags --key id --set',
      [
        [['a'], 1],
        [null, '007'],
      ],
    ],
  ])('of JSON objects take %s', async ([flags, expected]) => {
    expect(await entriesOf(gzipSync(OBJECTS), flags, 'in.ndjson.gz')).toEqual(expected);
  });

  test('of JSON get the codecs that the first row needs, or both with --objects', async () => {
    const mixed = '["a",1]\n["b",{"c":2}]';
    expect((await built('["a",1]', '', 'in.jsonl')).code).toBe(
      'const table = ReadonlyCuckooMap.open(path);',
    );
    await expectRefusal(
      'line 2: the value is an object, and that of the first row was not; give --objects',
      mixed,
      '',
      'in.jsonl',
    );
    const { table, code } = await built(mixed, '--objects', 'in.jsonl');
    expect([...table]).toEqual([
      ['a', 1],
      ['b', { c: 2 }],
    ]);
    expect(code).toContain('{ keyCodec: codecs.key, valueCodec: codecs.object }');
  });

  test.for([
    ['["a",1]\n[\n', '', 'line 2: each line must be JSON by itself'],
    ['{"a":1}', '', 'line 1: the line is no [key, value] pair; give --key'],
    ['[1,2]', '--key a', 'line 1: with --key each line must be an object'],
    [
      '{"a":1}\n{"b":1,"c":2}',
      '--key a',
      'line 2: there is no column "a"; the columns are "b", "c"',
    ],
    [
      '{"s":"12345678901234567891","a":12345678901234567891}',
      '--key s',
      'line 1: "12345678901234567891" is too long',
    ],
    ['[1,{"$other":"/a/"}]', '', 'line 1: $other stands for a value that cannot be made again'],
    ['[[1],1]\n\n[{"$map":[]},1]', '', 'line 3: codecs.key cannot store this Map'],
  ])('of JSON that are broken are refused (%#)', ([contents, flags, words]) =>
    expectRefusal(words, contents, flags, 'in.jsonl'),
  );

  const valueCodec = codecs.object.extend({
    URL: { class: URL, encode: String, decode: (href) => new URL(href) },
  });
  const rich = [
    new Date(5),
    new Map([[1n, new Set([undefined])]]),
    { $ref: Buffer.of(1) },
    Float32Array.of(-0),
    new URL('a:b'),
  ];
  test.for([
    [new CuckooMap(ODD_PRIMITIVES.map((key, i) => [key, ODD_PRIMITIVES.at(-i)])), '', {}],
    [new CuckooSet([...ODD_PRIMITIVES, 1e21, 2 ** 64, '\u2028', '\r']), '--set', {}],
    [
      new CuckooMap(
        rich.map((value, i) => [{ i, at: new Date(i) }, value]),
        { keyCodec: codecs.key, valueCodec },
      ),
      '',
      { keyCodec: codecs.key, valueCodec },
    ],
  ])('that dump prints give equal entries (%#)', async ([source, flags, options]) => {
    const cwd = temporaryFolder();
    await source.save(join(cwd, 'saved'));
    const { table, path } = await built(
      (await run(cwd, ['dump', 'saved'])).stdout,
      `--format jsonl ${flags}`,
      '-',
    );
    expect([...classOf(table).open(path, options)]).toStrictEqual([...source]);
  });
});

test.for([
  ['', 'in.dat', 'does not tell the format; give --format'],
  ['', '-', 'does not tell the format'],
  ['--format xml', 'in.csv', '--format must be csv, jsonl or lines'],
  ['--number a', 'in.jsonl', '--number does not go with the format jsonl'],
  ['--key a --value b --set', 'in.csv', '--value does not go with --set'],
  ['--value b', 'in.csv', '--value needs --key'],
  ['--key a --delimiter "', 'in.csv', '--delimiter must be a separator'],
  ['--key a --encoding klingon', 'in.csv', '--encoding must be a name'],
  ['--key a --quotes --no-quotes', 'in.csv', '--quotes does not go with --no-quotes'],
  ['--key a --null NA', 'in.csv', '--decimal and --null need --number'],
  ['--key a --number b --decimal ;', 'in.csv', '--decimal must be . or ,'],
  ['--no-quotes', 'in.jsonl', '--no-quotes does not go with the format jsonl'],
  ['--json', 'in.csv', 'The usage is: cuckoo-collections build INPUT OUTPUT'],
])('the flags "%s" for %s are refused', ([flags, name, words]) =>
  expectRefusal(words, 'a,b\n1,2', flags, name),
);

test('a missing input is named, and the input is never the output', async () => {
  const cwd = temporaryFolder();
  expect((await run(cwd, ['build', 'in.txt', 'out'])).stderr).toMatch(/ENOENT.*in\.txt/);
  fs.writeFileSync(join(cwd, 'in.txt'), 'a');
  expect((await run(cwd, ['build', 'in.txt', './in.txt'])).stderr).toMatch(
    'OUTPUT would replace INPUT',
  );
  expect(fs.readdirSync(cwd)).toEqual(['in.txt']);
});

test('only build loads the parser of CSV', async () => {
  const { path } = await built('a', '', 'in.txt');
  const probe = join(temporaryFolder(), 'probe.cjs');
  fs.writeFileSync(
    probe,
    `require(${JSON.stringify(root)}); process.on('exit', () => console.error(/papaparse/.test(Object.keys(require.cache))));`,
  );
  const loads = (...args) =>
    spawnSync(process.execPath, ['-r', probe, MAIN, ...args], { encoding: 'utf8' }).stderr;
  expect([loads('dump', path), loads('build', join(path, '..', 'in.txt'), path)]).toEqual([
    'false\n',
    'true\n',
  ]);
});

test('on a terminal it shows progress, and takes that away at the end', (context) => {
  const [script, ...flags] = needs(context, ['script', '/dev/null', '-qec']);
  const cwd = temporaryFolder();
  fs.writeFileSync(join(cwd, 'in.txt'), 'a');
  const { stdout } = spawnSync(
    script,
    [...flags, `'${process.execPath}' '${MAIN}' build in.txt out`],
    { cwd, encoding: 'utf8' },
  );
  expect(stdout).toContain('\rReading 0 rows\x1b[K');
  expect(stdout).toContain('\r\x1b[K1 row, 0 repeated keys');
});

posix('an interrupt leaves nothing behind', async () => {
  const cwd = temporaryFolder();
  const child = start(process.execPath, [MAIN, 'build', '-', 'out', '--format', 'lines'], { cwd });
  child.stdin.write('line\n'.repeat(1000));
  await expect.poll(() => fs.readdirSync(cwd)).toHaveLength(1);
  child.kill('SIGINT');
  expect([await once(child, 'exit'), fs.readdirSync(cwd)]).toEqual([[null, 'SIGINT'], []]);
});
