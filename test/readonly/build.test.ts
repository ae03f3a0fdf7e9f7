// The static build, which streams.
import { once } from 'node:events';
import * as files from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import { codecs, ReadonlyCuckooMap, ReadonlyCuckooSet } from 'cuckoo-collections';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import digests from '../golden/digests.v3.json';
import streamedDigests from '../golden/streamed.v3.json';
import { inChild, startProgram, startThread, temporaryFolder } from '../support/child';
import { CODINGS } from '../support/codings';
import { largeReadonlyEntries, streamedRows } from '../support/readonly-samples.cjs';
import { mounting, needs } from '../support/sandbox';
import { primitives, range, SEED, sha256 } from '../support/values';

const posix = test.runIf(process.platform !== 'win32');
const newPath = () => join(temporaryFolder(), 'table');
const neighbours = (path) => files.readdirSync(join(path, '..'));
const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

async function* slowly(rows) {
  yield* rows;
}

async function expectFileOf(Class, rows, options?, source = slowly(rows)) {
  const path = newPath();
  expect(await Class.build(path, source, options)).toBeUndefined();
  expect(files.readFileSync(path).equals(new Class(rows, options).snapshot())).toBe(true);
  expect(neighbours(path)).toEqual(['table']);
}

describe('the file', () => {
  test("is the constructor's, for any keys and values, with repeats", async () => {
    const values = fc.oneof(
      primitives,
      fc.nat(400).map((length) => 'v'.repeat(length)),
    );
    const rows = fc.array(fc.tuple(fc.oneof(primitives, fc.nat(20)), values), {
      maxLength: 200,
      size: 'max',
    });
    await fc.assert(
      fc.asyncProperty(rows, fc.nat(), async (pairs, seed) => {
        await expectFileOf(ReadonlyCuckooMap, pairs, { seed });
        const keys = pairs.map(([key]) => key);
        await expectFileOf(ReadonlyCuckooSet, keys, { seed }, keys);
      }),
      { seed: SEED, numRuns: 60 },
    );
  });

  test.each(CODINGS)(
    "is the constructor's under $name, from arrays that are reused",
    async ({ codec, wrap }) => {
      function* rows(fresh) {
        for (const n of range(300)) yield [wrap(n % 200, fresh, 0), wrap(n % 250, fresh, 1)];
      }
      await expectFileOf(
        ReadonlyCuckooMap,
        [...rows(true)],
        { keyCodec: codec, valueCodec: codec },
        rows(false),
      );
    },
  );

  test.each(Object.entries(largeReadonlyEntries()))(
    'has the pinned digest of the sample %s',
    async (name, [isSet, rows]) => {
      const [Class, path] = [isSet ? ReadonlyCuckooSet : ReadonlyCuckooMap, newPath()];
      await Class.build(path, rows);
      expect((await Class.load(path)).digest()).toBe(digests[name]);
    },
  );

  test.each(Object.entries(streamedRows))('has the pinned bytes of %s', async (name, rows) => {
    const path = newPath();
    await ReadonlyCuckooMap.build(path, rows(), { seed: 5 });
    const ofConstructor = new ReadonlyCuckooMap(rows(), { seed: 5 }).snapshot();
    expect([files.readFileSync(path), ofConstructor].map(sha256)).toEqual(
      Array(2).fill(streamedDigests[name]),
    );
  });

  posix(
    'replaces the old one as a save does: through a link, with its mode, while it is open',
    async () => {
      const path = newPath();
      await ReadonlyCuckooSet.build(path, ['old']);
      files.chmodSync(path, 0o640);
      files.symlinkSync(path, `${path}.link`);
      const old = ReadonlyCuckooSet.open(path);
      await ReadonlyCuckooSet.build(`${path}.link`, ['new']);
      expect([[...old], [...ReadonlyCuckooSet.open(path)]]).toEqual([['old'], ['new']]);
      expect([files.statSync(path).mode & 0o777, neighbours(path)]).toEqual([
        0o640,
        ['table', 'table.link'],
      ]);
    },
  );
});

describe('the source', () => {
  test('may be a stream of either kind, or lines that start to arrive at once', async () => {
    const rows = range(5000).map(String);
    await expectFileOf(ReadonlyCuckooSet, rows, {}, Readable.from(rows));
    await expectFileOf(ReadonlyCuckooSet, rows, {}, Readable.toWeb(Readable.from(rows)));
    await expectFileOf(
      ReadonlyCuckooSet,
      rows,
      {},
      createInterface(Readable.from([rows.join('\n')])),
    );
  });

  test('is refused by the constructor, with the name of build, if it is a stream', () => {
    expect(() => new ReadonlyCuckooMap(Readable.from([]))).toThrow(
      'await ReadonlyCuckooMap.build(path',
    );
    expect(() => new ReadonlyCuckooSet(slowly([]))).toThrow('await ReadonlyCuckooSet.build(path');
  });

  test.each([(rows) => rows, slowly])(
    'lets timers run, even if it never waits (%#)',
    async (wrap) => {
      let ticks = 0;
      const timer = setInterval(() => ticks++, 1);
      // Its rows are few and small, so no buffer fills.
      function* rows() {
        for (let i = 0; ticks < 20; i++) {
          if (i === 5000) throw new Error('The timer has not run');
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
          yield i;
        }
      }
      const path = newPath();
      await ReadonlyCuckooSet.build(path, wrap(rows())).finally(() => clearInterval(timer));
      expect(ReadonlyCuckooSet.open(path).has(0)).toBe(true);
    },
  );
});

