// For the project `native`, which runs the tests of maps and sets again with no entry on the heap.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
// The bundle hides its classes, so the modules that it was made from take its place.
require('../../dist/index.js');
const [bundle, modules] = ['bundle', 'index'].map((name) =>
  require.resolve(`../../dist/${name}.js`),
);
require.cache[bundle] = require.cache[modules];
const { Contents } = require('../../dist/collections/contents.js');
Contents.prototype.setOnHeap = () => false;

// Or else these tests would only repeat the others.
const { CuckooMap } = await import('cuckoo-collections');
if (CuckooMap !== require(modules).CuckooMap) throw new Error('The tests have loaded the bundle');
