// Where an engine has a fast path for its own maps and sets, it must still read our entries. For any
// runtime: node test/support/engine-paths.cjs
const assert = require('node:assert');
const { inspect, isDeepStrictEqual } = require('node:util');
const { serialize } = require('node:v8');
const library = require('../../dist/bundle.js');

const ALGEBRA = [
  ...['union', 'intersection', 'difference', 'symmetricDifference'],
  ...['isSubsetOf', 'isSupersetOf', 'isDisjointFrom'],
].filter((name) => name in Set.prototype);

const listed = (result) => (typeof result === 'boolean' ? result : [...result]);

/** Each gives plain data. */
const USES = {
  'new Set': (it) => [...new Set(it)],
  'new Map': (it) => [...new Map(it instanceof Map ? it : it.entries())],
  spreading: (it) => [[...it], Array.of(...it)],
  destructuring: ([first, ...rest]) => [first, rest],
  'for...of': (it) => {
    const seen = [];
    for (const item of it) seen.push(item);
    return seen;
  },
  'Array.from': (it) => [Array.from(it), Array.from(it, String), Array.from(it.keys())],
  'Object.fromEntries': (it) => Object.fromEntries(it instanceof Map ? it : it.entries()),
  'a typed array': (it) => [...Int32Array.from(it.values()), ...new Int32Array(it.values())],
  'set algebra': (it) =>
    [[], [0, 1], [...it.keys()], [...it.keys(), -1]].flatMap((values) =>
      ALGEBRA.map((name) => listed(new Set(values)[name](it))),
    ),
};

function check(Ours, BuiltIn, size) {
  const items = (from) =>
    Array.from({ length: size }, (_, i) => (BuiltIn === Map ? [i + from, i] : i + from));
  const [ours, theirs] = [new Ours(items(0)), new BuiltIn(items(0))];
  const about = (what) => `${what}, of a ${Ours.name} of ${size}`;
  for (const [name, use] of Object.entries(USES)) {
    // Often enough for the optimizing compilers to have their turn.
    for (let i = 0; i < 3000 / (size + 1); i++) [ours, theirs].forEach(use);
    assert.deepStrictEqual(use(ours), use(theirs), about(name));
  }
  const same = Object.freeze(new Ours(items(0).reverse()));
  const others = [new Ours([...items(0), ...items(size), BuiltIn === Map ? [-1, 0] : -1])];
  if (size !== 0) others.push(new Ours(items(1)), new BuiltIn(items(1)));
  assert.deepStrictEqual(ours, same, about('deep comparison'));
  for (const other of others) {
    assert.notDeepStrictEqual(ours, other, about('deep comparison'));
    assert.notDeepEqual(other, ours, about('loose comparison'));
    assert.ok(!isDeepStrictEqual({ it: ours }, { it: other }), about('isDeepStrictEqual'));
  }
  const { port1 } = new MessageChannel();
  for (const copy of [structuredClone, serialize, (it) => port1.postMessage(it)])
    assert.throws(() => copy({ ours }), /Pass new Map\(it\)/, about('copying'));
  port1.close();
  assert.ok(inspect(ours).startsWith(`${Ours.name}(${size}) {`), about('inspect'));
}

for (const size of [0, 1, 2, 3, 12, 200]) {
  for (const name of ['CuckooMap', 'ReadonlyCuckooMap']) check(library[name], Map, size);
  for (const name of ['CuckooSet', 'ReadonlyCuckooSet']) check(library[name], Set, size);
}
console.log('ok');
