// Runs one workload for one contender, or a slice of each of several in turn, so that all meet the
// same noise. Prints the figures of each as JSON.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Figures, Job } from './support/measure.mjs';
import { interleave, type Slices } from './support/slices.mjs';

export interface Order extends Omit<Job, 'contender'> {
  workload: string;
  together?: boolean;
  /** Each has a package, and its own copy of the workload so that V8 optimizes them apart. */
  rivals: { folder: string; contender: string }[];
}

const { workload, together, rivals, ...job }: Order = JSON.parse(process.argv[2]);
const [file, name] = workload.split('.');
const runs: (Slices | Figures)[] = [];
for (const [i, { folder, contender }] of rivals.entries()) {
  const url = pathToFileURL(join(folder, 'out', 'bench', 'workloads', `${file}.mjs`));
  const workloads: Record<string, (job: Job) => Slices | Figures | Promise<Figures>> = await import(
    `${url.href}?${i}`
  );
  runs.push(await workloads[name]({ ...job, contender }));
}
console.log(JSON.stringify(together ? await interleave(runs as Slices[]) : runs));
