// What the command build is measured against: csv-parse feeding better-sqlite3 in one transaction.
// The arguments are the CSV file, the database, and the columns of the key.
import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Transform } from 'node:stream';
import { finished } from 'node:stream/promises';
import { root } from '../scripts/shell.mjs';

interface Statement {
  run(cells: string[]): unknown;
}
interface Database {
  exec(sql: string): void;
  prepare(sql: string): Statement;
  close(): void;
}

const requirePeer = createRequire(join(root, 'bench', 'peers', 'package.json'));
const { parse } = requirePeer('csv-parse') as { parse(): Transform };
const Sqlite = requirePeer('better-sqlite3') as new (path: string) => Database;

const [input, output, ...keys] = process.argv.slice(2);
const list = (names: string[]): string => names.map((name) => `"${name}"`).join(', ');
const database = new Sqlite(output);
let insert: Statement | undefined;
database.exec('BEGIN');
const rows = createReadStream(input).pipe(parse());
rows.on('data', (cells: string[]) => {
  if (insert !== undefined) return void insert.run(cells);
  database.exec(`CREATE TABLE rows (${list(cells)}, PRIMARY KEY (${list(keys)}))`);
  insert = database.prepare(`INSERT OR REPLACE INTO rows VALUES (${cells.map(() => '?')})`);
});
await finished(rows);
database.exec('COMMIT');
database.close();
