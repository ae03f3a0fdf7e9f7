// npm run profile -- [--depths 1,2,4,8] [--caps 1,10,2log] [--loads 0.8,0.9] [--size N] [--cycles N]
//                    [--words FILE] [--out FOLDER]
// A cap such as 2log is scaled to the table: twice log2 of --size.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { MAX_EVICTIONS } from 'cuckoo-collections';
import { readLines } from '../demo/lines.mjs';
import { describeMachine } from '../report/results.mjs';
import { KEY_FAMILIES, spreadScore, worstAvalancheBias } from './hash-quality.mjs';
import { type Profile, profileChart, profileTables } from './report.mjs';
import { type Caps, profile, type Run } from './sweep.mjs';

const { values: flags } = parseArgs({
  options: {
    depths: { type: 'string', default: '1,2,4,8' },
    caps: { type: 'string', default: '1,2,5,10,1log,50,5log,500,2000' },
    loads: { type: 'string', default: '0.4,0.45,0.5,0.7,0.8,0.85,0.9,0.95,0.98,1' },
    size: { type: 'string', default: '1100000' },
    cycles: { type: 'string', default: '5' },
    words: { type: 'string', default: '/usr/share/dict/american-english-insane' },
    out: { type: 'string', default: join('.cache', 'profile') },
  },
});
const size = Number(flags.size);
const cycles = Number(flags.cycles);
if (!Number.isInteger(size) || size < 10_000)
  throw new RangeError('--size must be a whole number, 10000 or more');
if (!Number.isInteger(cycles) || cycles < 1)
  throw new RangeError('--cycles must be a whole number, 1 or more');

function evictionCap(text: string): number {
  return text.endsWith('log')
    ? Math.round(Number(text.slice(0, -3)) * Math.log2(size))
    : Number(text);
}

function sweep(variants: Omit<Caps, 'bucketDepth'>[]): Run[] {
  return flags.depths.split(',').flatMap((depth) =>
    variants.map((variant) => {
      const caps = { bucketDepth: Number(depth) as Caps['bucketDepth'], ...variant };
      console.error(JSON.stringify(caps));
      return profile(caps, size, cycles);
    }),
  );
}

const spread: Profile['spread'] = {};
for (const [name, key] of Object.entries(KEY_FAMILIES)) {
  spread[name] = spreadScore(Array.from({ length: size }, (_, i) => key(i)));
}
if (existsSync(flags.words)) {
  const words = new Set<string>();
  await readLines(flags.words, (lines) => {
    for (const word of lines) words.add(word);
  });
  spread[`${words.size.toLocaleString('en-US')} real words`] = spreadScore([...words]);
} else {
  console.error(`Skipping real words: there is no ${flags.words}`);
}

const results: Profile = {
  machine: describeMachine(),
  size,
  defaults: sweep([{ maxEvictions: MAX_EVICTIONS }]),
  byEvictionCap: sweep(
    flags.caps.split(',').map((cap) => ({ maxEvictions: evictionCap(cap), maxLoadFactor: 1 })),
  ),
  byLoadCap: sweep(
    flags.loads
      .split(',')
      .map((load) => ({ maxEvictions: MAX_EVICTIONS, maxLoadFactor: Number(load) })),
  ),
  avalanche: Object.fromEntries([4, 20].map((length) => [length, worstAvalancheBias(length)])),
  spread,
};

mkdirSync(flags.out, { recursive: true });
writeFileSync(join(flags.out, 'profile.json'), `${JSON.stringify(results)}\n`);
writeFileSync(join(flags.out, 'profile.svg'), profileChart(results));
console.log(`${profileTables(results)}\n\nWrote profile.json and profile.svg in ${flags.out}`);
