// A real program, nearly all of whose collections are tiny: rollup, bundling lodash-es.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CuckooMap, CuckooSet } from 'cuckoo-collections';
import { OURS, PEERS, requirePeer } from '../support/contenders.mjs';
import { expect, type Figures, type Job } from '../support/measure.mjs';

interface Rollup {
  rollup(options: object): Promise<{
    generate(options: object): Promise<{ output: { code: string }[] }>;
  }>;
}

const ROLLUP = join(PEERS, 'node_modules', 'rollup', 'dist', 'bin', 'rollup');
const INPUT = join(PEERS, 'node_modules', 'lodash-es', 'lodash.js');

export function lacksRollup(): string | undefined {
  return existsSync(ROLLUP) && existsSync(INPUT) ? undefined : 'npm run bench:peers';
}

/** Ours take the place of the global classes, and so of the built-ins in every module. */
export async function bundle({ contender }: Job): Promise<Figures> {
  if (contender === OURS) Object.assign(globalThis, { Map: CuckooMap, Set: CuckooSet });
  const before = process.cpuUsage();
  const built = await (requirePeer('rollup') as Rollup).rollup({
    input: INPUT,
    logLevel: 'silent',
  });
  const { output } = await built.generate({ format: 'es' });
  const { user, system } = process.cpuUsage(before);
  const figures = { time: (user + system) / 1000, peak: process.resourceUsage().maxRSS / 1024 };
  const usual = execFileSync(process.execPath, [ROLLUP, INPUT, '--format=es', '--silent']);
  expect(output[0].code.trim() === usual.toString().trim(), true, 'the bundle');
  return figures;
}
