// Every class with every codec, beside a plain Map. Codecs, the clock, sizeCalculation, getters and
// iterators are all user code, and the nth call of any of them throws, or uses the collection.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { CuckooCache, CuckooMap, CuckooSet, CuckooTable } from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CODINGS, scribble } from './support/codings';
import { range, SEED } from './support/values';

class Injected extends Error {}

/** Counts the calls of user code, and springs at one of them. */
class Trap {
  left = -1;
  sprungIn = undefined;

  arm(calls, action) {
    Object.assign(this, { left: calls, action, sprungIn: undefined });
  }

  enter(place) {
    if (this.left-- !== 0) return;
    this.sprungIn = place;
    this.action();
  }

  around(place, body) {
    return (...args) => {
      this.enter(place);
      return body(...args);
    };
  }
}

/** An operation is what to do to ours and what to do to the model, on keys `a` and `b`. */
function operationsFor({ key, value, keyOf, valueFrom, trap }) {
  const found = (item) => (item === undefined ? undefined : valueFrom(item));
  const getters = (numbers, wrap) =>
    numbers.reduce(
      (list, n, i) => Object.defineProperty(list, i, { get: trap.around('getter', () => wrap(n)) }),
      [],
    );
  const setLike = (numbers) => ({
    size: new Set(numbers).size,
    has: trap.around('has', (item) => numbers.includes(keyOf(item))),
    *keys() {
      for (const n of new Set(numbers)) yield trap.around('keys', key)(n);
    },
  });
  const none = () => undefined;
  const inPlace = (method, change) => [
    (it, a, b) => none(it[method](setLike([a, b]))),
    (model, a, b) => none(change(model, [...new Set([a, b])])),
  ];
  const shared = {
    has: [(it, a) => it.has(key(a)), (model, a) => model.has(a)],
    delete: [(it, a) => it.delete(key(a)), (model, a) => model.delete(a)],
  };
  const keyed = {
    ...shared,
    put: [(it, a, b) => none(it.set(key(a), value(b))), (model, a, b) => none(model.set(a, b))],
    get: [(it, a) => found(it.get(key(a))), (model, a) => model.get(a)],
  };
  const batches = {
    hasBatch: [
      (it, a, b) => [...it.hasBatch(getters([a, b], key))],
      (model, a, b) => [a, b].map((n) => Number(model.has(n))),
    ],
    deleteBatch: [
      (it, a, b) => it.deleteBatch(getters([a, b], key)),
      (model, a, b) => [a, b].filter((n) => model.delete(n)).length,
    ],
  };
  const addEach = (model, numbers) => numbers.map((n) => model.set(n, n));
  return {
    map: {
      ...keyed,
      ...batches,
      getBatch: [
        (it, a, b) => it.getBatch(getters([a, b], key)).map(found),
        (model, a, b) => [model.get(a), model.get(b)],
      ],
      setBatch: [
        (it, a, b) => none(it.setBatch(getters([a, b], key), getters([b, a], value))),
        (model, a, b) => none(model.set(a, b).set(b, a)),
      ],
      // Of a key that re-entry leaves alone, since the standard lets the outer call overwrite.
      getOrInsertComputed: [
        (it, a, b) =>
          found(
            it.getOrInsertComputed(
              key(a + 100),
              trap.around('callback', () => value(b)),
            ),
          ),
        (model, a, b) => model.set(a + 100, model.get(a + 100) ?? b).get(a + 100),
      ],
    },
    set: {
      ...shared,
      ...batches,
      put: [(it, a) => none(it.add(key(a))), (model, a) => none(model.set(a, a))],
      insert: [(it, a) => it.insert(key(a)), (model, a) => model.size < model.set(a, a).size],
      insertBatch: [
        (it, a, b) => [...it.insertBatch(getters([a, b], key))],
        (model, a, b) => [a, b].map((n) => Number(model.size < model.set(n, n).size)),
      ],
      addBatch: [
        (it, a, b) => none(it.addBatch(getters([a, b], key))),
        (model, a, b) => none(addEach(model, [a, b])),
      ],
      formUnion: inPlace('formUnion', addEach),
      subtract: inPlace('subtract', (model, numbers) => numbers.map((n) => model.delete(n))),
      formIntersection: inPlace('formIntersection', (model, numbers) =>
        [...model.keys()].map((n) => numbers.includes(n) || model.delete(n)),
      ),
      formSymmetricDifference: inPlace('formSymmetricDifference', (model, numbers) =>
        numbers.map((n) => model.delete(n) || model.set(n, n)),
      ),
    },
    cache: {
      ...keyed,
      peek: [(it, a) => found(it.peek(key(a))), keyed.get[1]],
      setWithTtl: [
        (it, a, b) =>
          none(
            it.set(
              key(a),
              value(b),
              Object.defineProperty({}, 'ttl', { get: trap.around('option', () => 9) }),
            ),
          ),
        keyed.put[1],
      ],
    },
  };
}

const PLAIN = { name: 'no', wrap: (n) => (n % 2 === 0 ? n : `${n}`), unwrap: Number };