describe('a build that fails keeps the old file, closes the source and leaves nothing', () => {
  /** `rows` is given the controller of the build's signal. */
  async function failed(rows, options = {}, Class = ReadonlyCuckooMap) {
    const path = newPath();
    files.writeFileSync(path, 'old');
    const controller = new AbortController();
    const error = await failureOf(
      Class.build(path, rows(controller), { signal: controller.signal, ...options }),
    );
    expect([files.readFileSync(path, 'utf8'), neighbours(path)]).toEqual(['old', ['table']]);
    return error;
  }

  const boom = new Error('Boom');
  let closed = false;
  /** Has rows for several flushes, and then those of `last`. */
  function* ending(last) {
    closed = false;
    try {
      for (const i of range(3000)) yield [i, 'v'.repeat(1000)];
      yield* last();
      yield ['never', 'taken'];
      expect.unreachable();
    } finally {
      closed = true;
    }
  }
  const throwing = () => {
    throw boom;
  };

  describe.each([
    ['an iterable', (rows) => rows],
    ['an async one', slowly],
  ])('with %s', (_, wrap) => {
    test('if the source throws', async () => {
      expect(await failed(() => wrap(ending(throwing)))).toBe(boom);
    });

    test.each([
      [
        ['k', { a: Symbol() }],
        { valueCodec: codecs.object },
        'codecs.object cannot store a symbol at value.a',
      ],
      [['k', { a: 1 }], {}, 'an object as a value; give it a valueCodec such as codecs.object'],
      [[[1, 2], 1], {}, 'an array as a key; give it a keyCodec such as codecs.key'],
      ['text', {}, 'must be a [key, value] pair'],
    ])('if a row is refused (%#)', async (row, options, words) => {
      const error = await failed(() => wrap(ending(() => [row])), options);
      expect(error).toBeInstanceOf(TypeError);
      expect(error.message).toBe(`Cannot store row 3001: ${error.cause.message}`);
      expect([error.message.includes(words), closed]).toEqual([true, true]);
    });

    test('if the signal aborts between rows', async () => {
      const error = await failed((controller) => wrap(ending(() => [controller.abort(boom)])));
      expect([error, closed]).toEqual([boom, true]);
    });
  });

  test("if a codec throws, whose error is the cause, and the source's closing throws too", async () => {
    const rows = () => ({
      [Symbol.iterator]: () => ({
        next: () => ({ value: [1, 2] }),
        return: () => expect.unreachable(),
      }),
    });
    const error = await failed(rows, { valueCodec: { encode: throwing, decode: String } });
    expect([error.message, error.cause]).toEqual(['Cannot store row 1: Boom', boom]);
  });

  test('if a stream fails before the build has opened its files', async () => {
    const error = await failed(() => files.createReadStream(newPath()), {}, ReadonlyCuckooSet);
    expect(error.code).toBe('ENOENT');
  });

  test.each([0, 30])(
    'if the signal aborts after %i ms, while a stream or a cursor is stuck',
    async (delay) => {
      const stream = new PassThrough({ objectMode: true });
      async function* cursor() {
        yield [1, 2];
        await new Promise(() => undefined);
      }
      for (const source of [stream, cursor()]) {
        const error = await failed((controller) => {
          if (delay === 0) controller.abort();
          else setTimeout(() => controller.abort(), delay);
          return source;
        });
        expect(error.name).toBe('AbortError');
      }
      expect(stream.destroyed).toBe(true);
    },
  );

  test('if the signal aborts after the last row', async () => {
    const error = await failed(function* (controller) {
      for (const i of range(300_000)) yield [i, i];
      // Many turns of the event loop are still to come.
      setImmediate(() => setImmediate(() => controller.abort(null)));
    });
    expect(error).toBeNull();
  });

  test('if its arguments are wrong', async () => {
    expect((await failed(() => 5)).message).toMatch(
      'entries must be an iterable or an async iterable',
    );
    expect((await failed(() => undefined)).name).toBe('TypeError');
    expect((await failed(() => [], { signal: {} })).message).toMatch(
      'signal must be an AbortSignal',
    );
    expect((await failed(() => [], { readAhead: true })).message).toMatch(
      'Unknown option "readAhead"',
    );
    const stream = new PassThrough();
    const folder = temporaryFolder();
    expect((await failureOf(ReadonlyCuckooSet.build(folder, stream))).code).toBe('EISDIR');
    expect((await failureOf(ReadonlyCuckooSet.build(join(folder, 'a', 'b'), []))).code).toBe(
      'ENOENT',
    );
    expect([stream.destroyed, files.readdirSync(folder)]).toEqual([true, []]);
  });

  async function fill({ ReadonlyCuckooMap }, { path, count }) {
    fs.writeFileSync(path, 'old');
    let closed = false;
    function* rows() {
      try {
        for (let i = 0; i < count; i++) yield [i, 'v'.repeat(1000)];
      } finally {
        closed = true;
      }
    }
    const code = await ReadonlyCuckooMap.build(path, rows()).catch((error) => error.code);
    return [
      code,
      closed,
      fs.readFileSync(path, 'utf8'),
      fs.readdirSync(require('node:path').dirname(path)),
    ];
  }

  // With fewer rows there is room for them, but not for the table too.
  test.for([1e6, 3000])('if the disk fills with %i rows', async (count, context) => {
    const path = newPath();
    const wrapper = needs(
      context,
      mounting(`mount -t tmpfs -o size=4m none '${join(path, '..')}'`),
    );
    expect(await startProgram(fill, { path, count }, { wrapper }).next()).toEqual([
      'ENOSPC',
      true,
      'old',
      ['table'],
    ]);
  });

  posix('if the process may make no file that long', () => {
    const input = { path: newPath(), count: 1e6 };
    expect(inChild(fill, { input, limit: '-f 4000' })).toEqual(['EFBIG', true, 'old', ['table']]);
  });
});

