import { expect, test } from 'vitest';
import { inChild } from '../support/child';
import { CLASSES, inputOf, useKeyv } from '../support/keyv';

test.for(CLASSES)('%s works as a Keyv 5 store', (Class) => {
  // Keyv 5 iterates only over a real Map and the adapters that it knows.
  expect(inChild(useKeyv, { input: inputOf(5, 'keyv', Class) })).toEqual({
    full: 100,
    iterated: 0,
    cleared: 0,
  });
});
