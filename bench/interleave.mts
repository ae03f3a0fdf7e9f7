// Runs a sliced workload for several builds or contenders in one process, a slice of each in turn,
// so that all meet the same noise. Prints the figures of each, in nanoseconds a key, as JSON.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { interleave, type Slices } from './slices.mjs';

export interface Pairing {
  /** A file in workloads/ and one of its exports, as `file.export`. */
  workload: string;
  size: number;
  variant?: string;
  /** The folder with the public data. */
  data?: string;
  /** Each has a package, and its own copy of the workload so that V8 optimizes them apart. */
  rivals: { folder: string; contender?: string }[];
}

type Sliced = (size: number, contender?: string, variant?: string, data?: string) => Slices;

const { workload, size, variant, data, rivals }: Pairing = JSON.parse(process.argv[2]);
const [file, name] = workload.split('.');
const runs: Slices[] = [];
for (const [i, { folder, contender }] of rivals.entries()) {
  const url = pathToFileURL(join(folder, 'out', 'bench', 'workloads', `${file}.mjs`));
  const workloads: Record<string, Sliced> = await import(`${url.href}?${i}`);
  runs.push(workloads[name](size, contender, variant, data));
}
console.log(JSON.stringify(await interleave(runs)));
