import { CuckooMap } from 'cuckoo-collections';
import { makeTable } from '../contenders.mjs';
import { scramble, shuffled } from '../keys.mjs';
import { expect, type Figures, type Job, milliseconds, settledRss } from '../measure.mjs';
import { LOOKUPS, randomIndexes } from './strings.mjs';

/** Each key's value is the next key of one random cycle. The loops are tight, as suits Map. */
export async function integers({ contender, size }: Job): Promise<Figures> {
  const cycle = shuffled(size);
  const successor = new Uint32Array(size);
  for (let i = 0; i < size; i++) successor[cycle[i]] = scramble(cycle[(i + 1) % size]);
  const picks = randomIndexes(size);
  const keys = Int32Array.from(picks, scramble);
  const out = new Float64Array(LOOKUPS).fill(1);
  const before = await settledRss();
  const table = makeTable<number>(contender, 4, size);
  const insert = milliseconds(() => {
    for (let i = 0; i < size; i++) table.set(scramble(i), successor[i]);
  });
  const memory = ((await settledRss()) - before) / size;

  const dependent = milliseconds(() => {
    let key = scramble(cycle[0]);
    for (let i = 0; i < LOOKUPS; i++) key = table.get(key) as number;
    expect(key, scramble(cycle[LOOKUPS % size]), 'dependent lookups');
  });
  const loop = (): void => {
    for (let i = 0; i < LOOKUPS; i++) out[i] = table.get(keys[i]) as number;
  };
  const checked = (lookUpAll: () => void): number => {
    const time = milliseconds(lookUpAll);
    for (let i = 0; i < LOOKUPS; i++) expect(out[i], successor[picks[i]], 'lookups');
    out.fill(1);
    return (time * 1e6) / LOOKUPS;
  };
  return {
    insert: (insert * 1e6) / size,
    memory,
    dependent: (dependent * 1e6) / LOOKUPS,
    independent: checked(loop),
    batch: checked(table instanceof CuckooMap ? (): unknown => table.getBatch(keys, out) : loop),
  };
}