function setUp(kind, { codec: given, wrap, unwrap }, spied) {
  const trap = new Trap();
  const codec =
    given && spied
      ? { encode: trap.around('encode', given.encode), decode: trap.around('decode', given.decode) }
      : given;
  const options = { seed: 1, keyCodec: codec, valueCodec: codec };
  const cacheWith = (policy) =>
    new CuckooCache({
      ...options,
      policy,
      maxBytes: 1e6,
      now: trap.around('now', () => 0),
      sizeCalculation: trap.around('size', () => 400),
      dispose: trap.around('dispose', () => {}),
    });
  const subject = {
    map: () => new CuckooMap(null, options),
    set: () => new CuckooSet(null, { seed: 1, keyCodec: codec }),
    cache: () => cacheWith(undefined),
    'cache under LRU': () => cacheWith('lru'),
  }[kind]();
  // A codec's own argument is for the codec to look after, and so is not scratch.
  const key = (n) => wrap(n, spied, 0);
  const value = (n) => wrap(n, spied, 1);
  const operations = operationsFor({ key, value, keyOf: unwrap, valueFrom: unwrap, trap })[
    kind.split(' ')[0]
  ];
  const contents = () =>
    kind === 'set'
      ? new Map(Array.from(subject, (item) => new Array(2).fill(unwrap(item))))
      : new Map(Array.from(subject, (entry) => entry.map(unwrap)));
  return { trap, subject, operations, contents };
}

const small = fc.nat(5);
const programs = fc.array(
  fc.record({
    choice: fc.nat(),
    a: small,
    b: small,
    calls: fc.nat(6),
    inner: fc.option(fc.tuple(fc.constantFrom('put', 'delete'), small, small)),
    throws: fc.boolean(),
  }),
  { maxLength: 60, size: 'max' },
);

function runStep({ trap, subject, operations, contents }, model, step) {
  const { choice, a, b, calls, inner, throws } = step;
  const names = Object.keys(operations);
  const name = names[choice % names.length];
  const [ours, theirs] = operations[name];
  const reenter = (target, side) => inner && operations[inner[0]][side](target, inner[1], inner[2]);
  const digest = subject.digest();
  trap.arm(calls, () => {
    if (throws) throw new Injected();
    // An option is read before any argument is, so scribbling there would change the arguments.
    if (trap.sprungIn === 'option') return;
    reenter(subject, 0);
    new CuckooMap([['other', 1]]).keys().next();
    scribble();
  });
  let result: unknown;
  let threw = false;
  try {
    result = ours(subject, a, b);
  } catch (error) {
    if (!(error instanceof Injected)) throw error;
    threw = true;
  }
  const { sprungIn } = trap;
  trap.arm(-1);
  assert.equal(threw, throws && sprungIn !== undefined, `${name} hid an error`);
  const state = contents();

  // The listed exceptions: a cache decodes and disposes after it has done its work.
  if (threw && subject instanceof CuckooCache && ['decode', 'dispose'].includes(sprungIn)) {
    theirs(model, a, b);
  } else if (threw) {
    assert.equal(subject.digest(), digest, `${name} left a trace after ${sprungIn} threw`);
  } else if (sprungIn === undefined || sprungIn === 'option') {
    assert.deepEqual(result, theirs(model, a, b), name);
  } else {
    // The inner call counts as wholly before the outer one, or wholly after.
    const [before, after] = [new Map(model), new Map(model)];
    reenter(before, 1);
    const outcomes = [
      [theirs(before, a, b), before],
      [theirs(after, a, b), after],
    ];
    reenter(after, 1);
    assert.ok(
      outcomes.some((outcome) => isDeepStrictEqual(outcome, [result, state])),
      `${name} went wrong after ${sprungIn} re-entered`,
    );
    return state;
  }
  assert.deepEqual(state, model, name);
  return model;
}

describe.each(['map', 'set', 'cache', 'cache under LRU'])('a %s', (kind) => {
  test.each([PLAIN, ...CODINGS])('with $name codec behaves as the model does', (coding) => {
    const property = fc.property(programs, fc.boolean(), (program, spied) => {
      const context = setUp(kind, coding, spied);
      program.reduce((model, step) => runStep(context, model, step), new Map());
      const { subject } = context;
      expect(subject.size).toBe(context.contents().size);
    });
    fc.assert(property, { seed: SEED, numRuns: 150 });
  });
});

test.each(['throws', 'inserts'])("a table is right after an item's getter %s", (action) => {
  const itemOf = (id) => ({ id, bucket1: id % 2, bucket2: 1 - (id % 2), data: Uint8Array.of(id) });
  for (const calls of range(4)) {
    const trap = new Trap();
    const table = new CuckooTable({ numBuckets: 2, bucketDepth: 1, itemSize: 1 });
    const item = new Proxy(itemOf(1), { get: trap.around('getter', Reflect.get) });
    trap.arm(calls, () => (action === 'throws' ? JSON.parse('{') : table.insert(itemOf(3))));
    if (action === 'throws') expect(() => table.insert(item)).toThrow(SyntaxError);
    else expect(table.insert(item)).toBe(true);
    expect(Array.from(table, ({ id, data }) => `${id}:${data}`).sort()).toEqual(
      action === 'throws' ? [] : ['1:1', '3:3'],
    );
  }
});
