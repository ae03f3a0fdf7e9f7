// For the project `native`, which runs the tests of maps and sets again with no entry on the heap.
import { createRequire } from 'node:module';

const { Contents } = createRequire(import.meta.url)('../../dist/collections/contents.js');
Contents.prototype.setOnHeap = () => false;
