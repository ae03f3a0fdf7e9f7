// For each path on its input: opens that table and keeps it, reads every entry by iteration
// and by its key, and prints how many there were.
import { createInterface } from 'node:readline';
import { ReadonlyCuckooMap } from 'cuckoo-collections';

const tables: ReadonlyCuckooMap[] = [];
for await (const path of createInterface(process.stdin)) {
  const table = ReadonlyCuckooMap.open(path);
  tables.push(table);
  let found = 0;
  for (const [key, value] of table) if (table.get(key) === value) found++;
  console.log(found);
}
