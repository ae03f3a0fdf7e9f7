// Runs a workload of workloads/calls.mts for two builds in one process, a slice of each in turn, so
// that both meet the same noise. Prints the figures of each, in nanoseconds a key, as JSON.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { interleave, type Slice } from './slices.mjs';
import type { SlicedWorkload } from './workloads/calls.mjs';

export interface Pairing {
  /** An export of workloads/calls.mts. */
  workload: string;
  size: number;
  /** The packages, each with its own copy of the workload so that V8 optimizes them apart. */
  folders: string[];
}

const { workload, size, folders }: Pairing = JSON.parse(process.argv[2]);
const rivals: Iterator<Slice>[] = [];
for (const folder of folders) {
  const url = pathToFileURL(join(folder, 'out', 'bench', 'workloads', 'calls.mjs'));
  const workloads: Record<string, SlicedWorkload> = await import(url.href);
  rivals.push(workloads[workload](size));
}
console.log(JSON.stringify(interleave(rivals)));