describe('of two calls for one path', () => {
  /** Starts a build, and gives the function that lets its source end, which gives its promise. */
  function heldBuild(path, key) {
    const source = new PassThrough({ objectMode: true });
    const built = ReadonlyCuckooSet.build(path, source);
    return () => source.end(key) && built;
  }
  const keysAt = async (path) => [...(await ReadonlyCuckooSet.load(path))];

  test.each([
    ['build', (path) => ReadonlyCuckooSet.build(path, ['later'])],
    ['save', (path) => new ReadonlyCuckooSet(['later']).save(path)],
  ])('the later %s wins, though an earlier build ends last', async (_, write) => {
    const path = newPath();
    const finish = heldBuild(path, 'earlier');
    await write(path.replace(/table$/, './table'));
    await finish();
    expect([await keysAt(path), neighbours(path)]).toEqual([['later'], ['table']]);
  });

  test('the earlier stays if the later fails, or until that ends', async () => {
    const path = newPath();
    const [first, second] = ['first', 'second'].map((key) => heldBuild(path, key));
    await failureOf(ReadonlyCuckooSet.build(path, [{}]));
    await first();
    expect(await keysAt(path)).toEqual(['first']);
    await second();
    expect(await keysAt(path)).toEqual(['second']);
  });
});

describe('a build that is cut off', () => {
  /** Says when it has two temporary files if `writing`, and otherwise when it has taken some rows. */
  function buildForLong({ ReadonlyCuckooMap }, { path, folder, writing, exit }) {
    const timer = setInterval(() => {
      if (require('node:fs').readdirSync(folder).length < (writing ? 2 : 1)) return;
      clearInterval(timer);
      console.log(0);
      if (exit) process.exit();
      // So that it cannot finish first.
      setImmediate(() =>
        setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)),
      );
    }, 1);
    function* rows() {
      for (let i = 0; !writing || i < 1e6; i++) yield [i, i];
    }
    return ReadonlyCuckooMap.build(path, rows());
  }

  describe.each([false, true])('(while writing: %s)', (writing) => {
    const inputOf = (path, more = {}) => ({ path, folder: join(path, '..'), writing, ...more });

    test('by a kill leaves files, which the next build removes only then', async () => {
      const path = newPath();
      const child = startProgram(buildForLong, inputOf(path));
      await child.next();
      const left = neighbours(path);
      await ReadonlyCuckooSet.build(path, [1]);
      expect(neighbours(path)).toEqual(['table', ...left]);
      child.kill('SIGKILL');
      await once(child, 'exit');
      await ReadonlyCuckooSet.build(path, [1]);
      expect([left.length, neighbours(path)]).toEqual([writing ? 2 : 1, ['table']]);
    });

    test('by process.exit leaves nothing', async () => {
      const path = newPath();
      const [status] = await once(
        startProgram(buildForLong, inputOf(path, { exit: true })),
        'exit',
      );
      expect([status, neighbours(path)]).toEqual([0, []]);
    });

    test("by its worker's end leaves nothing", async () => {
      const path = newPath();
      const worker = startThread(buildForLong, inputOf(path));
      await expect.poll(() => neighbours(path)).toHaveLength(writing ? 2 : 1);
      await worker.terminate();
      expect(neighbours(path)).toEqual([]);
    });
  });
});
