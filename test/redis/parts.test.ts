import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEED } from '../support/values';

const require = createRequire(import.meta.url);
const { Dependents } = require('../../dist/redis/dependents.js');
const { nameOfCommand } = require('../../dist/redis/names.js');
const { pack, unpack } = require('../../dist/redis/replies.js');

const awkward = fc.string({ unit: fc.constantFrom(...'\0\x01:b1é\ud800"') });
const buffer = fc.uint8Array().map((bytes) => Buffer.from(bytes));

test('any reply comes back as it was', () => {
  const { reply } = fc.letrec((tie) => ({
    reply: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(awkward, buffer, fc.double(), fc.bigInt(), fc.constantFrom(null, true, false)),
      fc.array(tie('reply')),
      fc.array(tie('reply')).map((items) => new Set(items)),
      fc.array(fc.tuple(awkward, tie('reply'))).map((pairs) => new Map(pairs)),
      fc.dictionary(fc.oneof(awkward, fc.constant('__proto__')), tie('reply')),
    ),
  }));
  fc.assert(
    fc.property(
      reply,
      (each) => Object(pack(each)) !== pack(each) && isDeepStrictEqual(unpack(pack(each)), each),
    ),
    { seed: SEED, numRuns: 2000 },
  );
  expect(pack(['fine', new Error('not')])).toBe(undefined);
});

test('commands that differ have different names', () => {
  const long = 'v'.repeat(300);
  const commands = [
    ['1:a'],
    ['1', 'a'],
    ['1a'],
    ['é'],
    [Buffer.of(0xe9)],
    [Buffer.of(0xff)],
    [Buffer.of(0xfe)],
    ['', ''],
    [''],
    [long, '\ud800'],
    [long, '\ud801'],
  ];
  const names = [undefined, { 36: Buffer }, { 37: Map }].flatMap((mapping) =>
    commands.map((args) => nameOfCommand(args, mapping)),
  );
  expect(new Set(names).size).toBe(names.length);
});

test('the index agrees with a model, and leaves nothing behind', () => {
  const keys = ['', 'a', 'aa', '1:a', '\0'];
  const step = fc.tuple(
    fc.constantFrom(...'abcdefg', 'aa'),
    fc.array(fc.constantFrom(...keys), { minLength: 1 }),
  );
  const property = fc.property(fc.array(step, { size: 'large' }), (steps) => {
    const [index, model] = [new Dependents(), new Map()];
    for (const [name, its] of steps) {
      if (model.delete(name)) index.remove(name);
      else index.add(name, model.set(name, its).get(name));
    }
    for (const key of keys) {
      for (let name = index.first(key); name !== undefined; name = index.first(key)) {
        expect(model.get(name)).toContain(key);
        model.delete(name);
        index.remove(name);
      }
      expect([...model.values()].flat()).not.toContain(key);
    }
    expect(index.map.size).toBe(0);
  });
  fc.assert(property, { seed: SEED });
});
