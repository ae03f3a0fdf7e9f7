// Small integers dressed up for each kind of codec, so that a plain Map of integers can be the model.
import { codecs } from 'cuckoo-collections';

const LENGTHS = [1, 64, 65, 300];
const scratches = [0, 1].map(() => LENGTHS.map((length) => new Uint8Array(length)));
const encoded = new Uint8Array(2);

/** Overwrites every array that is reused, as user code may at any time. */
export function scribble() {
  for (const array of [...scratches.flat(), encoded]) array.fill(255);
}

/**
 * `wrap(n, fresh, which)` gives the item for `n`, below 255. Unless `fresh` it may be in scratch
 * memory, of which there is one for keys and one for values.
 */
export const CODINGS = [
  {
    name: 'bytes',
    codec: codecs.bytes,
    wrap: (n, fresh = false, which = 0) =>
      (fresh ? new Uint8Array(LENGTHS[n % 4]) : scratches[which][n % 4]).fill(n),
    unwrap(bytes) {
      const [n] = bytes;
      const whole = bytes.length === LENGTHS[n % 4] && bytes.every((byte) => byte === n);
      // Whatever is handed out is the caller's to change.
      bytes.fill(255);
      return whole ? n : Number.NaN;
    },
  },
  {
    name: 'json',
    codec: codecs.json,
    wrap: (n) => ({ n, text: 'я'.repeat(n % 2) }),
    unwrap: ({ n }) => n,
  },
  {
    name: 'custom',
    codec: {
      encode: ({ n }) => encoded.fill(n),
      decode: (bytes) => ({ n: bytes[0]++ }),
    },
    wrap: (n) => ({ n }),
    unwrap: ({ n }) => n,
  },
];

CODINGS.push({ ...CODINGS[0], name: 'buffer', codec: codecs.buffer });
CODINGS.push({ ...CODINGS[1], name: 'object', codec: codecs.object });
CODINGS.push({ ...CODINGS[1], name: 'key', codec: codecs.key });
CODINGS.push({ ...CODINGS[1], name: 'v8', codec: codecs.v8 });

export function* wrapEach(numbers, wrap) {
  for (const n of numbers) yield wrap(n);
}
