// A file gives the table of the clean file, or a refusal that names the line, the cause and the flag.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ReadonlyCuckooSet } from 'cuckoo-collections';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from './support/child';
import { entriesOf, expectRefusal, run } from './support/command';
import { range } from './support/values';

const bytes = (text) => Buffer.from(text, 'latin1');
const PAIRS = '--key k --value v';
const NUMBERS = `${PAIRS} --number v`;
const SWALLOWING = 'k\tv\na\t"Open\nb\tMiddle\nc\t12"\n';
const LATE_COMMA = `k;v\na;1.200\n${'b;7\n'.repeat(50_000)}c;0,5`;

/** A name, the file, the flags, the entries as an object or the words of the refusal, and the file's name. */
const CASES = {
  quotes: [
    ['that swallow rows', SWALLOWING, PAIRS, 'line 2: a quoted cell has a tab and a line break'],
    ['as text', SWALLOWING, `${PAIRS} --no-quotes`, { a: '"Open', b: 'Middle', c: '12"' }],
    ['that are meant', SWALLOWING, `${PAIRS} --quotes`, { a: 'Open\nb\tMiddle\nc\t12' }],
    ['around a line break alone', 'k\tv\na\t"x\ny"', PAIRS, { a: 'x\ny' }],
    ['at the start of a cell', 'k\tv\na\t"Red" Sea\n', PAIRS, 'give --no-quotes'],
    ['at the start, as text', 'k\tv\na\t"Red" Sea\n', `${PAIRS} --no-quotes`, { a: '"Red" Sea' }],
    [
      'around every line ending',
      'k,v\r\na,"1\r\n2\n3\r4"\nb,"\r"\r\n',
      PAIRS,
      { a: '1\r\n2\n3\r4', b: '\r' },
    ],
    ['around a name', 'k,"two\r\nlines"\r\na,b', '--key k', { a: { k: 'a', 'two\r\nlines': 'b' } }],
    ['around a key of spaces', 'k,v\n" ",\n , \n"",""', PAIRS, { ' ': '' }],
  ],
  headers: [
    ["R's", '"","x"\n"1",5\n"2",6\n', '--key 1', { 1: { 1: '1', x: '5' }, 2: { 1: '2', x: '6' } }],
    [
      "R's, one name short",
      '"x"\t"y"\n"1"\t5\t6\n"2"\t7\t8\n',
      '--key x',
      'line 2: the row has too many cells: 3, for 2 columns; the header is one name short',
    ],
    [
      "R's, one name short, by number",
      '"x","y"\n"1",5,6\n',
      '--key 1',
      'line 1: there is no column "1"',
    ],
    [
      'of one column',
      'name\nal\nname, first\nbo',
      '--key name --set',
      'line 3: this could be the header, as could line 1',
    ],
    [
      'under a title that is a name',
      'k\n\nk;v\na;b',
      '--key k',
      'line 3: this could be the header',
    ],
    [
      'under a title of their shape',
      'Sales,May\nk,v\na,b',
      PAIRS,
      'if the header is line 2, leave this one out with --comment',
    ],
    ['under that title, left out', 'Sales,May\nk,v\na,b', `${PAIRS} --comment Sales`, { a: 'b' }],
    ['under many blank lines', `${'\r\n'.repeat(300_000)}k;v\na;b`, PAIRS, { a: 'b' }],
    ['under many comments', `${'# a note\tof two\n'.repeat(30_000)}k\tv\na\tb`, PAIRS, { a: 'b' }],
    ['in another case', 'SKU,Name\na,b', '--key sku', { a: { SKU: 'a', Name: 'b' } }],
    [
      'in another case, in JSON',
      '{"SKU":"a","Name":"b"}',
      '--key sku --value name',
      { a: 'b' },
      'in.jsonl',
    ],
    [
      'in two other cases',
      'SKU,Sku\na,b',
      '--key sku',
      'line 1: two columns are named "SKU" and "Sku"',
    ],
    ['in that case and another', 'K,k,v\nx,a,b', PAIRS, { a: 'b' }],
    ['with a repeat that is not stored', 'k,x,v,x\na,1,b,2', PAIRS, { a: 'b' }],
    ['with a repeat that is', 'k,v,v\na,1,2', PAIRS, 'line 1: two columns are named "v"'],
    ['with spaces, before quotes', '"k", "v"\n"a", "x, ""y"", z"\n', PAIRS, { a: 'x, "y", z' }],
    ['with spaces, before a key', 'v, k\nx, a\ny,b\nz,  c', PAIRS, { a: 'x', b: 'y', ' c': 'z' }],
    ['with spaces that align', 'v,     k\nlong,  a', PAIRS, { a: 'long' }],
    ['with no spaces', 'v,k\nx, a', PAIRS, { ' a': 'x' }],
  ],
  rows: [
    [
      'with empty cells past the header',
      'k,v\na,b,\nc,d,, \n',
      '--key k',
      { a: { k: 'a', v: 'b' }, c: { k: 'c', v: 'd' } },
    ],
    [
      'with no header, under blank lines',
      `${'\n'.repeat(300_000)}a;b\nc;d`,
      '--no-header --key 1 --value 2',
      { a: 'b', c: 'd' },
    ],
    [
      'with no header, under padded lines',
      ';;\n;;\na;b\nc;d',
      '--no-header --key 1 --value 2',
      { a: 'b', c: 'd' },
    ],
    [
      'with an optional last cell',
      'a,b\nc,d,e\n',
      '--no-header --key 1',
      { a: { 1: 'a', 2: 'b' }, c: { 1: 'c', 2: 'd', 3: 'e' } },
    ],
    ['with an optional value', 'a,b\nc,d,e\n', '--no-header --key 1 --value 3', { a: '', c: 'e' }],
    [
      'of which few have a separator',
      'a\nb\nc;d\n',
      '--no-header --key 1',
      'line 3: this row may have a separator',
    ],
    [
      'of one column in a .tsv',
      'k\nLee, Al\n',
      '--key k --value k',
      { 'Lee, Al': 'Lee, Al' },
      'in.tsv',
    ],
    [
      'split by a lone CR',
      'k\tv\na\tx\ry\n',
      `${PAIRS} --no-quotes`,
      'line 3: a carriage return cuts the row short',
    ],
    [
      'of joined files',
      '\ufeff"k","v"\na,b\n\ufeff"k","v"\nc,"\n\ufeff"',
      PAIRS,
      { a: 'b', c: '\n\ufeff' },
    ],
  ],
  comments: [
    [
      'between rows',
      'k,v\na,b\n#note\nc,d',
      PAIRS,
      "line 3: this looks like a comment; give --comment='#'",
    ],
    [
      'as a footnote',
      'k,v\na,b\n(1 row)',
      PAIRS,
      "line 3: this looks like a comment; give --comment='(1'",
    ],
    ['as wide as a row', 'k,v\n# one, two\na,b', PAIRS, 'line 2: this looks like a comment'],
    ['that name the columns', '# has, k, v\nk,v\na,b', PAIRS, 'line 2: this could be the header'],
    [
      'left out',
      'k,v\n#x,"y\na,"b\n#c"\n#\nd,e,f',
      `${PAIRS} --comment #`,
      'line 6: the row has too many',
    ],
    [
      'left out, but not of a cell',
      '//\nk, v\n//x, "y\na, "b\n//c"\n//',
      `${PAIRS} --comment //`,
      { a: 'b\n//c' },
    ],
    ['that are keys', 'k,v\n#fff,white\n"# of",x', PAIRS, { '#fff': 'white', '# of': 'x' }],
    ['that are said to be keys', 'k,v\n# of,x', `${PAIRS} --comment=`, { '# of': 'x' }],
    ['in lines', '# hosts\na', '', 'line 1: this looks like a comment', 'in.txt'],
    ['in JSON, left out', '# rows\n["a",1]', '--comment #', { a: 1 }, 'in.jsonl'],
  ],
  numbers: [
    ['settled by a later cell', 'k,v\na,"1,200"\nb,5.25', NUMBERS, { a: 1200, b: 5.25 }],
    ['settled by one far down', LATE_COMMA, NUMBERS, { a: 1200, b: 7, c: 0.5 }],
    [
      'settled too late for a pipe',
      LATE_COMMA,
      `${NUMBERS} --format csv`,
      'line 2: "1.200" in column "v" could be thousands',
      '-',
    ],
    [
      'that nothing settles',
      'k\tv\na\t1.200\nb\t500',
      NUMBERS,
      'line 2: "1.200" in column "v" could be thousands or a fraction; give --decimal',
    ],
    ['with a point', 'k\tv\na\t1.200', `${NUMBERS} --decimal .`, { a: 1.2 }],
    ['with a comma', 'k\tv\na\t1.200', `${NUMBERS} --decimal ,`, { a: 1200 }],
    [
      'against --decimal',
      'k\tv\na\t1.5',
      `${NUMBERS} --decimal ,`,
      'line 2: "1.5" in column "v" has another decimal mark',
    ],
    [
      'that are absent',
      'k,v\na,NA\nb,-999\nc,1',
      `${NUMBERS} --null NA --null=-999`,
      { a: null, b: null, c: 1 },
    ],
    ['that may be absent', 'k,v\na,NA', NUMBERS, 'give it to --null'],
    [
      'that are large and exact',
      'k,v\na,6.02214076e23\nb,9007199254740992.0\nc,1.2345678901234568e+25',
      NUMBERS,
      { a: 6.02214076e23, b: 2 ** 53, c: 1.2345678901234568e25 },
    ],
    ...['9007199254740993.0', '9007199254740.993e3', '1e400', '-1e-400'].flatMap((text) => [
      [
        `such as ${text}`,
        `k,v\na,${text}`,
        NUMBERS,
        `line 2: "${text}" in column "v" is too long for a number`,
      ],
      [
        `such as ${text} in JSON`,
        `{"k":"a","v":[${text}]}`,
        PAIRS,
        `line 1: "${text}" is too long for a number`,
        'in.jsonl',
      ],
    ]),
    [
      'that are long, and not stored',
      '{"k":"a","n":1413617112501850121,"v":"\\\\\\"1e400"}',
      PAIRS,
      { a: '\\"1e400' },
      'in.jsonl',
    ],
  ],
  bytes: [
    [
      'of Russian',
      bytes('k,v\na,\xcc\xe8\xf0'),
      PAIRS,
      'line 2: the text is not utf-8; give --encoding, such as --encoding windows-1252',
    ],
    [
      'of Russian, named',
      bytes('k,v\na,\xcc\xe8\xf0'),
      `${PAIRS} --encoding windows-1251`,
      { a: 'Мир' },
    ],
    ['of Korean', bytes('k,v\na,\x8c\x63\xb9\xe6'), `${PAIRS} --encoding euc-kr`, { a: '똠방' }],
    [
      'of Japanese',
      bytes('k,v\na,\x93\x8c\x8b\x9e'),
      `${PAIRS} --encoding shift_jis`,
      { a: '東京' },
    ],
    ['with a zero', 'k,v\na,b\nc,d\0e', PAIRS, 'line 3: there is a zero byte\n'],
    ...[4096, 2 ** 17].flatMap((size) => [
      [
        `of gzip, with ${size} zeroes between members`,
        Buffer.concat([gzipSync('k,v\n'), Buffer.alloc(size), gzipSync('a,b\n')]),
        PAIRS,
        'more after a run of zero bytes',
      ],
      [
        `of gzip, with ${size} zeroes at the end`,
        Buffer.concat([gzipSync('k,v\n'), gzipSync('a,b\n'), Buffer.alloc(size)]),
        PAIRS,
        { a: 'b' },
      ],
    ]),
  ],
};

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  test.for(cases)('%s', async ([, contents, flags, expected, name]) => {
    if (typeof expected === 'string') await expectRefusal(expected, contents, flags, name);
    else expect(Object.fromEntries(await entriesOf(contents, flags, name))).toEqual(expected);
  });
});

test.runIf(process.platform !== 'win32')(
  'the printed code opens an output of any name',
  async () => {
    const cwd = temporaryFolder();
    const output = join(cwd, `${range(40).join('')}\n'\\\u202e${'x'.repeat(20)}`);
    fs.writeFileSync(join(cwd, 'in.txt'), 'a');
    const code = (await run(cwd, ['build', 'in.txt', output])).stdout.trimEnd().split('\n').at(-1);
    expect([
      ...new Function('ReadonlyCuckooSet', `${code} return table;`)(ReadonlyCuckooSet),
    ]).toEqual(['a']);
  },
);
