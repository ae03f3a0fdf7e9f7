import { test } from 'vitest';
import { range } from '../support/values';
import { copyOf, expectCopy, objectOf } from './values';

test('texts and key lists of every length, around each size at which the method changes', () => {
  const lengths = [
    ...range(140),
    2047,
    2048,
    2049,
    4096,
    4097,
    16_383,
    16_384,
    65_530,
    65_536,
    2e6,
  ];
  for (const length of lengths) {
    const texts = ['é'.repeat(length), '\ud800'.repeat(length), `${'a'.repeat(length)}€`];
    expectCopy(copyOf([...texts, 1, ...texts]), [...texts, 1, ...texts]);
    const keyed = objectOf(texts.map((text) => [text, text]));
    expectCopy(copyOf([keyed, keyed]), [keyed, keyed]);
  }
  const many = range(3000).map((i) => `текст ${i}`);
  expectCopy(copyOf(many), many);
});
