// Keys and orders. Every string is made anew from bytes, as one that comes off a socket is.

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

/** The lookups that are timed where each takes long. */
export const LOOKUPS = 1_000_000;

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
export function stringsLike(template: string): (index: number) => string {
  const buffer = Buffer.from(template, 'latin1');
  const places = [...template].flatMap((char, at) => (char === '#' ? [at] : []));
  return (index) => {
    let bits = index;
    for (let i = 0; i < places.length; i++) {
      if (i % 8 === 0) bits = scramble(index + i * 0x1234567);
      const digit = (bits >>> (4 * (i % 8))) & 15;
      buffer[places[i]] = digit + (digit < 10 ? 48 : 87);
    }
    return buffer.toString('latin1');
  };
}

export const KEY_OF_20 = stringsLike('user:###########:etc');
export const VALUE_OF_100 = stringsLike('########'.padEnd(100, 'v'));
