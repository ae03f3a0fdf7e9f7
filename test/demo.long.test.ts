import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, temporaryFolder } from './support/child';

const demo = (...args) =>
  spawnSync(process.execPath, ['out/bench/demo/main.mjs', ...args], {
    cwd: root,
    encoding: 'utf8',
  });

function count(contents) {
  const path = join(temporaryFolder(), 'lines.txt');
  writeFileSync(path, contents);
  return demo(path);
}

const TEXT = 'é\nb\n\né\nè\nb';

test.each([
  ['UTF-8', TEXT],
  ['a final newline', `${TEXT}\n`],
  ['a byte-order mark and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}\r\n`],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
])('counts distinct lines with %s', (_, contents) => {
  expect(count(contents).stdout).toBe('4 distinct lines of 6\n2 "é"\n2 "b"\n');
});

test('shows the ten commonest lines, short and with no control characters', () => {
  const lines = Array.from({ length: 12 }, (_, i) => `${i}\n`.repeat(i + 1));
  const output = count(`${lines.join('')}${`\x1b\u009b${'x'.repeat(200)}\n`.repeat(100)}`).stdout;
  expect(output.split('\n')).toEqual([
    '13 distinct lines of 178',
    `100 "\\u001b\ufffd${'x'.repeat(98)}…"`,
    ...[11, 10, 9, 8, 7, 6, 5, 4, 3].map((i) => `${String(i + 1).padStart(3)} "${i}"`),
    '',
  ]);
});

test('a CRLF across two reads is one line ending', () => {
  expect(count(`${'x'.repeat(2 ** 20 - 1)}\r\ny\r\n`).stdout).toBe('2 distinct lines of 2\n');
});

test('names the cause when it cannot read a file', () => {
  expect(demo('no-such-file')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no-such-file.*no such file/),
  });
  expect(count(Buffer.from(TEXT, 'utf16le'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('UTF-16 without'),
  });
});

test('fills, compares, saves and verifies', () => {
  expect(demo('--keys', '20000')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /ReadonlyCuckooMap +CuckooMap +Map\n.*Full GC pause( +[\d.]+ ms){3}\n.*verified/s,
    ),
  });
});
