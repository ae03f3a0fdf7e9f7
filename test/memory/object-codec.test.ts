// What codecs.object may take, in a process whose heap is too small for more.
import { expect, test } from 'vitest';
import { inChild } from '../support/child';

const SMALL_HEAP = ['--max-old-space-size=64'];

test('a count that the encoding cannot hold allocates nothing', () => {
  const program = ({ codecs }) => {
    const errorOf = (body) => {
      try {
        return codecs.object.decode(`\xcb\x01${body}`).length;
      } catch (error) {
        return error.message.includes('damaged');
      }
    };
    const tags = [
      '\xed',
      '\xee',
      '\xf0\xff\xff',
      '\xf2',
      '\xf5',
      '\xf6',
      '\xf7',
      '\xf8',
      '\xf9\x00',
      '\xf9\x08',
      '\xfa\xed',
      '\xec\xed',
    ];
    const before = peakRss();
    const refused = ['\xff\xff\xff\x0f', '\xff\xff\xff\xff\x03', '\xff'.repeat(9)].flatMap(
      (count) => tags.map((tag) => errorOf(`${tag}${count}`.repeat(499))),
    );
    // Arrays of 30 million holes.
    const holes = errorOf(`\xf2\x64${'\xf3\xe0\x80\x8e\xce\x1c\xf1\x04\x00\x00'.repeat(100)}`);
    return [refused.every((each) => each === true), holes, peakRss() - before];
  };
  const [allRefused, holes, growth] = inChild(program, { flags: SMALL_HEAP });
  expect([allRefused, holes]).toEqual([true, 100]);
  expect(growth).toBeLessThan(30);
});

test.each([[[]], [['--disallow-code-generation-from-strings']]])(
  'integer keys that are far apart take no room for those between, under %j',
  (flags) => {
    const program = ({ codecs: { object } }) => {
      const encoding = object.encode(new Array(50_000).fill({ 1000: 1, name: 2 }));
      const reordered = encoding.replace('\x041000\x04name', '\x04name\x041000');
      return [encoding, reordered].map((each) => object.decode(each).at(-1));
    };
    expect(inChild(program, { flags: [...SMALL_HEAP, ...flags] })).toEqual([
      { 1000: 1, name: 2 },
      { 1000: 2, name: 1 },
    ]);
  },
);

test('a long array is encoded without listing its indexes', () => {
  const program = ({ codecs: { object } }) => object.encode(new Array(2e6).fill(1)).length;
  expect(inChild(program, { flags: SMALL_HEAP })).toBe(2e6 + 6);
});

test('what it remembers stays bounded, and keeps no value alive', () => {
  const program = ({ codecs: { object } }) => {
    const heap = () => {
      for (let i = 0; i < 3; i++) gc();
      return process.memoryUsage().heapUsed / 2 ** 20;
    };
    // Each key list is decoded until it is remembered, and every tenth until it is compiled.
    const meet = (from, count) => {
      for (let i = from; i < from + count; i++) {
        const encoding = object.encode({
          [`a key that is long enough to be a slice ${i}`]: 'v'.repeat(50_000),
          i,
        });
        for (let j = i % 10 === 0 ? 200 : 15; j > 0; j--) object.decode(encoding);
      }
      return heap();
    };
    const before = heap();
    return [meet(0, 10_000) - before, meet(10_000, 50_000) - before];
  };
  for (const mebibytes of inChild(program, { flags: SMALL_HEAP }))
    expect(mebibytes).toBeLessThan(8);
});

test('values of 100 MB go through, whatever they are made of', () => {
  const program = ({ codecs: { object } }) => {
    const list = (length, make) => Array.from({ length }, (_, i) => make(i));
    const text = 'a'.repeat(90);
    const makers = [
      () => list(1e6, (id) => ({ id, text, tag: 'метка' })),
      () => list(1e5, (id) => ({ [`${text.repeat(11)}${id}`]: id })),
      () => Object.fromEntries(list(5e5, (id) => [`${text}€${id}`, 'значение'])),
      () => ['€'.repeat(2e7), Buffer.alloc(4e7), 1n << 80_000_000n],
    ];
    return makers.map((make) => {
      const encoding = object.encode(make());
      return encoding.length >= 1e8 && object.encode(object.decode(encoding)) === encoding;
    });
  };
  expect(inChild(program)).toEqual([true, true, true, true]);
});

test('an encoding longer than a string can be is a RangeError', () => {
  const program = ({ codecs: { object } }) => {
    try {
      object.encode(new Array(1e4).fill('a'.repeat(1e7)));
    } catch (error) {
      return [error.name, error.code, object.decode(object.encode([1]))];
    }
  };
  expect(inChild(program)).toEqual(['RangeError', 'ERR_CUCKOO_LIMIT', [1]]);
});

test.each(['object', 'key'])('codecs.%s refuses gigabytes of repeats after little work', (name) => {
  const program = ({ codecs }, codec) => {
    let reads = 0;
    const counted = (node) =>
      Object.defineProperty(node, 'id', { enumerable: true, get: () => reads++ & 1 });
    const graph = (keyOf) => {
      const nodes = [];
      for (let i = 0; i < 60; i++) nodes.push(counted({ [keyOf(i)]: nodes.slice(-3) }));
      return nodes;
    };
    const wide = Array.from({ length: 3000 }, () => counted({}));
    const values = [
      graph(() => 'before'),
      graph((i) => `ключ ${i}`).at(-1),
      new Array(1e5).fill(wide),
    ];
    const before = peakRss();
    const errors = values.map((value) => {
      try {
        return codecs[codec].encode(value).length;
      } catch (error) {
        return [error.name, error.code, error.message];
      }
    });
    return { errors, reads, grown: peakRss() - before };
  };
  const { errors, reads, grown } = inChild(program, { input: name, flags: SMALL_HEAP });
  const message = expect.stringMatching(
    /repeats of the same objects at value.*refer to it by an id$/,
  );
  expect(errors).toEqual(new Array(3).fill(['RangeError', 'ERR_CUCKOO_LIMIT', message]));
  // Writing them out would take some hundreds of millions.
  expect(reads).toBeLessThan(4e6);
  expect(grown).toBeLessThan(100);
});

test('copies of rows whose Cyrillic keys vary take at most 1.5 times what JSON.parse makes', () => {
  const program = ({ codecs }) => {
    const names =
      'имя город улица телефон описание должность отдел примечание страна компания возраст статус'.split(
        ' ',
      );
    const rowOf = (i) =>
      Object.fromEntries(
        names
          .filter((_, bit) => (i * 2654435761) & (1 << bit))
          .map((name, n) => [name, n % 2 ? i : `значение для поля ${i}`]),
      );
    const heap = () => {
      for (let i = 0; i < 3; i++) gc();
      return process.memoryUsage().heapUsed;
    };
    const [json, object] = [codecs.json, codecs.object].map((codec) => {
      const stored = Array.from({ length: 400 }, (_, page) =>
        v8.serialize(codec.encode(Array.from({ length: 50 }, (_, i) => rowOf(50 * page + i)))),
      );
      const before = heap();
      const copies = stored.map((bytes) => codec.decode(v8.deserialize(bytes)));
      return (heap() - before) / copies.length;
    });
    return object / json;
  };
  expect(inChild(program)).toBeLessThan(1.5);
});
