// Keys and orders. Every string is made anew from bytes, as one that comes off a socket is.
import { readFileSync } from 'node:fs';

/** A bijection on 30-bit integers, so keys are distinct, scattered and still small integers to V8. */
export function scramble(index: number): number {
  let x = Math.imul(index, 0x2c1b3c6d) & 0x3fffffff;
  x = Math.imul(x ^ (x >>> 15), 0x297a2d39) & 0x3fffffff;
  return x ^ (x >>> 15);
}

/** Returns a seeded source of integers in [0, bound). */
export function randomSource(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

/** The lookups in one timed phase of a workload that is not in slices. */
export const LOOKUPS = 1_000_000;

export function randomIndexes(size: number): Uint32Array {
  const random = randomSource(1);
  return Uint32Array.from({ length: LOOKUPS }, () => random(size));
}

/** The key of rank r comes with a chance in proportion to 1/r, near enough. Ranks are shuffled. */
export function zipfIndexes(size: number, seed = 2): Uint32Array {
  const random = randomSource(seed);
  const byRank = shuffled(size);
  return Uint32Array.from(
    { length: LOOKUPS },
    () => byRank[Math.floor((size + 1) ** (random(2 ** 30) / 2 ** 30)) - 1],
  );
}

export function shuffled(count: number): Uint32Array {
  const order = new Uint32Array(count);
  const random = randomSource(0x9e3779b9);
  for (let i = 0; i < count; i++) {
    const j = random(i + 1);
    order[i] = order[j];
    order[j] = i;
  }
  return order;
}

/** Strings like `template`, with each run of `#` filled with hex digits that depend on the index. */
export function stringsLike(
  template: string,
  encoding: 'latin1' | 'utf16le' = 'latin1',
): (index: number) => string {
  const buffer = Buffer.from(template, encoding);
  const width = encoding === 'latin1' ? 1 : 2;
  const places = [...template].flatMap((char, at) => (char === '#' ? [at * width] : []));
  return (index) => {
    let bits = index;
    for (let i = 0; i < places.length; i++) {
      if (i % 8 === 0) bits = scramble(index + i * 0x1234567);
      const digit = (bits >>> (4 * (i % 8))) & 15;
      buffer[places[i]] = digit + (digit < 10 ? 48 : 87);
    }
    return buffer.toString(encoding);
  };
}

export const KEY_SHAPES = {
  short: stringsLike('user:###########:etc'),
  uuid: stringsLike('########-####-4###-a###-############'),
  long: stringsLike(`https://example.com/${'catalogue/'.repeat(16)}####################`),
  cyrillic: stringsLike('ключ:###########:ещё', 'utf16le'),
};

export const VALUE_OF_100 = stringsLike('########'.padEnd(100, 'v'));

/** From Debian's package wamerican-insane: 663,473 words of 1 to 60 letters. */
export const WORD_LIST = '/usr/share/dict/american-english-insane';

/** `count` keys of mixed lengths, and then as many others. */
interface Shape {
  key(index: number): string;
  count: number;
}

/** The words themselves, and made-up URLs whose host and path are two to six of them. */
export function wordShapes(): Record<'words' | 'urls', Shape> {
  const words = readFileSync(WORD_LIST, 'utf8').trimEnd().split('\n');
  const anew = (text: string): string => Buffer.from(text, 'latin1').toString('latin1');
  const url = (index: number): string => {
    const word = (n: number): string => words[scramble(8 * index + n) % words.length];
    const path = Array.from({ length: 1 + (index % 5) }, (_, n) => word(n + 1));
    return `https://${word(0)}.example/${path.join('/')}?id=${index}`;
  };
  const count = words.length;
  return {
    words: { count, key: (i) => anew(i < count ? words[i] : `${words[i - count]}1`) },
    urls: { count: Number.POSITIVE_INFINITY, key: (i) => anew(url(i)) },
  };
}
