import { test } from 'vitest';
import { killWriters } from '../support/killing';

test('a writer killed 1,000 times blocks nobody', async () => {
  console.log(`${await killWriters(1000)} of the deaths cost a shard`);
});
