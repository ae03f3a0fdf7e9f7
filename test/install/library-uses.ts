// Ordinary uses of a map or a set with other libraries.
import assert from 'node:assert';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { BSON } from 'bson';
import { tools } from './environment';

const load = createRequire(join(tools, 'package.json'));
const [chai, lodash, immer, toolkit] = ['chai', 'lodash', 'immer', 'es-toolkit'].map(load);
const [R, Immutable, vue, z, v] = ['ramda', 'immutable', '@vue/reactivity', 'zod', 'valibot'].map(
  load,
);
const jest = load('expect');
immer.enableMapSet();

/** Turns an assertion into a comparison. */
const passes = (check) => (a, b) => {
  try {
    check(a, b);
    return true;
  } catch (error) {
    if (error.name === 'AssertionError' || 'matcherResult' in error) return false;
    throw error;
  }
};

export const COMPARISONS = {
  'assert.deepStrictEqual': passes(assert.deepStrictEqual),
  'assert.deepEqual': passes(assert.deepEqual),
  "Jest's toEqual": passes((a, b) => jest.expect(a).toEqual(b)),
  "Jest's toStrictEqual": passes((a, b) => jest.expect(a).toStrictEqual(b)),
  "Jest's toMatchObject": passes((a, b) => jest.expect({ a }).toMatchObject({ a: b })),
  chai: passes((a, b) => chai.expect(a).to.deep.equal(b)),
  sinon: (a, b) => load('sinon').match({ a: b }).test({ a }),
  'deep-equal': (a, b) => load('deep-equal')(a, b, { strict: true }),
  'fast-deep-equal': load('fast-deep-equal/es6'),
  dequal: load('dequal').dequal,
  'fast-equals': load('fast-equals').deepEqual,
  lodash: lodash.isEqual,
  'es-toolkit': toolkit.isEqual,
  Ramda: R.equals,
};

const add = (it) => (it instanceof Map ? it.set('new', 9) : it.add('new'));
const through =
  ({ stringify, parse }) =>
  (it) =>
    parse(stringify({ it })).it;

/** Each takes a collection of strings, whose values in a map are numbers. */
export const USES = {
  'chai: empty': (it) => passes(() => chai.expect(it).to.be.empty)(),
  'chai: keys': (it) => passes(() => chai.expect(it).to.have.keys([...it.keys()]))(),
  'chai: lengthOf': (it) => passes(() => chai.expect(it).to.have.lengthOf(it.size))(),
  'lodash: isEmpty and size': (it) => [lodash.isEmpty(it), lodash.size(it)],
  'lodash: toArray': lodash.toArray,
  'lodash: toPairs': lodash.toPairs,
  'lodash: cloneDeep': (it) => add(lodash.cloneDeep({ it }).it),
  'es-toolkit: cloneDeep': (it) => add(toolkit.cloneDeep({ it }).it),
  'es-toolkit: isEmpty': load('es-toolkit/compat').isEmpty,
  'Ramda: type and isEmpty': (it) => [R.type(it), R.isEmpty(it)],
  klona: (it) => add(load('klona').klona({ it }).it),
  rfdc: (it) => add(load('rfdc')()({ it }).it),
  structuredClone: (it) => structuredClone({ it }).it,
  'v8.serialize': (it) => deserialize(serialize(it)),
  superjson: through(load('superjson')),
  devalue: through(load('devalue')),
  'devalue: uneval': (it) => load('devalue').uneval({ it }),
  msgpackr: (it) => new (load('msgpackr').Packr)({ moreTypes: true }).pack({ it }).toString('hex'),
  'cbor-x': (it) => load('cbor-x').encode({ it }).toString('hex'),
  bson: (it) => BSON.deserialize(BSON.serialize({ it })),
  yaml: (it) => load('yaml').stringify({ it }),
  'serialize-javascript': (it) => load('serialize-javascript')({ it }),
  Handlebars: (it) => load('handlebars').compile('{{#each it}}{{@key}}={{this}};{{/each}}')({ it }),
  Nunjucks: (it) =>
    load('nunjucks').renderString('{{it|length}}{% for x in it %}{{x}};{% endfor %}', { it }),
  'immer: inside a state': (it) => immer.produce({ it }, (draft) => void add(draft.it)).it,
  'immer: as the state': (it) => immer.produce(it, (draft) => void add(draft)),
  'Immutable.Set': (it) => Immutable.Set(it).add(9).size,
  'Immutable.fromJS': (it) => Immutable.fromJS({ it }).toJS(),
  'Vue: reading': (it) => [...vue.reactive(it), vue.reactive(it).has('key 0')],
  'Vue: reacting': (it) => {
    const [state, sizes] = [vue.reactive(it), []];
    vue.effect(() => sizes.push(state.size));
    add(state).delete('key 0');
    return sizes;
  },
  zod: (it) => z.union([z.map(z.string(), z.number()), z.set(z.string())]).parse(it),
  valibot: (it) => v.parse(v.union([v.map(v.string(), v.number()), v.set(v.string())]), it),
};
