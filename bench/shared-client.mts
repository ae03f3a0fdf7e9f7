// One of the processes that use a shared cache at once. It says when it is ready, and at each line
// that it reads makes a million calls, a tenth of them writes, and prints how many.
import { createInterface } from 'node:readline';
import { SharedCuckooCache } from 'cuckoo-collections';
import { zipfIndexes } from './keys.mjs';
import { expect } from './measure.mjs';
import { key, value } from './workloads/shared.mjs';

const { options, size, seed } = JSON.parse(process.argv[2]);
const cache = new SharedCuckooCache<string, string>(options);
const keys = Array.from(zipfIndexes(size, seed), (i) => key(i));
const values = Array.from({ length: 1000 }, (_, i) => value(i));

function run(): void {
  for (let i = 0; i < keys.length; i++) {
    if (i % 10 === 0) cache.set(keys[i], values[i % values.length]);
    else expect(cache.get(keys[i])?.length, 100, 'a hit');
  }
}

run();
console.log('ready');
for await (const _ of createInterface(process.stdin)) {
  run();
  console.log(keys.length);
}
